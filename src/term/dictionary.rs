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

use super::datatype::Meaning;
use super::meanings::Meanings;
use super::table::Table;
use super::{Datatypes, IdQuad, IdTriple, Kind, Marks, TermClass, TermId, text};
use crate::Error;

#[derive(Default)]
pub(crate) struct Dictionary {
    terms: RwLock<Terms>,
    /// Without these, literals are compared as terms.
    datatypes: Option<Datatypes>,
    meanings: Meanings,
}

/// Distinct canonical texts, numbered.
#[derive(Default)]
pub(crate) struct Terms {
    table: Table,
    spans: Vec<Span>,
    /// Text, in blocks that never move: growing one buffer would copy it and double its size.
    blocks: Vec<String>,
    text_bytes: usize,
    /// Slots that were reclaimed.
    free: Vec<u32>,
    /// Slots below this are never reclaimed.
    pinned: usize,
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
        self.text_at(id.slot())
    }

    fn text_at(&self, slot: usize) -> &str {
        let span = self.spans[slot];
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

    fn push(&mut self, hash: u32, text: &str, kind: Kind) -> Result<TermId, Error> {
        let slot = self.free.last().map_or(self.spans.len(), |&slot| slot as usize);
        let id = TermId::new(kind, slot).ok_or_else(|| {
            Error::Limit(format!("there are more than {slot} distinct terms, which is the limit"))
        })?;
        let span = self.store(text);
        match self.free.pop() {
            Some(_) => self.spans[slot] = span,
            None => self.spans.push(span),
        }
        self.table.insert(hash, id);
        Ok(id)
    }

    fn store(&mut self, text: &str) -> Span {
        const BLOCK: usize = 1 << 20;
        if self.blocks.last().is_none_or(|block| block.len() + text.len() > BLOCK) {
            // The first block grows as needed, to keep a small dictionary small.
            self.blocks.push(String::with_capacity(if self.blocks.is_empty() { 0 } else { BLOCK }));
        }
        let block = self.blocks.len() - 1;
        let span = Span {
            block: block as u32,
            start: self.blocks[block].len() as u32,
            len: text.len() as u32,
        };
        self.blocks[block].push_str(text);
        self.text_bytes += text.len();
        span
    }

    /// Frees each slot that is neither marked nor pinned, and closes the gaps in the text.
    fn sweep(&mut self, marks: &Marks) {
        let pinned = self.pinned;
        let is_live = |slot: usize| slot < pinned || marks.contains(slot);
        self.table.retain(|id| is_live(id.slot()));
        let mut live: Vec<usize> = self.table.ids().map(TermId::slot).collect();
        live.sort_unstable_by_key(|&slot| (self.spans[slot].block, self.spans[slot].start));
        let mut old = std::mem::take(&mut self.blocks);
        self.text_bytes = 0;
        // History that sums to nothing may still name a freed slot, so it must stay readable.
        let mut spans = vec![self.store("<urn:entail:reclaimed>"); self.spans.len()];
        let mut is_free = vec![true; spans.len()];
        for slot in live {
            let span = self.spans[slot];
            if let Some(passed) = (span.block as usize).checked_sub(1) {
                old[passed] = String::new();
            }
            (spans[slot], is_free[slot]) =
                (self.store(&old[span.block as usize][span.range()]), false);
        }
        self.free = (0..spans.len() as u32).rev().filter(|&slot| is_free[slot as usize]).collect();
        self.spans = spans;
    }
}

impl Dictionary {
    pub fn new(datatypes: Option<Datatypes>) -> Self {
        Self { datatypes, ..Self::default() }
    }

    pub fn datatypes(&self) -> Option<Datatypes> {
        self.datatypes
    }

