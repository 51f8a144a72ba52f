//! Sorts and sums the updates to triples of one time. Keeping each predicate apart leaves 16 bytes
//! to move and one integer to compare.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::batch::Builder;
use super::{Batch, Stored};
use crate::engine::store::sort_by_number;
use crate::engine::time::{Diff, Time};
use crate::term::TermId;

#[derive(Default)]
pub(in crate::engine) struct Sorter {
    piles: Vec<(TermId, Pile)>,
    by_predicate: HashMap<TermId, usize, foldhash::fast::RandomState>,
    /// Guesses at `by_predicate`, by the low bits of the predicate.
    recent: [u32; 32],
    /// The updates whose counts would soon not fit a pile's.
    large: BTreeMap<Stored, Diff>,
    len: usize,
}

/// Sums repeats whenever it has grown enough, so that many derivations of few triples stay small.
#[derive(Default)]
struct Pile {
    summed: Vec<Update>,
    fresh: Vec<Update>,
}

#[derive(Clone, Copy)]
struct Update {
    object_and_subject: u64,
    source: TermId,
    /// A sum too large for this is spread over several updates.
    diff: i32,
}

impl Update {
    fn precedes(&self, other: &Self) -> bool {
        (self.object_and_subject, self.source) < (other.object_and_subject, other.source)
    }

    /// Takes over the count of `next`, if that is about the same triple.
    fn absorb(&mut self, next: &Self) -> bool {
        let same = (self.object_and_subject, self.source) == (next.object_and_subject, next.source);
        let sum = self.diff.checked_add(next.diff).filter(|_| same);
        sum.map(|sum| self.diff = sum).is_some()
    }
}

impl Pile {
    /// The tests must reach it.
    const LEAST_FRESH: usize = if cfg!(test) { 4 } else { 1 << 17 };

    fn len(&self) -> usize {
        self.summed.len() + self.fresh.len()
    }

    #[inline]
    fn push(&mut self, update: Update) {
        if self.fresh.len() >= Self::LEAST_FRESH.max(self.summed.len()) {
            self.sum();
        }
        self.fresh.push(update);
    }

    fn sum(&mut self) {
        let Self { summed, fresh } = self;
        sort_by_number(fresh, |update| update.object_and_subject);
        for ties in fresh.chunk_by_mut(|a, b| a.object_and_subject == b.object_and_subject) {
            ties.sort_unstable_by_key(|update| update.source);
        }
        fresh.dedup_by(|next, kept| kept.absorb(next));
        if summed.is_empty() {
            std::mem::swap(summed, fresh);
        }
        let mut at = 0;
        fresh.retain(|update| {
            at += summed[at..].iter().take_while(|known| known.precedes(update)).count();
            !summed.get_mut(at).is_some_and(|known| known.absorb(update))
        });
        // Merging from the back needs no third buffer.
        let mut unmoved = summed.len();
        summed.extend_from_slice(fresh);
        while let Some(update) = fresh.pop() {
            while unmoved > 0 && update.precedes(&summed[unmoved - 1]) {
                summed.swap(unmoved - 1, unmoved + fresh.len());
                unmoved -= 1;
            }
            summed[unmoved + fresh.len()] = update;
        }
        summed.retain(|update| update.diff != 0);
    }
}

impl Sorter {
    pub fn len(&self) -> usize {
        self.len + self.large.len()
    }

    #[inline]
    pub fn push(&mut self, triple @ ((predicate, object), (subject, source)): Stored, diff: Diff) {
        if diff.abs() >= 1 << 20 {
            return *self.large.entry(triple).or_default() += diff;
        }
        let object_and_subject = u64::from(object.bits()) << 32 | u64::from(subject.bits());
        let guess = predicate.slot() % self.recent.len();
        if self.piles.get(self.recent[guess] as usize).is_none_or(|it| it.0 != predicate) {
            self.recent[guess] = self.pile_for(predicate) as u32;
        }
        let pile = &mut self.piles[self.recent[guess] as usize].1;
        self.len -= pile.len();
        pile.push(Update { object_and_subject, source, diff: diff as i32 });
        self.len += pile.len();
    }

    #[cold]
    fn pile_for(&mut self, predicate: TermId) -> usize {
        *self.by_predicate.entry(predicate).or_insert_with(|| {
            self.piles.push((predicate, Pile::default()));
            self.piles.len() - 1
        })
    }

    /// `recount` sees the triples in order, and gives the count to store for each.
    pub fn into_batch(
        self,
        time: Time,
        mut recount: impl FnMut(Stored, Diff) -> Diff,
    ) -> Option<Arc<Batch>> {
        let piles = self.piles.into_iter().map(|(predicate, mut pile)| {
            pile.sum();
            (predicate, pile.summed)
        });
        let mut piles: Vec<_> = piles.collect();
        piles.sort_unstable_by_key(|&(predicate, _)| predicate);
        let same_object =
            |a: &Update, b: &Update| (a.object_and_subject ^ b.object_and_subject) >> 32 == 0;
        let keys = piles.iter().map(|(_, pile)| pile.chunk_by(same_object).count()).sum();
        let mut builder = Builder::with_capacity(keys, piles.iter().map(|it| it.1.len()).sum());
        let mut large = self.large.into_iter().peekable();
        let mut add = |(triple, diff)| {
            let diff = if diff == 0 { 0 } else { recount(triple, diff) };
            if diff != 0 {
                builder.push(triple);
                builder.stamps.push((time, diff));
            }
        };
        for (predicate, pile) in piles {
            for Update { object_and_subject: both, source, diff } in pile {
                let [object, subject] = [both >> 32, both].map(|it| TermId::from_bits(it as u32));
                let triple = ((predicate, object), (subject, source));
                while let Some(earlier) = large.next_if(|it| it.0 < triple) {
                    add(earlier);
                }
                add((triple, diff.into()));
            }
        }
        large.for_each(add);
        builder.finish().map(Arc::new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summed(updates: &[(Stored, Diff)]) -> Vec<(Stored, Diff)> {
        let (mut sorter, mut found) = (Sorter::default(), Vec::new());
        updates.iter().for_each(|&(triple, diff)| sorter.push(triple, diff));
        let batch = sorter.into_batch(Time::default(), |_, diff| diff);
        batch.iter().for_each(|it| it.for_each(|triple, _, diff| found.push((triple, diff))));
        found
    }

    proptest::proptest! {
        #[test]
        fn it_sums_as_differential_does(updates in proptest::collection::vec(([0..4_u32, 0..4, 0..9, 0..2], -2..3_i64), 0..300)) {
            let stored = |bits: [u32; 4]| {
                let [predicate, object, subject, source] = bits.map(TermId::from_bits);
                ((predicate, object), (subject, source))
            };
            let mut expected: Vec<(Stored, Diff)> = updates.into_iter().map(|(it, diff)| (stored(it), diff)).collect();
            let found = summed(&expected);
            differential_dataflow::consolidation::consolidate(&mut expected);
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn counts_beyond_32_bits_are_kept() {
        let triple = ((TermId::NONE, TermId::NONE), (TermId::NONE, TermId::DERIVED));
        let found = summed(&[1 << 32, i64::from(i32::MAX), 5, -(1 << 34)].map(|it| (triple, it)));
        let total: Diff = found.iter().map(|(_, diff)| diff).sum();
        assert_eq!(total, (1 << 32) + i64::from(i32::MAX) + 5 - (1 << 34));
    }
}
