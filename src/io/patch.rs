//! The rows of RDF Patch, one a line.

use super::interner::{BlankScope, Interner};
use super::line::{self, Fault, Parsed, iri_length, skip_blanks, string_length};

use super::{EditLog, Format};
use crate::limits::MAX_TERM_BYTES;
use crate::term::{Dictionary, IdQuad};
use crate::{Error, SyntaxError};

pub(crate) const NESTED_TRANSACTION: &str =
    "TX inside a transaction; the open one needs TC or TA first";
pub(crate) const NO_TRANSACTION: &str = "no transaction is open";

pub(crate) enum Row {
    /// An addition or a deletion, which the parser keeps until `take_edits`.
    Edit,
    Begin,
    Commit,
    Abort,
    /// A header, a prefix, a comment or a blank line.
    Ignored,
    Invalid(SyntaxError),
}

pub(crate) struct PatchParser<'a> {
    name: &'a str,
    interner: Interner<'a>,
    line_number: u64,
    edits: EditLog,
    /// The latest edits, whose ids are still provisional, and whether each is an addition.
    staged: (Vec<IdQuad>, Vec<bool>),
}

impl<'a> PatchParser<'a> {
    pub fn new(name: &'a str, dictionary: &'a Dictionary) -> Self {
        let interner = Interner::new(dictionary, BlankScope::GLOBAL);
        Self {
            name,
            interner,
            line_number: 0,
            edits: EditLog::default(),
            staged: Default::default(),
        }
    }

    pub fn edit_count(&self) -> usize {
        self.edits.len() + self.staged.0.len()
    }

    pub fn take_edits(&mut self) -> Result<EditLog, Error> {
        self.publish()?;
        Ok(std::mem::take(&mut self.edits))
    }

    pub fn discard_edits(&mut self) {
        self.interner.staging.clear();
        (self.edits, self.staged) = Default::default();
    }

    fn publish(&mut self) -> Result<(), Error> {
        let (quads, adds) = std::mem::take(&mut self.staged);
        let quads = self.interner.publish(quads)?;
        quads.into_iter().zip(adds).for_each(|(quad, add)| self.edits.push(quad, add));
        Ok(())
    }

    fn edit(&mut self, quad: IdQuad, add: bool) -> Result<Row, Error> {
        const MOST_STAGED: usize = 2048;
        self.staged.0.push(quad);
        self.staged.1.push(add);
        if self.staged.0.len() == MOST_STAGED {
            self.publish()?;
        }
        Ok(Row::Edit)
    }

    /// An error about the line that was parsed last.
    pub fn error(&self, line: &[u8], message: &str) -> SyntaxError {
        Fault { column: 1, message: message.to_owned() }.locate(self.name, self.line_number, line)
    }

    pub fn parse(&mut self, line: &[u8]) -> Result<Row, Error> {
        self.line_number += 1;
        let text = skip_blanks(line);
        let (keyword, items) =
            text.split_at(text.iter().take_while(|b| b.is_ascii_alphabetic()).count());
        let control = match keyword {
            b"" => return self.statement(line, items, Some(Row::Ignored), true),
            b"A" => return self.statement(line, items, None, true),
            b"D" => return self.statement(line, items, None, false),
            b"H" | b"PA" | b"PD" => return Ok(Row::Ignored),
            b"TX" => Row::Begin,
            b"TC" => Row::Commit,
            b"TA" => Row::Abort,
            _ => {
                let message =
                    "expected a triple, or a row that starts with A, D, TX, TC, TA, H, PA or PD";
                return Ok(Row::Invalid(self.error(line, message)));
            }
        };
        Ok(match skip_blanks(items).strip_prefix(b".").map(skip_blanks) {
            Some([] | [b'#', ..]) => control,
            _ => Row::Invalid(self.fault_in(
                line,
                items,
                1,
                "expected '.' and the end of the line".into(),
            )),
        })
    }

    fn statement(
        &mut self,
        line: &[u8],
        items: &[u8],
        if_empty: Option<Row>,
        add: bool,
    ) -> Result<Row, Error> {
        if items.len() <= MAX_TERM_BYTES
            && let Some(quad) = line::parse_fast(items, Format::NQuads, &mut self.interner)?
        {
            return self.edit(quad, add);
        }
        Ok(match line::parse(&unbracket_blanks(items), Format::NQuads, &mut self.interner)? {
            Parsed::Quad(quad) => self.edit(quad, add)?,
            Parsed::Nothing => if_empty.unwrap_or_else(|| {
                Row::Invalid(self.fault_in(line, items, 1, "expected a triple or a quad".into()))
            }),
            Parsed::Invalid(fault) => {
                Row::Invalid(self.fault_in(line, items, fault.column, fault.message))
            }
        })
    }

    /// `column` counts from the start of `items`, which ends `line`.
    fn fault_in(&self, line: &[u8], items: &[u8], column: u64, message: String) -> SyntaxError {
        let column = column + (line.len() - items.len()) as u64;
        Fault { column, message }.locate(self.name, self.line_number, line)
    }
}

/// The edits of a whole patch, less those of aborted transactions.
pub(crate) fn read(name: &str, mut text: &[u8], dictionary: &Dictionary) -> Result<EditLog, Error> {
    let mut parser = PatchParser::new(name, dictionary);
    let (mut edits, mut unclosed) = (EditLog::default(), None);
    while !text.is_empty() {
        let line;
        (line, text) = line::split_line(text);
        match (parser.parse(line)?, unclosed.is_some()) {
            (Row::Edit | Row::Ignored, _) => {}
            (Row::Invalid(error), _) => return Err(error.into()),
            (Row::Begin, true) => return Err(parser.error(line, NESTED_TRANSACTION).into()),
            (Row::Commit | Row::Abort, false) => {
                return Err(parser.error(line, NO_TRANSACTION).into());
            }
            (Row::Begin, false) => {
                edits.append(parser.take_edits()?);
                unclosed = Some(parser.error(line, "this transaction has no TC or TA"));
            }
            (Row::Commit, true) => unclosed = None,
            (Row::Abort, true) => {
                parser.discard_edits();
                unclosed = None;
            }
        }
    }
    edits.append(parser.take_edits()?);
    unclosed.map_or(Ok(edits), |error| Err(error.into()))
}

/// Turns each `<_:x>` into `_:x` between blanks, which keeps the columns.
fn unbracket_blanks(items: &[u8]) -> Vec<u8> {
    let mut text = items.to_vec();
    let mut at = 0;
    while at < text.len() {
        let token = &text[at..];
        let length = match token {
            [b'<', b'<', ..] => 2,
            [b'<' | b'"', ..] => {
                iri_length(token).or_else(|| string_length(token)).unwrap_or(token.len())
            }
            _ => 1,
        };
        let is_label = |label: &[u8]| {
            str::from_utf8(label).is_ok_and(|label| oxrdf::BlankNodeRef::new(label).is_ok())
        };
        if token.starts_with(b"<_:") && token[length - 1] == b'>' && is_label(&token[3..length - 1])
        {
            (text[at], text[at + length - 1]) = (b' ', b' ');
        }
        at += length;
    }
    text
}
