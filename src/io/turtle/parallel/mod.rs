//! Reads Turtle and TriG on several threads, each taking the next chunk.
//!
//! No thread can know what the text before its chunk declares, nor whether the chunk starts inside a
//! long string. So it guesses: the chunk starts with a statement, and the prefixes are those known so
//! far. Chunks are accepted in order, and one whose guess was wrong is parsed again.
//!
//! Like the fast path for lines, this only ever accepts. From a chunk with a fault on, the document
//! goes to the reader for one thread, so that alone words and locates errors, or skips them.

mod chunk;
mod lexer;
mod statement;

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use self::chunk::{Braces, Chunk};
pub(in crate::io) use self::lexer::Names;
use crate::Error;
use crate::io::Format;
use crate::io::decode::Input;
use crate::io::interner::Interner;
use crate::io::place::Place;
use crate::term::{IdQuad, TermId};
use crate::threads::in_parallel;

/// A statement that is longer goes to the reader for one thread, which holds none whole.
const LONGEST_STATEMENT: usize = 1 << 22;

pub(in crate::io) struct Reading {
    pub format: Format,
    pub threads: usize,
    pub chunk_bytes: usize,
}

/// The document so far.
pub(in crate::io) struct Progress {
    pub quads: Vec<Vec<IdQuad>>,
    pub names: Arc<Names>,
    pub place: Place,
    /// The graph whose braces are open, and how it is written.
    graph: Option<(TermId, String)>,
    /// The start of a statement that the last chunk cut.
    unread: Vec<u8>,
    /// The number of the next chunk.
    pub chunks: usize,
    /// Unless it is to read on, whether all went well.
    outcome: Option<Result<bool, Error>>,
}

/// What is left for the reader for one thread. It starts with all that it needs to know of the rest.
pub(in crate::io) struct Rest<'a> {
    pub input: Input<'a>,
    pub start: Place,
}

impl Progress {
    /// `place` is the start of a line.
    pub fn new(quads: Vec<Vec<IdQuad>>, names: Names, place: Place) -> Self {
        Self {
            quads,
            names: Arc::new(names),
            place,
            graph: None,
            unread: Vec::new(),
            chunks: 0,
            outcome: None,
        }
    }

    pub fn read<'a, 'i>(
        &mut self,
        input: impl Read + Send + 'a,
        reading: &Reading,
        interner: &(impl Fn() -> Interner<'i> + Sync),
    ) -> Result<Option<Rest<'a>>, Error> {
        let cutter = Mutex::new(Cutter {
            input,
            carried: Vec::new(),
            chunks: 0,
            has_ended: false,
            fault: None,
        });
        let (names, is_over) = (Mutex::new(Arc::clone(&self.names)), AtomicBool::new(false));
        let in_order = Mutex::new((&mut *self, BTreeMap::new()));
        let work = |chunks: usize| {
            let mut interner = interner();
            for _ in 0..chunks {
                let take = || cutter.lock().next(reading.chunk_bytes);
                let Some(piece) = (!is_over.load(Ordering::Relaxed)).then(take).flatten() else {
                    break;
                };
                let known = Arc::clone(&names.lock());
                let guess = piece.is_usable.then(|| {
                    Chunk::parse(&piece.text, piece.number, known, reading.format, &mut interner)
                });
                let (progress, waiting) = &mut *in_order.lock();
                waiting.insert(piece.number, (piece, guess));
                while progress.outcome.is_none()
                    && let Some((piece, guess)) = waiting.remove(&progress.chunks)
                {
                    progress.outcome =
                        progress.accept(piece, guess, reading.format, &mut interner).transpose();
                }
                *names.lock() = Arc::clone(&progress.names);
                is_over.store(progress.outcome.is_some(), Ordering::Relaxed);
            }
        };
        // A small document needs no threads, and a large one mostly starts with its prefixes.
        work(1);
        if !is_over.load(Ordering::Relaxed) {
            in_parallel(reading.threads, || work(usize::MAX));
        }
        let (_, waiting) = in_order.into_inner();
        if self.outcome.take().transpose()? == Some(true) {
            return Ok(None);
        }
        let (mut text, start) = self.preamble();
        text.append(&mut self.unread);
        waiting.into_values().for_each(|(piece, _)| text.extend(piece.text));
        let Cutter { input, carried, has_ended, fault, .. } = cutter.into_inner();
        text.extend(carried);
        // A terminal would wait for a second end.
        let input = Cursor::new(text).chain(Failing(fault)).chain(input.take(if has_ended {
            0
        } else {
            u64::MAX
        }));
        Ok(Some(Rest { input: Box::new(input), start }))
    }

