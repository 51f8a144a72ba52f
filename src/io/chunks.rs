//! Reads N-Triples and N-Quads on several threads, each taking the next chunk of whole lines.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use super::Format;
use super::cutter::Cutter;
use super::interner::Interner;
use super::line::{self, Guesses, Parsed};
use super::source::{OnInvalid, Share};
use super::turtle::TurtleTest;
use crate::limits::MAX_TERM_BYTES;
use crate::term::IdQuad;
use crate::threads::in_parallel;
use crate::{Error, SyntaxError};

pub(super) struct Reading<'a> {
    pub name: &'a str,
    pub format: Format,
    pub threads: usize,
    pub share: Share,
    /// The first line is known not to be Turtle.
    pub starts_broken: bool,
}

pub(super) struct LineReader<R> {
    cutter: Cutter<R>,
    pub quads: Vec<Vec<IdQuad>>,
    /// How many have been read.
    pub lines: u64,
}

impl<R: Read + Send> LineReader<R> {
    pub fn new(reader: R) -> Self {
        Self { cutter: Cutter::new(reader), quads: Vec::new(), lines: 0 }
    }

    /// Returns whether it read to the end. With `stop_at`, it stops before a line that may be Turtle.
    pub fn read<'a>(
        &mut self,
        reading: &Reading<'_>,
        stop_at: Option<TurtleTest<'_>>,
        interner: &(impl Fn() -> Interner<'a> + Sync),
        on_invalid: &mut OnInvalid<'_>,
    ) -> Result<bool, Error> {
        let Reading { name, format, share, .. } = *reading;
        let parser = ChunkParser { name, format, skips: on_invalid.skips(), stop_at };
        let (input, is_over) = (Mutex::new((&mut self.cutter, 0)), AtomicBool::new(false));
        let output = Mutex::new(InOrder {
            waiting: BTreeMap::new(),
            next: 0,
            keeps_text: stop_at.is_some(),
            lines: &mut self.lines,
            quads: &mut self.quads,
            on_invalid,
            outcome: Ok(None),
        });
        let take = |text: &mut Vec<u8>| {
            let (cutter, taken) = &mut *input.lock();
            let index = (!is_over.load(Ordering::Relaxed)).then_some(*taken)?;
            let starts_broken = reading.starts_broken && index == 0;
            let filled = cutter.fill(text, parser.skips && (stop_at.is_none() || starts_broken));
            is_over.fetch_or(!matches!(filled, Ok(true)), Ordering::Relaxed);
            *taken += 1;
            Some((index, starts_broken, filled))
        };
        let work = |chunks: usize| {
            let (mut interner, mut text) = (interner(), Vec::new());
            for _ in 0..chunks {
                let Some((index, starts_broken, filled)) = take(&mut text) else { break };
                let chunk =
                    filled.map_err(|error| Error::io(name, error)).and_then(|_| {
                        match index % share.count == share.index {
                            true => parser.parse(&text, starts_broken, &mut interner),
                            false => Ok(Chunk::passed_over(&text)),
                        }
                    });
                if !output.lock().accept(index, chunk, &text) {
                    is_over.store(true, Ordering::Relaxed);
                }
            }
        };
        // A small document needs no threads.
        work(1);
        if !is_over.load(Ordering::Relaxed) {
            in_parallel(reading.threads, || work(usize::MAX));
        }
        let InOrder { outcome, waiting, .. } = output.into_inner();
        let Some(mut unread) = outcome? else { return Ok(true) };
        for (chunk, text) in waiting.into_values() {
            chunk?;
            unread.extend(text);
        }
        self.cutter.carried.splice(..0, unread);
        Ok(false)
    }

    /// At least `bytes` of what is unread, and whether that is all.
    pub fn ahead(&mut self, bytes: usize) -> io::Result<(&[u8], bool)> {
        let Cutter { reader, carried, has_ended, .. } = &mut self.cutter;
        let wanted = bytes.saturating_sub(carried.len());
        if !*has_ended {
            *has_ended = reader.take(wanted as u64).read_to_end(carried)? < wanted;
        }
        Ok((carried, *has_ended))
    }

