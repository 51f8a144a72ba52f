//! Ends a query that takes too long or holds too much.
//!
//! spareval looks at its cancellation token only when it scans, which a hash join or a sort does not
//! do, and it collects errors rather than stopping at them. So each copy of a term counts as a step,
//! and a query that is over its budget is unwound from there.

use std::cell::{Cell, RefCell};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::Error;

#[derive(Clone, Default)]
pub(crate) struct Budget {
    pub time: Option<Duration>,
    /// How many terms may be held at once, to sort, group or join.
    pub terms: Option<usize>,
    /// Set when nobody waits for the answer any more.
    pub is_abandoned: Arc<AtomicBool>,
}

thread_local! {
    static RUNNING: RefCell<Option<(Budget, Instant)>> = const { RefCell::new(None) };
    static STEPS: Cell<usize> = const { Cell::new(0) };
    static HELD: Cell<usize> = const { Cell::new(0) };
}

impl Budget {
    pub(super) fn enforce<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        RUNNING.set(Some((self.clone(), Instant::now())));
        HELD.set(0);
        let result = catch_unwind(AssertUnwindSafe(work));
        RUNNING.set(None);
        result.unwrap_or_else(|payload| {
            Err(*payload.downcast::<Error>().unwrap_or_else(|panic| resume_unwind(panic)))
        })
    }

    /// The error for work that began at `start`, if it must end now.
    pub fn overrun(&self, start: Instant) -> Option<Error> {
        let is_late = self.time.is_some_and(|limit| start.elapsed() >= limit);
        (is_late || self.is_abandoned.load(Ordering::Relaxed)).then(|| self.timed_out())
    }

    pub fn timed_out(&self) -> Error {
        let seconds = self.time.unwrap_or_default().as_secs_f64();
        let cause = format!("it took more than {seconds} s, the limit set by --query-timeout");
        Error::io("the query was stopped", io::Error::new(io::ErrorKind::TimedOut, cause))
    }
}

/// Ends the running query. Unlike a panic, this prints nothing.
pub(super) fn give_up(error: Error) -> ! {
    resume_unwind(Box::new(error))
}

#[inline]
pub(super) fn step() {
    const STEPS_BETWEEN_CHECKS: usize = 512;
    STEPS.set(STEPS.get().wrapping_add(1));
    if STEPS.get().is_multiple_of(STEPS_BETWEEN_CHECKS) {
        check();
    }
}

#[cold]
fn check() {
    let overrun = RUNNING.with_borrow(|running| {
        let (budget, start) = running.as_ref()?;
        let too_many = budget.terms.filter(|&limit| HELD.get() > limit).map(|limit| {
            Error::Limit(format!(
                "the query holds more than {limit} terms at once, which is the limit"
            ))
        });
        too_many.or_else(|| budget.overrun(*start))
    });
    if let Some(error) = overrun {
        give_up(error);
    }
}

/// Counts as so many held terms for as long as it lives.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Held(u32);

impl Held {
    #[inline]
    pub fn new(terms: u32) -> Self {
        step();
        HELD.set(HELD.get().wrapping_add(terms as usize));
        Self(terms)
    }
}

impl Clone for Held {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(self.0)
    }
}

impl Drop for Held {
    #[inline]
    fn drop(&mut self) {
        HELD.set(HELD.get().wrapping_sub(self.0 as usize));
    }
}
