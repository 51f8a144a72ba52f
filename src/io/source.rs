//! A document to load, and how to read it.

use std::fmt::{self, Write as _};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::interner::{BlankScope, Interner};
use super::{Format, chunks, structured};
use crate::term::{Dictionary, IdQuad, Prefixes};
use crate::{Error, SyntaxError};

/// An RDF document for [`Transaction::load`](crate::Transaction::load).
pub struct Source<'a> {
    name: String,
    content: Content<'a>,
    format: Option<Format>,
    base_iri: Option<String>,
    on_invalid: OnInvalid<'a>,
}

enum Content<'a> {
    File(PathBuf),
    Reader(Box<dyn Read + Send + 'a>),
}

/// What to do about a bad statement: stop, or tell someone and go on.
pub(super) struct OnInvalid<'a>(Option<Box<dyn FnMut(SyntaxError) + Send + 'a>>);

impl OnInvalid<'_> {
    pub fn skips(&self) -> bool {
        self.0.is_some()
    }

    pub fn handle(&mut self, error: SyntaxError) -> Result<(), Error> {
        match &mut self.0 {
            Some(warn) => warn(error),
            None => return Err(error.into()),
        }
        Ok(())
    }
}

pub(crate) struct Document {
    pub quads: Vec<Vec<IdQuad>>,
    pub prefixes: Prefixes,
}

impl<'a> Source<'a> {
    /// A file. Its extension gives the format, and its path the base IRI.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self::new(path.as_ref().display().to_string(), Content::File(path.as_ref().to_owned()))
    }

    /// Any reader; N-Triples or N-Quads unless told otherwise. Errors call it `name`.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'a) -> Self {
        Self::new(name.into(), Content::Reader(Box::new(reader)))
    }

    fn new(name: String, content: Content<'a>) -> Self {
        Self { name, content, format: None, base_iri: None, on_invalid: OnInvalid(None) }
    }

    /// Overrides the detected format.
    #[must_use]
    pub fn with_format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Sets the IRI that relative IRIs are resolved against.
    #[must_use]
    pub fn with_base_iri(mut self, base_iri: impl Into<String>) -> Self {
        self.base_iri = Some(base_iri.into());
        self
    }

    /// Passes each bad statement to `warn` and goes on, instead of failing at the first.
    #[must_use]
    pub fn with_skip_invalid(mut self, warn: impl FnMut(SyntaxError) + Send + 'a) -> Self {
        self.on_invalid = OnInvalid(Some(Box::new(warn)));
        self
    }

    pub(crate) fn read(
        self,
        dictionary: &Dictionary,
        blanks: &BlankScope,
        threads: usize,
    ) -> Result<Document, Error> {
        let Self { name, content, mut format, mut base_iri, on_invalid } = self;
        let io_error = |error| Error::io(&name, error);
        let reader: Box<dyn Read + Send> = match content {
            Content::File(path) => {
                format = format.or_else(|| Format::from_path(&path));
                base_iri = base_iri.or_else(|| file_iri(&path));
                Box::new(File::open(path).map_err(io_error)?)
            }
            Content::Reader(reader) => reader,
        };
        if let Some(base) = &base_iri {
            oxiri::Iri::parse(base.as_str())
                .map_err(|error| Error::Invalid(format!("invalid base IRI '{base}': {error}")))?;
        }
        let reader = without_byte_order_mark(reader).map_err(io_error)?;
        let interner = || Interner::new(dictionary, blanks.clone());
        match format.unwrap_or(Format::NQuads) {
            format if !format.is_line_based() => {
                structured::read(&name, reader, format, base_iri, interner(), on_invalid)
            }
            format => {
                let quads = chunks::read(&name, reader, format, &interner, threads, on_invalid)?;
                Ok(Document { quads, prefixes: Prefixes::default() })
            }
        }
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name).finish_non_exhaustive()
    }
}

pub(super) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

fn without_byte_order_mark<R: Read>(mut reader: R) -> io::Result<impl Read> {
    let mut start = Vec::new();
    reader.by_ref().take(BYTE_ORDER_MARK.len() as u64).read_to_end(&mut start)?;
    if start == BYTE_ORDER_MARK {
        start.clear();
    }
    Ok(io::Cursor::new(start).chain(reader))
}

pub(super) fn file_iri(path: &Path) -> Option<String> {
    let path = std::path::absolute(path).ok()?;
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let mut iri = String::from("file:///");
    for byte in path.trim_start_matches('/').bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) {
            iri.push(char::from(byte));
        } else {
            write!(iri, "%{byte:02X}").ok()?;
        }
    }
    Some(iri)
}
