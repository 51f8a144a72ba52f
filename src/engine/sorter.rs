//! Ways to sort and sum the updates of one time.

use std::collections::HashMap;

use super::triples::{Key, Stored, Val};
use super::types::Diff;
use crate::term::TermId;

pub(super) trait Sorter<K, V>: Default + 'static {
    fn push(&mut self, record: (K, V), diff: Diff);

    fn len(&self) -> usize;

    /// The updates in order, without zeros, and how many keys and records to expect.
    fn finish(self) -> (impl Iterator<Item = ((K, V), Diff)>, Size);
}

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub keys: usize,
    pub records: usize,
}

/// Sums duplicates whenever it has grown enough, so that many derivations of few facts stay small.
struct Run<U> {
    summed: Vec<U>,
    fresh: Vec<U>,
}

impl<U> Default for Run<U> {
    fn default() -> Self {
        Self { summed: Vec::new(), fresh: Vec::new() }
    }
}

trait Update: Clone {
    fn sort(updates: &mut [Self]);
    /// Whether its record comes before the other's.
    fn precedes(&self, other: &Self) -> bool;
    /// Takes over the count of `next`, if that is about the same record.
    fn absorb(&mut self, next: &Self) -> bool;
    fn is_zero(&self) -> bool;
}

impl<U: Update> Run<U> {
    /// The tests must reach it.
    const LEAST_FRESH: usize = if cfg!(test) { 4 } else { 1 << 17 };

    fn len(&self) -> usize {
        self.summed.len() + self.fresh.len()
    }

    #[inline]
    fn push(&mut self, update: U) {
        if self.fresh.len() >= Self::LEAST_FRESH.max(self.summed.len()) {
            self.consolidate();
        }
        self.fresh.push(update);
    }

    fn consolidate(&mut self) {
        let Self { summed, fresh } = self;
        U::sort(fresh);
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
        summed.retain(|update| !update.is_zero());
    }

    fn finish(mut self) -> Vec<U> {
        self.consolidate();
        self.summed
    }
}

impl<K: Ord + Clone, V: Ord + Clone> Update for ((K, V), Diff) {
    /// By key first, as comparing keys alone needs no branches.
    fn sort(updates: &mut [Self]) {
        updates.sort_unstable_by(|a, b| a.0.0.cmp(&b.0.0));
        if size_of::<V>() > 0 {
            for ties in updates.chunk_by_mut(|a, b| a.0.0 == b.0.0) {
                ties.sort_unstable_by(|a, b| a.0.1.cmp(&b.0.1));
            }
        }
    }

    fn precedes(&self, other: &Self) -> bool {
        self.0 < other.0
    }

    fn absorb(&mut self, next: &Self) -> bool {
        let same = self.0 == next.0;
        self.1 += if same { next.1 } else { 0 };
        same
    }

    fn is_zero(&self) -> bool {
        self.1 == 0
    }
}

/// For any records.
pub(super) struct PlainSorter<K, V>(Run<((K, V), Diff)>);

impl<K, V> Default for PlainSorter<K, V> {
    fn default() -> Self {
        Self(Run::default())
    }
}

impl<K: Ord + Clone + 'static, V: Ord + Clone + 'static> Sorter<K, V> for PlainSorter<K, V> {
    fn push(&mut self, record: (K, V), diff: Diff) {
        self.0.push((record, diff));
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn finish(self) -> (impl Iterator<Item = ((K, V), Diff)>, Size) {
        let updates = self.0.finish();
        let keys = updates.chunk_by(|a, b| a.0.0 == b.0.0).count();
        let size = Size { keys, records: updates.len() };
        (updates.into_iter(), size)
    }
}

/// For triples, which are most of the data. Keeping each predicate apart leaves 16 bytes to move
/// and one integer to compare.
#[derive(Default)]
pub(super) struct TripleSorter {
    by_predicate: HashMap<TermId, Run<Packed>, foldhash::fast::RandomState>,
    len: usize,
}

#[derive(Clone)]
struct Packed {
    object_and_subject: u64,
    source: TermId,
    /// A count too large for this is spread over several updates.
    diff: i32,
}

impl Update for Packed {
    fn sort(updates: &mut [Self]) {
        updates.sort_unstable_by_key(|update| update.object_and_subject);
        for ties in updates.chunk_by_mut(|a, b| a.object_and_subject == b.object_and_subject) {
            ties.sort_unstable_by_key(|update| update.source);
        }
    }

