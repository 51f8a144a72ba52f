//! Looks at text on its way to a parser, to hold it to the limits on nesting and length, and to know
//! the line for errors that come without one.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};

use super::Format;
use super::decode::invalid;
use super::place::Place;
use crate::limits::{MAX_DATA_NESTING, MAX_RULE_NESTING, MAX_TERM_BYTES, term_too_long, too_deep};

pub(super) struct Watched<'a, R> {
    reader: BufReader<R>,
    syntax: Syntax,
    /// After what the parser has been given.
    place: &'a Cell<Place>,
    /// The limit that the next byte breaks. It waits for the parser to find any earlier fault.
    broken_limit: Option<io::Error>,
}

struct Syntax {
    is_json: bool,
    state: State,
    previous: u8,
    depth: usize,
    /// Bytes in the current string or IRI.
    run: usize,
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
}

impl<'a, R: Read> Watched<'a, R> {
    pub fn new(reader: R, format: Format, place: &'a Cell<Place>) -> Self {
        let is_json = format == Format::JsonLd;
        let syntax = Syntax { is_json, state: State::Outside, previous: 0, depth: 0, run: 0 };
        let reader = BufReader::with_capacity(1 << 16, reader);
        Self { reader, syntax, place, broken_limit: None }
    }
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let unread = self.reader.fill_buf()?;
        let mut count = 0;
        while self.broken_limit.is_none() && count < unread.len().min(buffer.len()) {
            match self.syntax.step(unread[count]) {
                Ok(()) => count += 1,
                Err(error) => self.broken_limit = Some(error),
            }
        }
        buffer[..count].copy_from_slice(&unread[..count]);
        let error = self.broken_limit.take_if(|_| count == 0);
        let passed = count + usize::from(error.is_some());
        self.place.set(self.place.get().after(&unread[..passed]));
        self.reader.consume(passed);
        error.map_or(Ok(count), Err)
    }
}

impl Syntax {
    fn step(&mut self, byte: u8) -> io::Result<()> {
        (self.state, self.previous) = (self.next_state(byte), byte);
        self.run = if self.state == State::Outside { 0 } else { self.run + 1 };
        let deepest = if self.is_json { MAX_DATA_NESTING } else { MAX_RULE_NESTING };
        if self.depth > deepest {
            Err(invalid(too_deep(deepest)))
        } else if self.run > MAX_TERM_BYTES {
            Err(invalid(term_too_long()))
        } else {
            Ok(())
        }
    }

    /// Turtle's parser keeps its own stack, so there only triple terms count as nesting.
    fn next_state(&mut self, byte: u8) -> State {
        let is_json = self.is_json;
        match (self.state, byte) {
            (State::Until(b'>'), b'<') if !is_json && self.previous == b'<' => {
                self.depth += 1;
                State::Outside
            }
            (State::Outside, b'[' | b'{') if is_json => {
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
                self.next_state(byte)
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
}
