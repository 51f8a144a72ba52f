//! An index that all workers of a process read.
//!
//! Each worker builds one *shard*: the rows whose first column falls to it. Runs are immutable, so
//! readers need no copy, and a match never has to travel to the rows that it needs next.
//!
//! A shard may be replaced only while no reader is at work. timely's frontiers see to that: a reader
//! waits until all shards are done with the present time, and no shard gets to a later time while a
//! reader holds a capability for this one. The courier keeps the same order.

use std::sync::Arc;

use parking_lot::Mutex;

use super::{Run, Span};
use crate::engine::time::Time;
use crate::term::TermId;

pub(in crate::engine) struct Shards(Box<[Mutex<Arc<Shard>>]>);

#[derive(Default)]
struct Shard {
    /// The last holds the latest changes, and nothing else.
    runs: Vec<Arc<Run>>,
    changed_at: Time,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Age {
    /// Without the changes of the present time.
    Old,
    /// Only those changes.
    Fresh,
    All,
}

/// Of `count` shards.
#[inline]
pub(in crate::engine) fn shard_of(term: TermId, count: usize) -> usize {
    let hash = u64::from(term.bits()).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32;
    ((hash * count as u64) >> 32) as usize
}

impl Shards {
    pub fn new(count: usize) -> Self {
        Self((0..count).map(|_| Mutex::default()).collect())
    }

    pub fn publish(&self, shard: usize, runs: Vec<Arc<Run>>, changed_at: Time) {
        *self.0[shard].lock() = Arc::new(Shard { runs, changed_at });
    }

    pub fn view(&self, now: Time) -> View {
        let shards: Vec<Arc<Shard>> = self.0.iter().map(|it| Arc::clone(&it.lock())).collect();
        debug_assert!(
            shards.iter().all(|it| it.changed_at <= now),
            "a shard ran ahead of a reader"
        );
        View { shards, now }
    }
}

/// An index at one time.
pub(in crate::engine) struct View {
    shards: Vec<Arc<Shard>>,
    now: Time,
}

impl View {
    /// The runs of each shard.
    pub fn shards(&self, age: Age) -> impl Iterator<Item = &[Arc<Run>]> {
        self.shards.iter().map(move |shard| self.runs(shard, age))
    }

    /// The runs that may have rows that start with `term`.
    #[inline]
    pub fn runs_for(&self, term: TermId, age: Age) -> &[Arc<Run>] {
        self.runs(&self.shards[shard_of(term, self.shards.len())], age)
    }

    /// The rows that start with `term`.
    #[inline]
    pub fn spans(&self, term: TermId, age: Age) -> impl Iterator<Item = Span<'_>> {
        self.runs_for(term, age).iter().filter_map(move |run| run.find(term))
    }

    pub fn is_empty(&self, age: Age) -> bool {
        self.shards(age).all(<[_]>::is_empty)
    }

    #[inline]
    fn runs<'a>(&self, shard: &'a Shard, age: Age) -> &'a [Arc<Run>] {
        let old = shard.runs.len().saturating_sub(usize::from(shard.changed_at == self.now));
        match age {
            Age::Old => &shard.runs[..old],
            Age::Fresh => &shard.runs[old..],
            Age::All => &shard.runs,
        }
    }
}
