//! Finds the triples of one batch that mention a sought term, each once.

use std::ops::Range;
use std::sync::Arc;

use super::pairs::Pairs;
use crate::engine::program::Program;
use crate::engine::store::triples::{Reader, StoreBatch, by_subject, is_worth_reordering};
use crate::engine::time::Diff;
use crate::term::{IdTriple, Kind, TermId};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// Looks at every triple.
    Sweep,
    /// Skips to those with a sought predicate or object.
    ByObject,
    /// Skips to the others with a sought subject. Subject and object have changed places.
    BySubject,
}

pub(super) struct Search {
    batch: StoreBatch,
    pairs: Arc<Pairs>,
    way: Way,
    /// Batches whose triples are copied too.
    others: Reader,
    next_key: usize,
    /// The last key's predicate, and whether that is sought.
    predicate: (TermId, bool),
    /// Its second term, whether one of its two is sought, and its updates that are left.
    second: TermId,
    is_key_sought: bool,
    updates: Range<usize>,
}

impl Search {
    pub fn of(batch: &StoreBatch, others: &[StoreBatch], pairs: &Arc<Pairs>) -> Vec<Self> {
        let search = |batch: &StoreBatch, way| Self {
            batch: Arc::clone(batch),
            pairs: Arc::clone(pairs),
            way,
            others: Reader::new(if way == Way::BySubject { &[] } else { others }.to_vec()),
            next_key: 0,
            predicate: (TermId::NONE, false),
            second: TermId::NONE,
            is_key_sought: false,
            updates: 0..0,
        };
        if pairs.few_terms.is_none() || !is_worth_reordering(batch) {
            return vec![search(batch, Way::Sweep)];
        }
        let by_subject = by_subject(batch).map(|it| search(it, Way::BySubject));
        by_subject.into_iter().chain([search(batch, Way::ByObject)]).collect()
    }

    /// With its count from all sources.
    #[inline]
    pub fn next(&mut self, program: &Program) -> Option<(IdTriple, Diff)> {
        loop {
            while let Some(update) = self.updates.next() {
                let (batch, third) = (&self.batch, self.batch.vals[update].0);
                let is_wanted = match self.way {
                    Way::BySubject => !self.pairs.seeks(third, program),
                    _ => self.is_key_sought || self.pairs.seeks(third, program),
                };
                if !is_wanted {
                    continue;
                }
                let mut diff = batch.stamp(update).1;
                while !self.updates.is_empty() && batch.vals[self.updates.start].0 == third {
                    diff += batch.stamp(self.updates.start).1;
                    self.updates.start += 1;
                }
                let triple = match self.way {
                    Way::BySubject => [self.second, self.predicate.0, third],
                    _ => [third, self.predicate.0, self.second],
                };
                if diff != 0 {
                    return Some((triple, diff));
                }
            }
            self.enter_next_key(program)?;
        }
    }

    /// Whether another batch is known to hold `triple`, which must be the last that was found.
    pub fn is_repeat(&mut self, triple: IdTriple) -> bool {
        let mut is_found = false;
        self.others.take_triple(triple, |_, _| is_found = true);
        is_found
    }

    fn enter_next_key(&mut self, program: &Program) -> Option<()> {
        loop {
            let (predicate, second) = *self.batch.keys.get(self.next_key)?;
            if predicate != self.predicate.0 {
                self.predicate = (predicate, self.pairs.seeks(predicate, program));
            }
            let wanted = match (self.way, self.predicate.1) {
                (Way::Sweep, _) | (Way::ByObject, true) => Some(second),
                (Way::BySubject, true) => None,
                (_, false) => self.next_candidate(second),
            };
            if wanted != Some(second) {
                let after_predicate = (TermId::from_bits(predicate.bits() + 1), TermId::NONE);
                let least = wanted.map_or(after_predicate, |term| (predicate, term));
                self.next_key = self.batch.seek(self.next_key, least);
                continue;
            }
            self.next_key += 1;
            self.is_key_sought = self.predicate.1 || self.pairs.seeks(second, program);
            if self.is_key_sought || self.way == Way::Sweep {
                (self.second, self.updates) = (second, self.batch.updates_of(self.next_key - 1));
                return Some(());
            }
        }
    }

    /// The first term from `least` on that may be sought.
    fn next_candidate(&self, least: TermId) -> Option<TermId> {
        let terms = self.pairs.few_terms.as_deref()?;
        let sought = terms.get(terms.partition_point(|&term| term < least)).copied();
        let respelled = Some(least.max(TermId::first_of(Kind::RespelledLiteral)))
            .filter(|term| self.pairs.has_spellings && term.kind() == Kind::RespelledLiteral);
        sought.into_iter().chain(respelled).min()
    }
}
