//! A function of each key's values, maintained through commits and rounds.
//!
//! Let `f(c, r)` be a key's output after commit `c` and round `r`. Its update at that time is
//! `(f(c, r) - f(c, r-1)) - (f(c-1, r) - f(c-1, r-1))`. All four come from the input's history, as
//! only one commit is ever in flight. So unlike differential's general `reduce`, this stores no
//! output.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::sync::Arc;

use differential_dataflow::consolidation::consolidate;
use differential_dataflow::trace::{Cursor, Navigable};
use differential_dataflow::{ExchangeData, Hashable};
use timely::dataflow::operators::generic::OperatorInfo;

use super::index::Index;
use super::seen::Seen;
use crate::engine::program::Program;
use crate::engine::types::{Batch, Diff, Round};

pub(super) struct Reduce<K: ExchangeData, V: ExchangeData> {
    pub input: Index<K, V>,
    /// Keys that this commit changed, by the next round in which earlier commits changed them.
    revisits: BTreeMap<Round, Vec<K>>,
    seen: Seen,
}

/// A value's count at the four times above, in that order.
type Counts = [Diff; 4];
const SIGNS: Counts = [1, -1, -1, 1];

impl<K: ExchangeData + Hash, V: ExchangeData> Reduce<K, V> {
    pub fn new(info: &OperatorInfo, program: &Arc<Program>) -> Self {
        Self { input: Index::new(info, program), revisits: BTreeMap::new(), seen: Seen::default() }
    }

    pub fn next_round(&self) -> Option<Round> {
        self.input.next_round().into_iter().chain(self.revisits.keys().next().copied()).min()
    }

    /// Calls `changed` with each key that joins or leaves the set of keys with a positive count.
    pub fn distinct(&mut self, now: Round, mut changed: impl FnMut(&K, Diff)) {
        self.visit(now, |key, values| {
            let count = |time: usize| values.iter().map(|(_, counts)| counts[time]).sum::<Diff>();
            let diff: Diff = (0..4).map(|time| SIGNS[time] * Diff::from(count(time) > 0)).sum();
            if diff != 0 {
                changed(key, diff);
            }
        });
    }

    /// Calls `changed` with the updates to what `function` gives for each key that has values.
    pub fn apply<O: Ord>(
        &mut self,
        now: Round,
        mut function: impl FnMut(&K, &[&V]) -> Option<O>,
        mut changed: impl FnMut(O, Diff),
    ) {
        self.visit(now, |key, values| {
            consolidate_values(values);
            let at = |time: usize| {
                values.iter().filter(move |it| it.1[time] > 0).map(|it| &it.0).collect()
            };
            let mut inputs: Vec<(Vec<&V>, Diff)> =
                (0..4).map(|time| (at(time), SIGNS[time])).collect();
            consolidate(&mut inputs);
            let inputs = inputs.into_iter().filter(|(values, _)| !values.is_empty());
            let mut outputs: Vec<_> =
                inputs.filter_map(|(values, diff)| Some((function(key, &values)?, diff))).collect();
            consolidate(&mut outputs);
            outputs.into_iter().for_each(|(output, diff)| changed(output, diff));
        });
    }

    /// Shows each key whose output may change now. A value may be listed once for each batch.
    fn visit(&mut self, now: Round, mut visitor: impl FnMut(&K, &mut Vec<(V, Counts)>)) {
        if self.next_round() != Some(now) {
            return;
        }
        let mut batches: Vec<Batch<Round, K, V>> = self.input.batches();
        let fresh = self.input.advance(now);
        let mut due = self.revisits.remove(&now).unwrap_or_default();
        let fresh_keys = fresh.as_ref().map_or(&[][..], |batch| &batch.keys);
        if !due.is_empty() {
            due.extend_from_slice(fresh_keys);
            due.sort();
            due.dedup();
        }
        let keys = if due.is_empty() { fresh_keys } else { &due };
        if !self.seen.has_room_for(keys.len()) {
            let old_keys = batches.iter().flat_map(|batch| &batch.keys);
            self.seen = Seen::with_room_for(2 * (old_keys.clone().count() + keys.len()));
            old_keys.for_each(|key| _ = self.seen.insert(key.hashed()));
        }
        let old_batches = batches.len();
        batches.extend(fresh.clone());
        let mut cursors: Vec<_> = batches.iter().map(|batch| batch.cursor()).collect();
        let mut values = Vec::new();
        for key in keys {
            let mut next_old_round = u64::MAX;
            let first = if self.seen.insert(key.hashed()) { 0 } else { old_batches };
            for (batch, cursor) in batches[first..].iter().zip(&mut cursors[first..]) {
                if cursor.get_key(batch).is_some_and(|at| at < key) {
                    cursor.seek_key(batch, key);
                }
                while cursor.get_key(batch) == Some(key)
                    && let Some(value) = cursor.get_val(batch)
                {
                    let mut counts = Counts::default();
                    cursor.map_times(batch, |time, &diff| {
                        let (is_old, by_now, earlier) = (
                            time.outer < now.outer,
                            time.inner <= now.inner,
                            time.inner < now.inner,
                        );
                        let included = [by_now, earlier, is_old && by_now, is_old && earlier];
                        counts
                            .iter_mut()
                            .zip(included)
                            .for_each(|(count, yes)| *count += diff * Diff::from(yes));
                        if !by_now {
                            next_old_round = next_old_round.min(time.inner);
                        }
                    });
                    values.push((value.clone(), counts));
                    cursor.step_val(batch);
                }
            }
            visitor(key, &mut values);
            values.clear();
            if next_old_round != u64::MAX {
                self.revisits
                    .entry(Round::new(now.outer, next_old_round))
                    .or_default()
                    .push(key.clone());
            }
        }
    }
}

fn consolidate_values<V: Ord>(values: &mut Vec<(V, Counts)>) {
    values.sort_by(|a, b| a.0.cmp(&b.0));
    values.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1.iter_mut().zip(next.1).for_each(|(count, more)| *count += more);
        }
        same
    });
}
