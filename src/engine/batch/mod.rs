//! The batches that fill differential's traces.
//!
//! Its own layout spends more bytes on a triple's offsets, time and count than on the triple, and
//! merging it was most of a deep recursion's time. Here a batch's few distinct pairs of time and
//! count are stored once, and a merge compacts those rather than each update.

mod cursor;
mod merge;
mod position;

use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

pub(super) use position::Position;

use super::types::{Diff, Time};

/// Updates sorted by key, value and time.
pub(super) struct Columns<T, K, V> {
    pub keys: Vec<K>,
    /// Where each key's updates end. Empty if each key has one.
    ends: Vec<u32>,
    /// One for each update.
    vals: Vec<V>,
    /// Each update's index in `stamps`. Empty if all have the first.
    codes: Vec<u32>,
    stamps: Vec<(T, Diff)>,
    /// The same updates in another order, once that is needed. They may sum to nothing there.
    pub reordered: OnceCell<Option<Rc<Self>>>,
}

impl<T, K, V> Columns<T, K, V> {
    pub fn len(&self) -> usize {
        self.vals.len()
    }

    /// Where the updates of the key with this index start.
    #[inline]
    fn start(&self, key: usize) -> usize {
        key.checked_sub(1).and_then(|before| self.ends.get(before)).map_or(key, |&end| end as usize)
    }

    #[inline]
    fn updates_of(&self, key: usize) -> Range<usize> {
        self.start(key)..self.start(key + 1)
    }

    #[inline]
    fn code(&self, update: usize) -> usize {
        self.codes.get(update).map_or(0, |&code| code as usize)
    }

    /// Calls `visit` with each update, in order.
    pub fn for_each(&self, mut visit: impl FnMut(&K, &V, T, Diff))
    where
        T: Copy,
    {
        for (index, key) in self.keys.iter().enumerate() {
            for update in self.updates_of(index) {
                let (time, diff) = self.stamps[self.code(update)];
                visit(key, &self.vals[update], time, diff);
            }
        }
    }
}

/// Takes updates in order.
pub(super) struct Builder<T, K, V> {
    batch: Columns<T, K, V>,
    /// The codes of stamps after the first few, which are found by a search.
    codes: HashMap<(T, Diff), u32, foldhash::fast::RandomState>,
    expected: (usize, usize),
}

impl<T: Time, K: Ord + Clone, V> Builder<T, K, V> {
    pub fn with_capacity(keys: usize, updates: usize) -> Self {
        let (ends, codes, stamps, reordered) = Default::default();
        let batch = Columns {
            keys: Vec::with_capacity(keys),
            vals: Vec::with_capacity(updates),
            ends,
            codes,
            stamps,
            reordered,
        };
        Self { batch, codes: HashMap::default(), expected: (keys, updates) }
    }

    #[inline]
    pub fn push(&mut self, key: &K, val: V, time: T, diff: Diff) {
        let code = self.code_for((time, diff));
        self.push_coded(key, val, code);
    }

    #[inline]
    fn code_for(&mut self, stamp: (T, Diff)) -> u32 {
        const SEARCHED: usize = 4;
        let stamps = &mut self.batch.stamps;
        if let Some(code) = stamps.iter().take(SEARCHED).position(|known| *known == stamp) {
            return code as u32;
        }
        let next = stamps.len() as u32;
        let code =
            if stamps.len() < SEARCHED { next } else { *self.codes.entry(stamp).or_insert(next) };
        if code == next {
            stamps.push(stamp);
        }
        code
    }

    #[inline]
    fn push_coded(&mut self, key: &K, val: V, code: u32) {
        let Columns { keys, ends, vals, codes, .. } = &mut self.batch;
        let before =
            u32::try_from(vals.len() + 1).expect("one worker's batch has under 2^32 updates") - 1;
        if keys.last() != Some(key) {
            keys.push(key.clone());
            if !ends.is_empty() {
                ends.push(before);
            }
        } else if ends.is_empty() {
            ends.reserve(self.expected.0);
            ends.extend(1..=before);
        }
        if let Some(end) = ends.last_mut() {
            *end += 1;
        }
        if code != 0 && codes.is_empty() {
            codes.reserve(self.expected.1);
            codes.resize(vals.len(), 0);
            codes.push(code);
        } else if !codes.is_empty() {
            codes.push(code);
        }
        vals.push(val);
    }

    pub fn finish(mut self) -> Option<Columns<T, K, V>> {
        self.batch.keys.shrink_to_fit();
        self.batch.ends.shrink_to_fit();
        self.batch.vals.shrink_to_fit();
        self.batch.codes.shrink_to_fit();
        (self.batch.len() > 0).then_some(self.batch)
    }
}

#[cfg(test)]
mod tests {
    use differential_dataflow::consolidation::consolidate_updates;
    use differential_dataflow::trace::implementations::spine_fueled::{Merger, SpineBatch};
    use differential_dataflow::trace::{Cursor, Navigable};
    use proptest::prelude::*;
    use timely::progress::frontier::AntichainRef;

    use super::*;

    type Update = ((u8, u8), u64, Diff);

    fn build(mut updates: Vec<Update>) -> Option<Columns<u64, u8, u8>> {
        consolidate_updates(&mut updates);
        let mut builder = Builder::with_capacity(0, 0);
        updates
            .into_iter()
            .for_each(|((key, val), time, diff)| builder.push(&key, val, time, diff));
        builder.finish()
    }

    fn updates() -> impl Strategy<Value = Vec<Update>> {
        proptest::collection::vec(((0..6_u8, 0..3_u8), 0..4_u64, -2..3_i64), 1..20)
    }

    proptest! {
        #[test]
        fn a_merge_is_the_compacted_sum(a in updates(), b in updates(), since in 0..4_u64) {
            let (Some(first), Some(second)) = (build(a.clone()), build(b.clone())) else { return Ok(()) };
            let mut merger = <Columns<u64, u8, u8> as SpineBatch>::Merger::new(&first, &second, AntichainRef::new(&[since]));
            let mut fuel = 0;
            while fuel <= 0 {
                fuel = 2;
                merger.work(&first, &second, &mut fuel);
            }
            let mut found = Vec::new();
            if let Some(merged) = merger.done() {
                for (record, history) in merged.cursor().to_vec(&merged, |key| *key, |val| *val) {
                    found.extend(history.into_iter().map(|(time, diff)| (record, time, diff)));
                }
            }
            let mut expected = [a, b].concat().into_iter().map(|(it, time, diff)| (it, time.max(since), diff)).collect();
            consolidate_updates(&mut expected);
            prop_assert_eq!(found, expected);
        }
    }
}
