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
    updates: Vec<U>,
    limit: usize,
}

impl<U> Default for Run<U> {
    fn default() -> Self {
        Self { updates: Vec::new(), limit: Self::FIRST_LIMIT }
    }
}

impl<U> Run<U> {
    const FIRST_LIMIT: usize = 1 << 20;
}

trait Update {
    fn sort(updates: &mut [Self])
    where
        Self: Sized;
    /// Takes over the count of `next`, if that is about the same record.
    fn absorb(&mut self, next: &Self) -> bool;
    fn is_zero(&self) -> bool;
}

impl<U: Update> Run<U> {
    fn push(&mut self, update: U) {
        if self.updates.len() == self.limit {
            self.consolidate();
            self.limit = (4 * self.updates.len()).next_power_of_two().max(Self::FIRST_LIMIT);
        }
        self.updates.push(update);
    }

    fn consolidate(&mut self) {
        U::sort(&mut self.updates);
        self.updates.dedup_by(|next, kept| kept.absorb(next));
        self.updates.retain(|update| !update.is_zero());
    }
}

impl<K: Ord, V: Ord> Update for ((K, V), Diff) {
    /// By key first, as comparing keys alone needs no branches.
    fn sort(updates: &mut [Self]) {
        updates.sort_unstable_by(|a, b| a.0.0.cmp(&b.0.0));
        if size_of::<V>() > 0 {
            for ties in updates.chunk_by_mut(|a, b| a.0.0 == b.0.0) {
                ties.sort_unstable_by(|a, b| a.0.1.cmp(&b.0.1));
            }
        }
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

impl<K: Ord + 'static, V: Ord + 'static> Sorter<K, V> for PlainSorter<K, V> {
    fn push(&mut self, record: (K, V), diff: Diff) {
        self.0.push((record, diff));
    }

    fn len(&self) -> usize {
        self.0.updates.len()
    }

    fn finish(mut self) -> (impl Iterator<Item = ((K, V), Diff)>, Size) {
        self.0.consolidate();
        let updates = self.0.updates;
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
        self.len -= run.updates.len();
        while diff != 0 {
            let part = diff.clamp(i32::MIN.into(), i32::MAX.into());
            run.push(Packed { object_and_subject, source, diff: part as i32 });
            diff -= part;
        }
        self.len += run.updates.len();
    }

    fn len(&self) -> usize {
        self.len
    }

    fn finish(self) -> (impl Iterator<Item = (Stored, Diff)>, Size) {
        let mut runs: Vec<_> = self.by_predicate.into_iter().collect();
        runs.sort_unstable_by_key(|&(predicate, _)| predicate);
        let mut size = Size::default();
        for (_, run) in &mut runs {
            run.consolidate();
            let same_object =
                |a: &Packed, b: &Packed| (a.object_and_subject ^ b.object_and_subject) >> 32 == 0;
            size.keys += run.updates.chunk_by(same_object).count();
            size.records += run.updates.len();
        }
        let updates = runs.into_iter().flat_map(|(predicate, run)| {
            run.updates.into_iter().map(move |Packed { object_and_subject: both, source, diff }| {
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
