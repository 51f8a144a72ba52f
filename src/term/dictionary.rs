//! Terms to ids and back.
//!
//! Ids and text are laid out in order of arrival. Terms that are close in a file stay close in
//! memory, which matters more to reading and writing than anything else here. Threads do most of
//! their interning in a [`Staging`] of their own, and take the lock once for many terms.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::fast::RandomState;

use oxrdf::{Term, TermRef, Triple};
use parking_lot::{RwLock, RwLockReadGuard};

use super::table::Table;
use super::{IdQuad, IdTriple, TermId, text};
use crate::Error;

#[derive(Default)]
pub(crate) struct Dictionary(RwLock<Terms>);

/// Distinct canonical texts, numbered.
#[derive(Default)]
pub(crate) struct Terms {
    table: Table,
    spans: Vec<Span>,
    /// Text, in blocks that never move: growing one buffer would copy it and double its size.
    blocks: Vec<String>,
}

#[derive(Clone, Copy)]
struct Span {
    block: u32,
    start: u32,
    len: u32,
}

impl Span {
    fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

fn hash(text: &[u8]) -> u32 {
    static SEED: LazyLock<RandomState> = LazyLock::new(RandomState::default);
    let mut hasher = SEED.build_hasher();
    hasher.write(text);
    hasher.finish() as u32
}

impl Terms {
    pub fn text(&self, id: TermId) -> &str {
        let span = self.spans[id.slot()];
        &self.blocks[span.block as usize][span.range()]
    }

    /// Unlike `text`, this does not touch the text itself.
    pub fn bytes(&self, id: TermId) -> &[u8] {
        let span = self.spans[id.slot()];
        &self.blocks[span.block as usize].as_bytes()[span.range()]
    }

    fn find(&self, hash: u32, text: &[u8]) -> Option<TermId> {
        self.table.find(hash, |id| self.bytes(id) == text)
    }

    fn intern(&mut self, hash: u32, text: &str) -> Result<TermId, Error> {
        self.find(hash, text.as_bytes()).map_or_else(|| self.push(hash, text), Ok)
    }

    fn push(&mut self, hash: u32, text: &str) -> Result<TermId, Error> {
        const BLOCK: usize = 1 << 20;
        let id = TermId::new(text::kind(text), self.spans.len())
            .ok_or_else(|| Error::Limit("too many distinct terms".into()))?;
        let len =
            u32::try_from(text.len()).map_err(|_| Error::Limit("a term is too long".into()))?;
        if self.blocks.last().is_none_or(|block| block.len() + text.len() > BLOCK) {
            // The first block grows as needed, to keep a small dictionary small.
            self.blocks.push(String::with_capacity(if self.blocks.is_empty() { 0 } else { BLOCK }));
        }
        let block = self.blocks.len() - 1;
        self.spans.push(Span { block: block as u32, start: self.blocks[block].len() as u32, len });
        self.blocks[block].push_str(text);
        self.table.insert(hash, id);
        Ok(id)
    }
}

impl Dictionary {
    /// `term` must be valid: see [`text::validate`].
    pub fn intern<'a>(&self, term: impl Into<TermRef<'a>>) -> Result<TermId, Error> {
        let text = term.into().to_string();
        self.0.write().intern(hash(text.as_bytes()), &text)
    }

    pub fn term(&self, id: TermId) -> Term {
        text::to_term(self.0.read().text(id))
    }

    /// `ids` must be a legal triple.
    pub fn triple(&self, ids: IdTriple) -> Triple {
        let [subject, predicate, object] = ids.map(|id| self.term(id));
        Triple::from_terms(subject, predicate, object).expect("only legal triples are decoded")
    }

    /// For reading many terms. Nothing can be interned while the result is held.
    pub fn terms(&self) -> RwLockReadGuard<'_, Terms> {
        self.0.read()
    }

    pub fn len(&self) -> usize {
        self.0.read().table.len()
    }
}

/// A small private dictionary. Its ids are provisional until `publish` replaces them.
#[derive(Default)]
pub(crate) struct Staging {
    terms: Terms,
    arrivals: Vec<(TermId, u32)>,
}

impl Staging {
    /// Only a new term is checked: `canonical` returns it as a string if it is valid and spelled
    /// as the dictionary spells it.
    pub fn intern_raw(
        &mut self,
        raw: &[u8],
        canonical: impl FnOnce(&[u8]) -> Option<&str>,
    ) -> Result<Option<TermId>, Error> {
        let hash = hash(raw);
        match self.terms.find(hash, raw) {
            Some(id) => Ok(Some(id)),
            None => canonical(raw).map(|text| self.push(hash, text)).transpose(),
        }
    }

    /// `text` must be the canonical text of a valid term.
    pub fn intern_text(&mut self, text: &str) -> Result<TermId, Error> {
        let hash = hash(text.as_bytes());
        self.terms.find(hash, text.as_bytes()).map_or_else(|| self.push(hash, text), Ok)
    }

    fn push(&mut self, hash: u32, text: &str) -> Result<TermId, Error> {
        let id = self.terms.push(hash, text)?;
        self.arrivals.push((id, hash));
        Ok(id)
    }

    /// Moves the terms to `dictionary`, and gives `quads` their real ids.
    pub fn publish(&mut self, quads: &mut [IdQuad], dictionary: &Dictionary) -> Result<(), Error> {
        let mut shared = dictionary.0.write();
        shared.table.prefetch(self.arrivals.iter().map(|&(_, hash)| hash));
        let ids = self.arrivals.iter().map(|&(id, hash)| shared.intern(hash, self.terms.text(id)));
        let ids: Vec<TermId> = ids.collect::<Result<_, _>>()?;
        drop(shared);
        for id in quads.as_flattened_mut().iter_mut().filter(|id| **id != TermId::NONE) {
            *id = ids[id.slot()];
        }
        self.clear();
        Ok(())
    }

    pub fn clear(&mut self) {
        self.arrivals.clear();
        self.terms.table.clear();
        self.terms.spans.clear();
        self.terms.blocks.truncate(1);
        self.terms.blocks.iter_mut().for_each(String::clear);
    }
}
