//! Looks at text on its way to a parser, to hold it to the limits on nesting and length, and to know
//! the line for errors that come without one.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};

use super::Format;
use super::decode::invalid;
use super::xml::Entities;
use crate::limits::{MAX_DATA_NESTING, MAX_RULE_NESTING, MAX_TERM_BYTES, term_too_long, too_deep};

pub(super) struct Watched<'a, R> {
    reader: BufReader<R>,
    syntax: Syntax,
    /// The line and the column, from 0, after what the parser has been given.
    place: &'a Cell<(u64, u64)>,
}

struct Syntax {
    format: Format,
    state: State,
    previous: u8,
    depth: usize,
    /// Bytes in the current string, tag or text, with entities expanded.
    run: usize,
    entities: Entities,
    reference: Option<Vec<u8>>,
    /// How many more bytes entities may add to the whole document.
    allowance: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Outside,
    /// A string, an IRI or a comment, up to this byte.
    Until(u8),
    Escaped(u8),
    /// In Turtle: this many quotes have come in a row, outside a string or inside a long one.
    Opening(u8, u8),
    Long(u8, u8),
    /// In XML: after `<`, and in a start tag.
    Angle,
    Tag,
}

impl<'a, R: Read> Watched<'a, R> {
    pub fn new(reader: R, format: Format, entities: Entities, place: &'a Cell<(u64, u64)>) -> Self {
        let syntax = Syntax {
            format,
            state: State::Outside,
            previous: 0,
            depth: 0,
            run: 0,
            entities,
            reference: None,
            allowance: MAX_TERM_BYTES,
        };
        Self { reader: BufReader::with_capacity(1 << 16, reader), syntax, place }
    }
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let available = self.reader.fill_buf()?;
        let mut given = &available[..available.len().min(buffer.len())];
        if self.syntax.format == Format::RdfXml {
            // One tag at a time, so that `place` is where the parser is.
            given = memchr::memchr(b'>', given).map_or(given, |end| &given[..=end]);
        }
        let (mut line, mut column) = self.place.get();
        let checked = given.iter().try_for_each(|&byte| {
            match byte {
                b'\n' if self.syntax.previous == b'\r' => {}
                b'\n' | b'\r' => (line, column) = (line + 1, 0),
                _ => column += u64::from(byte & 0xc0 != 0x80),
            }
            self.syntax.step(byte)
        });
        self.place.set((line, column));
        checked?;
        let count = given.len();
        buffer[..count].copy_from_slice(given);
        self.reader.consume(count);
        Ok(count)
    }
}

impl Syntax {
    fn step(&mut self, byte: u8) -> io::Result<()> {
        let before = self.state;
        self.state =
            if self.format == Format::RdfXml { self.in_xml(byte) } else { self.in_text(byte) };
        self.previous = byte;
        let is_between_terms = self.state == State::Outside
            && (self.format != Format::RdfXml || before != State::Outside);
        self.run = if is_between_terms { 0 } else { self.run + 1 };
        let deepest = if matches!(self.format, Format::RdfXml | Format::JsonLd) {
            MAX_DATA_NESTING
        } else {
            MAX_RULE_NESTING
        };
        if self.depth > deepest {
            Err(invalid(too_deep(deepest)))
        } else if self.run > MAX_TERM_BYTES {
            Err(invalid(term_too_long()))
        } else if self.allowance == 0 {
            Err(invalid("entities expand this document more than 100 times, which is the limit"))
        } else {
            Ok(())
        }
    }

    /// Turtle's parser keeps its own stack, so there only triple terms count as nesting.
    fn in_text(&mut self, byte: u8) -> State {
        let is_json = self.format == Format::JsonLd;
        match (self.state, byte) {
            (State::Until(b'>'), b'<') | (State::Outside, b'[' | b'{')
                if is_json == (self.state == State::Outside) =>
            {
                self.depth += 1;
                State::Outside
            }
            (State::Outside, b'>' | b']' | b'}') => {
                let closes =
                    if is_json { byte != b'>' } else { (self.previous, byte) == (b'>', b'>') };
                self.depth = self.depth.saturating_sub(usize::from(closes));
                State::Outside
            }
            (State::Outside, _) if self.previous == b'\\' => State::Outside,
            (State::Outside, b'"') if is_json => State::Until(byte),
            (State::Outside, b'"' | b'\'') => State::Opening(byte, 1),
            (State::Outside, b'<') => State::Until(b'>'),
            (State::Outside, b'#') => State::Until(b'\n'),
            (State::Opening(quote, 1), _) if byte == quote => State::Opening(quote, 2),
            (State::Opening(quote, _), _) if byte == quote => State::Long(quote, 0),
            (State::Opening(quote, count), _) => {
                self.state = if count == 1 { State::Until(quote) } else { State::Outside };
                self.in_text(byte)
            }
            (State::Long(quote, 3), _) => State::Long(quote, 0),
            (State::Long(quote, _), b'\\') => State::Long(quote, 3),
            (State::Long(quote, 2), _) if byte == quote => State::Outside,
            (State::Long(quote, count), _) => {
                State::Long(quote, if byte == quote { count + 1 } else { 0 })
            }
            (State::Until(end @ (b'"' | b'\'')), b'\\') => State::Escaped(end),
            (State::Until(end), _) if byte == end || byte == b'\n' || byte == b'\r' => {
                State::Outside
            }
            (State::Escaped(end), _) => State::Until(end),
            (state, _) => state,
        }
    }

    fn in_xml(&mut self, byte: u8) -> State {
        self.allowance += 100;
        match (byte, &mut self.reference) {
            (b'&', _) => self.reference = Some(Vec::new()),
            (b';', Some(name)) => {
                let length = self.entities.get(name).copied().unwrap_or(0);
                (self.run, self.allowance, self.reference) =
                    (self.run + length, self.allowance.saturating_sub(length), None);
            }
            (_, Some(name)) => name.push(byte),
            _ => {}
        }
        self.reference.take_if(|_| byte == b'<');
        let (state, change) = match (self.state, byte) {
            (State::Outside, b'<') => (State::Angle, 0),
            (State::Angle, b'/') => (State::Until(b'>'), -1),
            (State::Angle, b'!') => (State::Long(b'!', 0), 0),
            (State::Angle, b'?') => (State::Until(b'>'), 0),
            (State::Angle, _) => (State::Tag, 1),
            (State::Tag, b'"' | b'\'') => (State::Opening(byte, 0), 0),
            (State::Opening(quote, _), _) if byte == quote => (State::Tag, 0),
            (State::Tag, b'>') => (State::Outside, -isize::from(self.previous == b'/')),
            // A comment ends with `-->`, and CDATA with `]]>`.
            (State::Long(b'!', _), b'-' | b'[') => {
                (State::Long(if byte == b'-' { b'-' } else { b']' }, 0), 0)
            }
            (State::Long(b'!', _), _) => (State::Until(b'>'), 0),
            (State::Long(_, 2..), b'>') | (State::Until(_), b'>') => (State::Outside, 0),
            (State::Long(end, count), _) => {
                (State::Long(end, if byte == end { count.saturating_add(1) } else { 0 }), 0)
            }
            (state, _) => (state, 0),
        };
        self.depth = self.depth.saturating_add_signed(change);
        state
    }
}