    /// `term` must be valid: see [`text::validate`].
    pub fn intern<'a>(&self, term: impl Into<TermRef<'a>>) -> Result<TermId, Error> {
        self.intern_text(&term.into().to_string())
    }

    /// `text` must be the canonical text of a valid term.
    pub fn intern_text(&self, text: &str) -> Result<TermId, Error> {
        self.intern_in(&mut self.terms.write(), hash(text.as_bytes()), text)
    }

    /// For terms from outside, which may not be valid.
    pub fn intern_checked(&self, term: TermRef<'_>) -> Result<TermId, Error> {
        text::validate(term).map_err(Error::Invalid)?;
        self.intern(term)
    }

    fn intern_in(&self, terms: &mut Terms, text_hash: u32, text: &str) -> Result<TermId, Error> {
        if let Some(id) = terms.find(text_hash, text.as_bytes()) {
            return Ok(id);
        }
        let kind = text::kind(text);
        let Some(datatypes) = self.datatypes.filter(|_| kind == Kind::Literal) else {
            return terms.push(text_hash, text, kind);
        };
        let Meaning { class, canonical } = datatypes.meaning(text);
        let value = canonical
            .map(|text| self.intern_in(terms, hash(text.as_bytes()), &text))
            .transpose()?;
        let (kind, class) = match value {
            Some(_) => (Kind::RespelledLiteral, TermClass(class.0 + TermClass::RESPELLED)),
            None => (kind, class),
        };
        let id = terms.push(text_hash, text, kind)?;
        self.meanings.set(id, class, value.unwrap_or(id));
        Ok(id)
    }

    pub fn find(&self, term: TermRef<'_>) -> Option<TermId> {
        self.find_text(&term.to_string())
    }

    /// The id of the term's value, whether or not this spelling is known.
    pub fn find_value(&self, term: TermRef<'_>) -> Option<TermId> {
        text::validate(term).ok()?;
        let text = term.to_string();
        let canonical =
            self.datatypes.filter(|_| term.is_literal()).and_then(|it| it.meaning(&text).canonical);
        self.find_text(&canonical.unwrap_or(text))
    }

    pub fn find_text(&self, text: &str) -> Option<TermId> {
        self.terms.read().find(hash(text.as_bytes()), text.as_bytes())
    }

    /// An id that all terms of equal value share. It is only for comparing: no data need hold it.
    #[inline]
    pub fn value(&self, term: TermId) -> TermId {
        if term.kind() == Kind::RespelledLiteral { self.meanings.get(term).1 } else { term }
    }

    #[inline]
    pub fn class(&self, term: TermId) -> TermClass {
        match term.kind() {
            Kind::Internal => term.as_placeholder().map_or(TermClass::IRI, |(_, class)| class),
            Kind::Iri => TermClass::IRI,
            Kind::MembershipIri => TermClass::MEMBERSHIP_IRI,
            Kind::Blank => TermClass::BLANK,
            Kind::Triple => TermClass::TRIPLE,
            Kind::BareValue => TermClass::OPAQUE,
            Kind::Literal if self.datatypes.is_none() => TermClass::OPAQUE,
            Kind::Literal | Kind::RespelledLiteral => self.meanings.get(term).0,
        }
    }

    /// If the terms have one value, the spelling that a variable matching both takes. It is the
    /// first in byte order, so that the order of a rule's atoms makes no difference.
    #[inline]
    pub fn unify(&self, a: TermId, b: TermId) -> Option<TermId> {
        if a == b {
            return Some(a);
        }
        (self.value(a) == self.value(b)).then(|| {
            let terms = self.terms();
            std::cmp::min_by_key(a, b, |&id| terms.bytes(id))
        })
    }

    pub fn term(&self, id: TermId) -> Term {
        text::to_term(self.terms.read().text(id))
    }

    /// `ids` must be a legal triple.
    pub fn triple(&self, ids: IdTriple) -> Triple {
        let [subject, predicate, object] = ids.map(|id| self.term(id));
        Triple::from_terms(subject, predicate, object).expect("only legal triples are decoded")
    }

    /// For reading many terms. Nothing can be interned while the result is held.
    pub fn terms(&self) -> RwLockReadGuard<'_, Terms> {
        self.terms.read()
    }

    /// `NONE` comes first. Unlike a holder of `terms`, this lets others intern meanwhile.
    pub fn sort_by_text(&self, ids: &mut [TermId]) {
        let mut terms = self.terms.read();
        ids.sort_unstable_by(|&a, &b| {
            RwLockReadGuard::bump(&mut terms);
            let text = |id| (id != TermId::NONE).then(|| terms.bytes(id));
            text(a).cmp(&text(b))
        });
    }

    /// Visits the text of each slot, and lets others intern meanwhile.
    pub fn scan(&self, mut visit: impl FnMut(usize, &str)) {
        let mut terms = self.terms.read();
        for slot in 0..terms.spans.len() {
            RwLockReadGuard::bump(&mut terms);
            visit(slot, terms.text_at(slot));
        }
    }

    /// Nothing, if the slot is free.
    pub fn at_slot(&self, slot: usize) -> Option<TermId> {
        let terms = self.terms.read();
        let text = terms.text_at(slot).as_bytes();
        terms.find(hash(text), text)
    }

    pub fn text_bytes(&self) -> usize {
        self.terms.read().text_bytes
    }

    /// About the memory in use, counted in terms of an ordinary length.
    pub fn weight(&self) -> usize {
        self.len() + self.text_bytes() / 128
    }

    /// Keeps all terms so far for ever, for callers that hold their ids across commits.
    pub fn pin_all(&self) {
        let mut terms = self.terms.write();
        terms.pinned = terms.spans.len();
    }

    /// Reclaims the terms that are not marked. No id of one may be used again.
    pub fn sweep(&self, mut marks: Marks) {
        let mut terms = self.terms.write();
        let kept = terms
            .table
            .ids()
            .filter(|id| id.kind() == Kind::RespelledLiteral && marks.contains(id.slot()));
        marks.mark(&kept.map(|id| self.value(id)).collect::<Vec<_>>());
        terms.sweep(&marks);
    }

    pub fn len(&self) -> usize {
        self.terms.read().table.len()
    }
}

/// A small private dictionary. Its ids are provisional, and tell no kind, until `publish` replaces them.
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
        let id = self.terms.push(hash, text, Kind::Iri)?;
        self.arrivals.push((id, hash));
        Ok(id)
    }

    /// Moves the terms to `dictionary`, and gives `quads` their real ids.
    pub fn publish(&mut self, quads: &mut [IdQuad], dictionary: &Dictionary) -> Result<(), Error> {
        let mut shared = dictionary.terms.write();
        shared.table.prefetch(self.arrivals.iter().map(|&(_, hash)| hash));
        let ids = self
            .arrivals
            .iter()
            .map(|&(id, hash)| dictionary.intern_in(&mut shared, hash, self.terms.text(id)));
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
        self.terms.text_bytes = 0;
        self.terms.blocks.truncate(1);
        self.terms.blocks.iter_mut().for_each(String::clear);
    }
}
