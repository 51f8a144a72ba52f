//! Reads N-Triples and N-Quads on several threads, each taking the next chunk of whole lines.

use std::collections::BTreeMap;
use std::io::{self, Read};

use parking_lot::Mutex;

use super::interner::Interner;
use super::line::{self, Guesses, Parsed};
use super::source::{OnInvalid, Share};
use super::{Format, in_parallel};
use crate::limits::MAX_TERM_BYTES;
use crate::term::IdQuad;
use crate::{Error, SyntaxError};

/// Small enough to stay in a core's cache between reading and parsing.
pub(super) const CHUNK_BYTES: usize = 1 << 18;

pub(super) fn read<'a>(
    name: &str,
    reader: impl Read + Send,
    format: Format,
    interner: &(impl Fn() -> Interner<'a> + Sync),
    threads: usize,
    share: Share,
    on_invalid: OnInvalid<'_>,
) -> Result<Vec<Vec<IdQuad>>, Error> {
    let parser = ChunkParser { name, format, skip_invalid: on_invalid.skips() };
    let input = Mutex::new(Chunks {
        reader,
        carried: Vec::new(),
        taken: 0,
        finished: false,
        skips: on_invalid.skips(),
        is_mid_line: false,
    });
    let output = Mutex::new(InOrder {
        waiting: BTreeMap::new(),
        lines: 0,
        on_invalid,
        quads: Ok(Vec::new()),
    });
    let work = |chunks: usize| {
        let (mut interner, mut text) = (interner(), Vec::new());
        for _ in 0..chunks {
            let Some((index, filled)) = input.lock().next(&mut text) else { break };
            let chunk = filled.map_err(|error| Error::io(name, error)).and_then(|()| {
                match index % share.count == share.index {
                    true => parser.parse(&text, &mut interner),
                    false => Ok(Chunk::passed_over(&text)),
                }
            });
            if !output.lock().accept(index, chunk) {
                input.lock().finished = true;
            }
        }
    };
    // A small document needs no threads.
    work(1);
    if !input.lock().finished {
        in_parallel(threads, || work(usize::MAX));
    }
    output.into_inner().quads
}

struct Chunks<R> {
    reader: R,
    /// The start of a line that the last chunk cut.
    carried: Vec<u8>,
    taken: usize,
    finished: bool,
    /// Whether to read on after an overlong line, and whether the rest of one is still to come.
    skips: bool,
    is_mid_line: bool,
}

impl<R: Read> Chunks<R> {
    fn next(&mut self, text: &mut Vec<u8>) -> Option<(usize, io::Result<()>)> {
        if self.finished {
            return None;
        }
        let filled = self.fill(text);
        self.finished |= filled.is_err();
        self.taken += 1;
        Some((self.taken - 1, filled))
    }

    fn fill(&mut self, text: &mut Vec<u8>) -> io::Result<()> {
        let mut length = self.carried.len();
        text.resize(length + CHUNK_BYTES, 0);
        text[..length].copy_from_slice(&self.carried);
        loop {
            let mut searched = length.saturating_sub(1);
            while length < text.len() {
                match self.reader.read(&mut text[length..]) {
                    Ok(0) => {
                        self.finished = true;
                        text.truncate(length);
                    }
                    Ok(read) => length += read,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(error),
                }
            }
            if self.is_mid_line {
                let end = memchr::memchr2(b'\n', b'\r', text);
                let end = end.map(|at| at + usize::from(text[at..].starts_with(b"\r\n")));
                text.drain(..end.map_or(text.len(), |end| end + 1));
                (length, searched, self.is_mid_line) = (text.len(), 0, end.is_none());
            }
            if self.finished {
                return Ok(());
            }
            // A final CR may be half of a CRLF.
            let fresh = &text[searched..];
            let fresh = fresh.strip_suffix(b"\r").unwrap_or(fresh);
            if let Some(end) = memchr::memrchr2(b'\n', b'\r', fresh) {
                self.carried.clear();
                self.carried.extend(text.drain(searched + end + 1..));
                return Ok(());
            } else if length > MAX_TERM_BYTES + 1 {
                // The parser refuses the line by its length.
                (self.carried, self.is_mid_line, self.finished) = (Vec::new(), true, !self.skips);
                return Ok(());
            }
            text.resize(length + CHUNK_BYTES, 0);
        }
    }
}

struct ChunkParser<'a> {
    name: &'a str,
    format: Format,
    skip_invalid: bool,
}

#[derive(Default)]
struct Chunk {
    quads: Vec<IdQuad>,
    lines: u64,
    /// Their line numbers count from the chunk's start.
    errors: Vec<SyntaxError>,
}

impl Chunk {
    /// Another process reads it, but errors further on need their line numbers.
    fn passed_over(mut text: &[u8]) -> Self {
        let mut lines = 0;
        while !text.is_empty() {
            (text, lines) = (line::split_line(text).1, lines + 1);
        }
        Self { lines, ..Self::default() }
    }
}

impl ChunkParser<'_> {
    fn parse(&self, mut text: &[u8], interner: &mut Interner<'_>) -> Result<Chunk, Error> {
        let (mut chunk, mut guesses) = (Chunk::default(), Guesses::default());
        while !text.is_empty() && (self.skip_invalid || chunk.errors.is_empty()) {
            chunk.lines += 1;
            if let Some((quad, rest)) =
                line::take_line(text, self.format, interner, Some(&mut guesses))?
            {
                chunk.quads.push(quad);
                text = rest;
                continue;
            }
            let line;
            (line, text) = line::split_line(text);
            match line::parse(line, self.format, interner)? {
                Parsed::Quad(quad) => chunk.quads.push(quad),
                Parsed::Nothing => {}
                Parsed::Invalid(fault) => {
                    chunk.errors.push(fault.locate(self.name, chunk.lines, line))
                }
            }
        }
        // A copy has no spare capacity.
        Ok(Chunk { quads: interner.publish(chunk.quads.to_vec())?, ..chunk })
    }
}

/// Takes parsed chunks in the document's order, so that errors get their line numbers and the
/// first one wins, whichever thread found it.
struct InOrder<'a> {
    waiting: BTreeMap<usize, Result<Chunk, Error>>,
    lines: u64,
    on_invalid: OnInvalid<'a>,
    quads: Result<Vec<Vec<IdQuad>>, Error>,
}

impl InOrder<'_> {
    /// Returns whether to read on.
    fn accept(&mut self, index: usize, chunk: Result<Chunk, Error>) -> bool {
        self.waiting.insert(index, chunk);
        while let Ok(quads) = &mut self.quads
            && let Some(chunk) = self.waiting.remove(&quads.len())
        {
            let accepted = chunk.and_then(|chunk| {
                for mut error in chunk.errors {
                    error.location.line += self.lines;
                    self.on_invalid.handle(error)?;
                }
                self.lines += chunk.lines;
                quads.push(chunk.quads);
                Ok(())
            });
            if let Err(error) = accepted {
                self.quads = Err(error);
            }
        }
        self.quads.is_ok()
    }
}
