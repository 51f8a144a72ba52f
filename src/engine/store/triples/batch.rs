//! A sorted batch of updates to triples.

use std::ops::Range;
use std::sync::atomic::AtomicU8;
use std::sync::{Arc, OnceLock};

use super::{Key, Stored, Val};
use crate::engine::store::gallop;
use crate::engine::store::stamps::{Stamps, StampsBuilder};
use crate::engine::time::{Diff, Time};
use crate::term::Marks;

pub(in crate::engine) struct Batch {
    pub keys: Vec<Key>,
    /// Where each key's updates end. Empty if each key has one.
    ends: Vec<u32>,
    /// One for each update.
    pub vals: Vec<Val>,
    pub(super) stamps: Stamps,
    /// The same updates in another order, once that is needed. They may sum to nothing there.
    pub(super) reordered: OnceLock<Option<Arc<Self>>>,
    /// How often it was read whole for want of that order.
    pub(super) sweeps: AtomicU8,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.vals.len()
    }

    /// Where the updates of the key with this index start.
    #[inline]
    pub(super) fn start(&self, key: usize) -> usize {
        key.checked_sub(1).and_then(|before| self.ends.get(before)).map_or(key, |&end| end as usize)
    }

    #[inline]
    pub fn updates_of(&self, key: usize) -> Range<usize> {
        self.start(key)..self.start(key + 1)
    }

    #[inline]
    pub fn stamp(&self, update: usize) -> (Time, Diff) {
        self.stamps.get(update)
    }

    /// The index of the first key from `start` on that is not less than `least`.
    #[inline]
    pub fn seek(&self, start: usize, least: Key) -> usize {
        gallop(start, self.keys.len(), |key| self.keys[key] < least)
    }

    pub fn mark(&self, marks: &mut Marks) {
        self.keys.iter().chain(&self.vals).for_each(|&(a, b)| marks.mark(&[a, b]));
    }

    /// Calls `visit` with each update, in order.
    pub fn for_each(&self, mut visit: impl FnMut(Stored, Time, Diff)) {
        for (index, &key) in self.keys.iter().enumerate() {
            for update in self.updates_of(index) {
                let (time, diff) = self.stamp(update);
                visit((key, self.vals[update]), time, diff);
            }
        }
    }
}

/// Takes updates in order: for each, its triple here and its stamp in `stamps`.
pub(super) struct Builder {
    keys: Vec<Key>,
    ends: Vec<u32>,
    vals: Vec<Val>,
    pub stamps: StampsBuilder,
}

impl Builder {
    pub fn with_capacity(keys: usize, updates: usize) -> Self {
        Self {
            keys: Vec::with_capacity(keys),
            ends: Vec::new(),
            vals: Vec::with_capacity(updates),
            stamps: StampsBuilder::with_capacity(updates),
        }
    }

    #[inline]
    pub fn push(&mut self, (key, val): Stored) {
        let Self { keys, ends, vals, .. } = self;
        let before =
            u32::try_from(vals.len() + 1).expect("one worker's batch has under 2^32 updates") - 1;
        if keys.last() != Some(&key) {
            keys.push(key);
            if !ends.is_empty() {
                ends.push(before);
            }
        } else if ends.is_empty() {
            ends.reserve(keys.capacity());
            ends.extend(1..=before);
        }
        if let Some(end) = ends.last_mut() {
            *end += 1;
        }
        vals.push(val);
    }

    pub fn finish(self) -> Option<Batch> {
        let Self { mut keys, mut ends, mut vals, stamps } = self;
        keys.shrink_to_fit();
        ends.shrink_to_fit();
        vals.shrink_to_fit();
        let (stamps, reordered) = (stamps.finish(), OnceLock::new());
        (!vals.is_empty()).then_some(Batch {
            keys,
            ends,
            vals,
            stamps,
            reordered,
            sweeps: AtomicU8::new(0),
        })
    }
}
