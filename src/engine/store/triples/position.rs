//! Walks a batch one update at a time.

use super::{Batch, Stored};
use crate::engine::store::gallop;

#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Position {
    key: usize,
    update: usize,
}

impl Position {
    #[inline]
    pub fn peek(&self, batch: &Batch) -> Option<Stored> {
        Some((*batch.keys.get(self.key)?, batch.vals[self.update]))
    }

    /// Returns the index of the update that it passes.
    #[inline]
    pub fn step(&mut self, batch: &Batch) -> usize {
        self.skip(batch, 1);
        self.update - 1
    }

    #[inline]
    pub fn rest_of_key(&self, batch: &Batch) -> std::ops::Range<usize> {
        self.update..batch.start(self.key + 1)
    }

    /// Passes so many updates of the present key.
    #[inline]
    pub fn skip(&mut self, batch: &Batch, count: usize) {
        self.update += count;
        self.key += usize::from(self.update == batch.start(self.key + 1));
    }

    /// Moves forward to the first update that is not less than the key and the value.
    pub fn seek(&mut self, batch: &Batch, (key, val): Stored) {
        self.key = batch.seek(self.key, key);
        self.update = self.update.max(batch.start(self.key));
        if batch.keys.get(self.key) == Some(&key) {
            let end = batch.start(self.key + 1);
            self.update = gallop(self.update, end, |update| batch.vals[update] < val);
            self.key += usize::from(self.update == end);
        }
    }
}
