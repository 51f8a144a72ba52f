//! Lets differential's operators read a batch.

use std::marker::PhantomData;

use differential_dataflow::trace::{Cursor, Navigable};

use super::Columns;
use crate::engine::types::{Diff, Time};

pub(in crate::engine) struct Place<T, K, V> {
    key: usize,
    /// The current value's first update, and the end of the key's.
    update: usize,
    end: usize,
    columns: PhantomData<(T, K, V)>,
}

impl<T: Time, K: Ord + Clone + 'static, V: Ord + Clone + 'static> Navigable for Columns<T, K, V> {
    type Cursor = Place<T, K, V>;

    fn cursor(&self) -> Self::Cursor {
        let mut place = Place { key: 0, update: 0, end: 0, columns: PhantomData };
        place.rewind_vals(self);
        place
    }
}

/// How many leading items are less than `target`, in time logarithmic in that number.
#[inline]
pub(super) fn gallop<X: Ord>(sorted: &[X], target: &X) -> usize {
    let mut bound = 1;
    while sorted.get(bound - 1).is_some_and(|item| item < target) {
        bound *= 2;
    }
    bound / 2
        + sorted[bound / 2..(bound - 1).min(sorted.len())].partition_point(|item| item < target)
}

impl<T: Time, K: Ord + Clone + 'static, V: Ord + Clone + 'static> Cursor for Place<T, K, V> {
    type Storage = Columns<T, K, V>;
    type Key<'a> = &'a K;
    type ValOwn = V;
    type Val<'a> = &'a V;
    type Time = T;
    type TimeGat<'a> = &'a T;
    type Diff = Diff;
    type DiffGat<'a> = &'a Diff;
    type KeyContainer = Vec<K>;
    type ValContainer = Vec<V>;
    type TimeContainer = Vec<T>;
    type DiffContainer = Vec<Diff>;

    #[inline]
    fn key_valid(&self, batch: &Self::Storage) -> bool {
        self.key < batch.keys.len()
    }

    #[inline]
    fn val_valid(&self, _: &Self::Storage) -> bool {
        self.update < self.end
    }

    #[inline]
    fn key<'a>(&self, batch: &'a Self::Storage) -> &'a K {
        &batch.keys[self.key]
    }

    #[inline]
    fn val<'a>(&self, batch: &'a Self::Storage) -> &'a V {
        &batch.vals[self.update]
    }

    #[inline]
    fn get_key<'a>(&self, batch: &'a Self::Storage) -> Option<&'a K> {
        batch.keys.get(self.key)
    }

    #[inline]
    fn get_val<'a>(&self, batch: &'a Self::Storage) -> Option<&'a V> {
        self.val_valid(batch).then(|| self.val(batch))
    }

    #[inline]
    fn map_times<L: FnMut(&T, &Diff)>(&mut self, batch: &Self::Storage, mut logic: L) {
        let same = |&update: &usize| {
            update == self.update || batch.vals[update] == batch.vals[self.update]
        };
        for update in (self.update..self.end).take_while(same) {
            let (time, diff) = &batch.stamps[batch.code(update)];
            logic(time, diff);
        }
    }

    #[inline]
    fn step_key(&mut self, batch: &Self::Storage) {
        self.key = batch.keys.len().min(self.key + 1);
        self.rewind_vals(batch);
    }

    #[inline]
    fn seek_key(&mut self, batch: &Self::Storage, key: &K) {
        self.key += gallop(&batch.keys[self.key..], key);
        self.rewind_vals(batch);
    }

    #[inline]
    fn step_val(&mut self, batch: &Self::Storage) {
        let first = self.update;
        self.update = (first + 1..self.end)
            .find(|&next| batch.vals[next] != batch.vals[first])
            .unwrap_or(self.end);
    }

    #[inline]
    fn seek_val(&mut self, batch: &Self::Storage, val: &V) {
        self.update += gallop(&batch.vals[self.update..self.end], val);
    }

    fn rewind_keys(&mut self, batch: &Self::Storage) {
        *self = batch.cursor();
    }

    #[inline]
    fn rewind_vals(&mut self, batch: &Self::Storage) {
        let updates = if self.key_valid(batch) { batch.updates_of(self.key) } else { 0..0 };
        (self.update, self.end) = (updates.start, updates.end);
    }
}
