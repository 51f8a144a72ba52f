//! Walks a batch one update at a time, with less to keep up than a cursor has.

use super::Columns;
use super::cursor::gallop;
use crate::engine::types::Diff;

#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Position {
    pub(super) key: usize,
    pub(super) update: usize,
}

impl Position {
    #[inline]
    pub fn peek<'a, T, K, V>(&self, batch: &'a Columns<T, K, V>) -> Option<(&'a K, &'a V)> {
        Some((batch.keys.get(self.key)?, &batch.vals[self.update]))
    }

    /// Returns the code of the update that it passes.
    #[inline]
    pub(super) fn step<T, K, V>(&mut self, batch: &Columns<T, K, V>) -> usize {
        self.update += 1;
        self.key += usize::from(self.update == batch.start(self.key + 1));
        batch.code(self.update - 1)
    }

    #[inline]
    pub fn take_diff<T, K, V>(&mut self, batch: &Columns<T, K, V>) -> Diff {
        batch.stamps[self.step(batch)].1
    }

    /// Moves forward to the first update that is not less than the key and the value.
    pub fn seek<T, K: Ord, V: Ord>(&mut self, batch: &Columns<T, K, V>, key: &K, val: &V) {
        self.key += gallop(&batch.keys[self.key..], key);
        self.update = self.update.max(batch.start(self.key));
        if batch.keys.get(self.key) == Some(key) {
            let end = batch.start(self.key + 1);
            self.update += gallop(&batch.vals[self.update..end], val);
            self.key += usize::from(self.update == end);
        }
    }
}