    /// Returns the outcome, if this is where the threads stop.
    fn accept(
        &mut self,
        piece: Piece,
        guess: Option<Result<Chunk, Error>>,
        format: Format,
        interner: &mut Interner<'_>,
    ) -> Result<Option<bool>, Error> {
        let guess =
            guess.transpose()?.filter(|it| self.unread.is_empty() && it.assumed == self.names);
        if self.unread.is_empty() {
            self.unread = piece.text
        } else {
            self.unread.extend(piece.text)
        }
        if !piece.is_usable || self.unread.len() > 2 * LONGEST_STATEMENT {
            return Ok(Some(false));
        }
        let again =
            || Chunk::parse(&self.unread, piece.number, Arc::clone(&self.names), format, interner);
        let mut chunk = guess.map_or_else(again, Ok)?;
        let is_open = match chunk.braces {
            Braces::Inherited => self.graph.is_some(),
            ref known => *known != Braces::Closed,
        };
        let is_cut_short = piece.is_last && (is_open || chunk.length < self.unread.len());
        if chunk.has_fault || is_cut_short || chunk.starts_in_graph == Some(self.graph.is_none()) {
            return Ok(Some(false));
        }
        // A preamble needs a line to stand on, so the first is only ever taken whole.
        if chunk.lines.line > 0 || self.place.line > 0 || piece.is_last {
            let graph = self.graph.as_ref().map_or(TermId::NONE, |it| it.0);
            chunk.quads[..chunk.inheriting].iter_mut().for_each(|quad| quad[3] = graph);
            self.quads.push(chunk.quads);
            match chunk.braces {
                Braces::Inherited => {}
                Braces::Closed => self.graph = None,
                Braces::Open(graph, written) => self.graph = Some((graph, written)),
            }
            (self.names, self.place) = (chunk.names, self.place.plus(chunk.lines));
            self.unread.drain(..chunk.length);
        }
        self.chunks += 1;
        Ok(piece.is_last.then_some(true))
    }

    /// A line that declares what holds here, and blanks up to the column. Also returns where it starts.
    fn preamble(&self) -> (Vec<u8>, Place) {
        let (mut text, Some(line)) = (Vec::new(), self.place.line.checked_sub(1)) else {
            return (Vec::new(), self.place);
        };
        // The base comes last, as it would change how the others are read.
        for (name, iri) in self.names.prefixes() {
            _ = write!(text, "@prefix {name}: <{iri}> . ");
        }
        self.names.base.iter().for_each(|base| _ = write!(text, "@base <{base}> . "));
        self.graph.iter().for_each(|(_, written)| _ = write!(text, "{written} {{"));
        text.push(b'\n');
        text.resize(text.len() + self.place.column as usize, b' ');
        (text, Place::new(line, 0))
    }
}

struct Piece {
    number: usize,
    text: Vec<u8>,
    is_last: bool,
    /// It ends with a line, or with the document.
    is_usable: bool,
}

struct Cutter<R> {
    input: R,
    carried: Vec<u8>,
    chunks: usize,
    has_ended: bool,
    fault: Option<io::Error>,
}

impl<R: Read> Cutter<R> {
    /// Where chunks end depends on the text alone, as the labels of their anonymous nodes do on that.
    fn next(&mut self, bytes: usize) -> Option<Piece> {
        if self.has_ended {
            return None;
        }
        let (mut text, mut is_usable) = (std::mem::take(&mut self.carried), true);
        loop {
            let searched = text.len();
            text.reserve(bytes);
            let read = self.input.by_ref().take(bytes as u64).read_to_end(&mut text);
            self.has_ended = !matches!(read, Ok(count) if count == bytes);
            self.fault = read.err();
            if self.has_ended || text.len() > LONGEST_STATEMENT {
                is_usable = self.has_ended && self.fault.is_none();
                break;
            } else if let Some(end) = last_likely_end(&text, searched.saturating_sub(1)) {
                self.carried = text.split_off(end);
                break;
            }
        }
        self.chunks += 1;
        Some(Piece { number: self.chunks - 1, text, is_last: self.has_ended, is_usable })
    }
}

/// After the last line from `start` on that seems to end a statement or a graph.
fn last_likely_end(text: &[u8], start: usize) -> Option<usize> {
    // A CR may be half of a CRLF.
    let is_whole =
        |&at: &usize| text[at] == b'\n' || text.get(at + 1).is_some_and(|&next| next != b'\n');
    let ends_statement =
        |&at: &usize| matches!(text[at.saturating_sub(16)..at].trim_ascii_end(), [.., b'.' | b'}']);
    let line_ends = memchr::memchr2_iter(b'\n', b'\r', &text[start..]).rev().map(|at| start + at);
    line_ends.filter(is_whole).find(ends_statement).map(|at| at + 1)
}

/// Gives the error that a read has met, at the place where it did.
struct Failing(Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}
