//! All updates to some rows, and how to maintain a function of them through commits and rounds.
//!
//! Let `f(c, r)` be the function's value after commit `c` and round `r`. Its update at that time is
//! `f(c, r) - f(c, r-1) - f(c-1, r) + f(c-1, r-1)`, and passes add a third direction. These
//! *corners* can all be read from the input's history, as only one commit is ever in flight. So
//! unlike differential's general `reduce`, this stores no output.

use std::sync::Arc;

use super::seen::Seen;
use super::{Rows, Run, Trace};
use crate::engine::time::{self, Diff, Tick, Time};

#[derive(Default)]
pub(in crate::engine) struct History {
    trace: Trace<Run>,
    /// Kept up only by `may_have`.
    seen: Seen,
}

impl History {
    pub fn runs(&self) -> Vec<Arc<Run>> {
        self.trace.batches()
    }

    /// For each of `rows`, false if it is certainly not in the history. If this is ever called, it must
    /// be for all rows before they are added.
    pub fn may_have(&mut self, rows: &Rows) -> Vec<bool> {
        if !self.seen.has_room_for(rows.len()) {
            let runs = self.runs();
            let known: usize = runs.iter().map(|run| run.len()).sum();
            self.seen = Seen::with_room_for(2 * (known + rows.len()));
            for run in runs {
                run.all().rows().for_each(|row| _ = self.seen.insert(run.values(row)));
            }
        }
        // A loop of its own, so that the cache misses overlap.
        rows.iter().map(|(row, _)| self.seen.insert(row)).collect()
    }

    pub fn add(&mut self, rows: Rows, now: Time) {
        let width = rows.width();
        if let Some(run) = Run::new(rows, width, now) {
            self.trace.insert(Arc::new(run), now);
        }
    }
}

/// One row's count at each corner. A set bit in the index goes one back: in commits, in passes or
/// in rounds.
#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Corners([Diff; 8]);

impl Corners {
    pub const SIGNS: [Diff; 8] = [1, -1, -1, 1, -1, 1, 1, -1];

    /// An update that counts only later in this commit goes to `revisits`. The function may change
    /// then, even if no new update arrives.
    #[inline]
    pub fn add(&mut self, (then, diff): (Time, Diff), now: Time, revisits: &mut Vec<Tick>) {
        let due = time::both(then.inner, now.inner);
        if due == now.inner {
            let is_earlier =
                |part: fn(Tick) -> u64| usize::from(part(then.inner) < part(now.inner));
            let back = usize::from(then.outer < now.outer)
                | is_earlier(time::pass) << 1
                | is_earlier(time::round) << 2;
            self.0[back] += diff;
        } else if !revisits.iter().any(|&sooner| time::both(sooner, due) == due) {
            // A visit at a tick before `due` will see this update again.
            revisits.retain(|&later| time::both(later, due) != later);
            revisits.push(due);
        }
    }

    /// Whether the count is positive, at each corner.
    #[inline]
    pub fn is_present(mut self) -> [bool; 8] {
        for bit in [1, 2, 4] {
            (0..8).filter(|it| it & bit == 0).for_each(|it| self.0[it] += self.0[it | bit]);
        }
        self.0.map(|count| count > 0)
    }
}