    fn precedes(&self, other: &Self) -> bool {
        (self.object_and_subject, self.source) < (other.object_and_subject, other.source)
    }

    fn absorb(&mut self, next: &Self) -> bool {
        let same = (self.object_and_subject, self.source) == (next.object_and_subject, next.source);
        let sum = self.diff.checked_add(next.diff).filter(|_| same);
        sum.map(|sum| self.diff = sum).is_some()
    }

    fn is_zero(&self) -> bool {
        self.diff == 0
    }
}

impl Sorter<Key, Val> for TripleSorter {
    fn push(&mut self, ((predicate, object), (subject, source)): Stored, mut diff: Diff) {
        let object_and_subject = u64::from(object.bits()) << 32 | u64::from(subject.bits());
        let run = self.by_predicate.entry(predicate).or_default();
        self.len -= run.len();
        while diff != 0 {
            let part = diff.clamp(i32::MIN.into(), i32::MAX.into());
            run.push(Packed { object_and_subject, source, diff: part as i32 });
            diff -= part;
        }
        self.len += run.len();
    }

    fn len(&self) -> usize {
        self.len
    }

    fn finish(self) -> (impl Iterator<Item = (Stored, Diff)>, Size) {
        let mut runs: Vec<_> = self
            .by_predicate
            .into_iter()
            .map(|(predicate, run)| (predicate, run.finish()))
            .collect();
        runs.sort_unstable_by_key(|&(predicate, _)| predicate);
        let mut size = Size::default();
        for (_, run) in &runs {
            let same_object =
                |a: &Packed, b: &Packed| (a.object_and_subject ^ b.object_and_subject) >> 32 == 0;
            size.keys += run.chunk_by(same_object).count();
            size.records += run.len();
        }
        let updates = runs.into_iter().flat_map(|(predicate, run)| {
            run.into_iter().map(move |Packed { object_and_subject: both, source, diff }| {
                let [object, subject] =
                    [both >> 32, both].map(|bits| TermId::from_bits(bits as u32));
                (((predicate, object), (subject, source)), Diff::from(diff))
            })
        });
        (updates, size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn sorters_sum_as_differential_does(updates in proptest::collection::vec(([0..4_u32, 0..4, 0..9, 0..2], -2..3_i64), 0..300)) {
            let stored = |bits: [u32; 4]| {
                let [predicate, object, subject, source] = bits.map(TermId::from_bits);
                ((predicate, object), (subject, source))
            };
            let mut expected: Vec<(Stored, Diff)> = updates.into_iter().map(|(it, diff)| (stored(it), diff)).collect();
            let (mut plain, mut triples) = (PlainSorter::default(), TripleSorter::default());
            for &(record, diff) in &expected {
                plain.push(record, diff);
                triples.push(record, diff);
            }
            differential_dataflow::consolidation::consolidate(&mut expected);
            assert_eq!(plain.finish().0.collect::<Vec<_>>(), expected);
            assert_eq!(triples.finish().0.collect::<Vec<_>>(), expected);
        }
    }

    #[test]
    fn counts_beyond_32_bits_are_kept() {
        let record = ((TermId::NONE, TermId::NONE), (TermId::NONE, TermId::DERIVED));
        let mut sorter = TripleSorter::default();
        for diff in [1 << 32, i64::from(i32::MAX), 5, -(1 << 34)] {
            sorter.push(record, diff);
        }
        let total: Diff = sorter.finish().0.map(|(_, diff)| diff).sum();
        assert_eq!(total, (1 << 32) + i64::from(i32::MAX) + 5 - (1 << 34));
    }
}
