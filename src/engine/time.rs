//! When an update takes effect: in a commit, a pass of a loop, and a round of that pass.
//!
//! An update counts at every time that is no earlier in any of the three. Work is done in the
//! order of commit, then pass, then round, which is the order that timely sees.

use timely::order::Product;

use crate::limits::MAX_STRATA;

/// The number of a commit.
pub(super) type Epoch = u64;
/// A pass in the high bits, and a round in the others. It is 0 outside loops.
pub(super) type Tick = u64;
pub(super) type Time = Product<Epoch, Tick>;
/// A count of derivations. A join multiplies counts, so 32 bits could wrap on modest data.
pub(super) type Diff = i64;

const ROUND_BITS: u32 = 44;
/// A stratum is a stretch of rounds, long enough for all of them.
const STRATUM_SHIFT: u32 = 32;
pub(super) const LAST_PASS: u64 = Tick::MAX >> ROUND_BITS;

pub(super) fn tick(pass: u64, round: u64) -> Tick {
    pass << ROUND_BITS | round
}

#[inline]
pub(super) fn pass(tick: Tick) -> u64 {
    tick >> ROUND_BITS
}

#[inline]
pub(super) fn round(tick: Tick) -> u64 {
    tick & ((1 << ROUND_BITS) - 1)
}

/// Strata beyond the last share it, and start at once, as those that need not wait do.
pub(super) fn first_round(stratum: u64) -> u64 {
    const { assert!(MAX_STRATA < 1 << (ROUND_BITS - STRATUM_SHIFT)) };
    stratum.min(MAX_STRATA as u64) << STRATUM_SHIFT
}

pub(super) fn stratum(tick: Tick) -> u64 {
    round(tick) >> STRATUM_SHIFT
}

/// The first tick at which updates of both count.
#[inline]
pub(super) fn both(a: Tick, b: Tick) -> Tick {
    tick(pass(a).max(pass(b)), round(a).max(round(b)))
}

/// The times of timely's two kinds of scope.
pub(super) trait ScopeTime: timely::progress::Timestamp + Copy {
    fn at(time: Time) -> Self;
    fn time(self) -> Time;
}

impl ScopeTime for Epoch {
    fn at(time: Time) -> Self {
        debug_assert_eq!(time.inner, 0, "only a loop has rounds");
        time.outer
    }

    fn time(self) -> Time {
        Time::new(self, 0)
    }
}

impl ScopeTime for Time {
    fn at(time: Time) -> Self {
        time
    }

    fn time(self) -> Time {
        self
    }
}

/// The first round in which the updates so far sum to something.
pub(super) fn first_round_held<R: Copy + Ord>(
    in_order: impl Iterator<Item = (R, Diff)>,
) -> Option<R> {
    let (mut updates, mut count) = (in_order.peekable(), 0);
    while let Some((round, diff)) = updates.next() {
        count += diff;
        if count > 0 && updates.peek().is_none_or(|next| next.0 != round) {
            return Some(round);
        }
    }
    None
}