    pub fn into_parts(self) -> (Vec<Vec<IdQuad>>, impl Read + Send) {
        let Cutter { reader, carried, has_ended, .. } = self.cutter;
        // A terminal would wait for a second end.
        (self.quads, Cursor::new(carried).chain(reader.take(if has_ended { 0 } else { u64::MAX })))
    }
}

struct ChunkParser<'a> {
    name: &'a str,
    format: Format,
    skips: bool,
    stop_at: Option<TurtleTest<'a>>,
}

#[derive(Default)]
struct Chunk {
    quads: Vec<IdQuad>,
    lines: u64,
    /// Their line numbers count from the chunk's start.
    errors: Vec<SyntaxError>,
    /// The bytes from a line that may be Turtle on.
    unread: usize,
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
    fn parse(
        &self,
        mut text: &[u8],
        starts_broken: bool,
        interner: &mut Interner<'_>,
    ) -> Result<Chunk, Error> {
        let (mut chunk, mut guesses) = (Chunk::default(), Guesses::default());
        while !text.is_empty() && (self.skips || chunk.errors.is_empty()) {
            chunk.lines += 1;
            if let Some((quad, rest)) =
                line::take_line(text, self.format, interner, Some(&mut guesses))?
            {
                chunk.quads.push(quad);
                text = rest;
                continue;
            }
            let (line, rest) = line::split_line(text);
            let is_known = starts_broken && chunk.lines == 1;
            match line::parse(line, self.format, interner)? {
                Parsed::Quad(quad) => chunk.quads.push(quad),
                Parsed::Nothing => {}
                Parsed::Invalid(_) if !is_known && self.may_be_turtle(line, text) => {
                    (chunk.lines, chunk.unread) = (chunk.lines - 1, text.len());
                    break;
                }
                Parsed::Invalid(fault) => {
                    chunk.errors.push(fault.locate(self.name, chunk.lines, line))
                }
            }
            text = rest;
        }
        // A copy has no spare capacity.
        Ok(Chunk { quads: interner.publish(chunk.quads.to_vec())?, ..chunk })
    }

    /// Stopping is slow, so a dump's many bad lines are told apart here where that is possible.
    fn may_be_turtle(&self, line: &[u8], text: &[u8]) -> bool {
        self.stop_at.is_some_and(|test| {
            !self.skips || line.len() > MAX_TERM_BYTES || test.passes(text, false) != Some(false)
        })
    }
}

/// Takes parsed chunks in the document's order, so that errors get their line numbers and the
/// first one wins, whichever thread found it.
struct InOrder<'a, 'b> {
    /// With their text, if an earlier chunk may yet stop the reading.
    waiting: BTreeMap<usize, (Result<Chunk, Error>, Vec<u8>)>,
    next: usize,
    keeps_text: bool,
    lines: &'a mut u64,
    quads: &'a mut Vec<Vec<IdQuad>>,
    on_invalid: &'a mut OnInvalid<'b>,
    /// What is unread of the chunk that stopped the reading.
    outcome: Result<Option<Vec<u8>>, Error>,
}

impl InOrder<'_, '_> {
    /// Returns whether to read on.
    fn accept(&mut self, index: usize, chunk: Result<Chunk, Error>, text: &[u8]) -> bool {
        let is_done_with = index == self.next
            && matches!((&self.outcome, &chunk), (Ok(None), Ok(Chunk { unread: 0, .. })));
        let kept = if self.keeps_text && !is_done_with { text } else { &[] };
        self.waiting.insert(index, (chunk, kept.to_vec()));
        while matches!(self.outcome, Ok(None))
            && let Some((chunk, text)) = self.waiting.remove(&self.next)
        {
            self.next += 1;
            self.outcome = chunk.and_then(|chunk| {
                for mut error in chunk.errors {
                    error.location.line += *self.lines;
                    self.on_invalid.handle(error)?;
                }
                *self.lines += chunk.lines;
                self.quads.push(chunk.quads);
                Ok((chunk.unread > 0).then(|| text[text.len() - chunk.unread..].to_vec()))
            });
        }
        matches!(self.outcome, Ok(None))
    }
}
