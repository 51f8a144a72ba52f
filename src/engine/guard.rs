//! Stops a commit that would never end, or would fill the memory, and says which rule is to blame.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicIsize, Ordering};

use parking_lot::Mutex;

use super::growth::Growth;
use super::time::Time;
use crate::limits::{
    BYTES_PER_INVENTED, INVENTED_PER_GENERATION, MAX_DERIVATIONS, MAX_INVENTED, MAX_MATCHES,
    UPDATES_PER_INVENTED,
};
use crate::plan::{Plan, RelationId, Step};
use crate::term::NewTerms;
use crate::{Error, Limit};

/// Terms that are invented in more rounds than this are taken to come from a recursion.
const GENERATIONS_OF_A_RECURSION: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub triples: Option<usize>,
    pub invented: Option<usize>,
}

pub(super) struct Guard {
    limits: Limits,
    /// Once set, workers stop stepping.
    is_tripped: AtomicBool,
    /// Whether invented terms lead to further ones.
    is_generating: AtomicBool,
    tally: Mutex<Tally>,
    updates: AtomicIsize,
    /// Of all commits so far.
    matches: AtomicI64,
    /// Whether this commit has a limit on its work. Only then is its growth kept up.
    counts_work: AtomicBool,
    growth: Growth,
}

/// Of the commit in flight.
#[derive(Default)]
struct Tally {
    /// Nothing is limited while the engine rebuilds a state that it has held before.
    allowance: Option<usize>,
    work_limit: Option<usize>,
    by_rule: HashMap<String, usize>,
    invented: NewTerms,
    generations: usize,
    generating_stage: usize,
    last_round: Time,
    cause: Option<Error>,
}

impl Guard {
    pub fn new(limits: Limits, plan: &Plan) -> Self {
        Self {
            limits,
            is_tripped: AtomicBool::new(false),
            is_generating: AtomicBool::new(false),
            tally: Mutex::default(),
            updates: AtomicIsize::new(0),
            matches: AtomicI64::new(0),
            counts_work: AtomicBool::new(false),
            growth: Growth::new(plan),
        }
    }

    /// `asserted` is about how many triples there are. Without it, the commit has no limits.
    pub fn begin_commit(&self, asserted: Option<usize>, work_limit: Option<usize>) {
        let allowance = asserted
            .map(|count| self.limits.invented.unwrap_or(MAX_INVENTED.0 + MAX_INVENTED.1 * count));
        *self.tally.lock() = Tally { allowance, work_limit, ..Tally::default() };
        self.updates.store(0, Ordering::Relaxed);
        self.growth.clear();
        self.counts_work.store(self.limits.triples.or(work_limit).is_some(), Ordering::Relaxed);
        self.is_generating.store(false, Ordering::Relaxed);
        self.is_tripped.store(false, Ordering::Release);
    }

    pub fn is_tripped(&self) -> bool {
        self.is_tripped.load(Ordering::Acquire)
    }

    pub fn trip(&self, cause: Error) {
        self.tally.lock().cause.get_or_insert(cause);
        self.is_tripped.store(true, Ordering::Release);
    }

    pub fn trip_on_cycle(&self, rules: &str) {
        self.trip(Limit::Cycle.error(format_args!(
            "with this data, a rule depends on its own result through negation or an aggregate, so it has \
             no one meaning; the cycle passes through {rules}"
        )));
    }

    pub fn trip_on_count(&self, rule: &str) {
        self.trip(Limit::Matches.error(format_args!(
            "the rule {rule} derives one result in more than {MAX_DERIVATIONS} ways, which is the limit; \
             give a part of its body a helper relation"
        )));
    }

    /// A rule has gained so many matches, or lost them.
    pub fn matched(&self, rule: &str, count: i64) {
        let total = || self.matches.fetch_add(count, Ordering::Relaxed).saturating_add(count);
        if count != 0 && total().saturating_abs() > MAX_MATCHES {
            self.trip(Limit::Matches.error(format_args!(
                "with the rule {rule}, the rules have more than {MAX_MATCHES} matches, which is the limit; \
                 give a part of its body a helper relation"
            )));
        }
    }

    /// For when the workers start again from nothing.
    pub fn forget_matches(&self) {
        self.matches.store(0, Ordering::Relaxed);
    }

    /// An expression that fails stops the commit. In a state that has held before, it has no value.
    pub fn unless_failed<T: Default>(&self, rule: &str, result: Result<T, Error>) -> T {
        result.unwrap_or_else(|error| {
            let is_limited = self.tally.lock().allowance.is_some();
            if is_limited {
                let limit = error.limit().unwrap_or(Limit::Expression);
                self.trip(limit.error(format_args!("the rule {rule} was stopped: {error}")));
            }
            T::default()
        })
    }

    /// Why the guard has tripped, if it has.
    pub fn take_cause(&self) -> Option<Error> {
        self.tally.lock().cause.take()
    }

    /// An operator of this stage is about to work, so any recursion before it has ended.
    pub fn reach(&self, stage: usize) {
        if self.is_generating.load(Ordering::Relaxed) {
            let mut tally = self.tally.lock();
            if stage > tally.generating_stage {
                tally.generations = 0;
                self.is_generating.store(false, Ordering::Relaxed);
            }
        }
    }

    /// A step has computed so many terms, some of them new.
    pub fn computed(&self, step: &Step, count: usize, new: NewTerms, round: Time) {
        // Nothing stores the matches, but a rule that never ends may have far more of them than it
        // has terms.
        if self.is_generating.load(Ordering::Relaxed) {
            self.stored((count - new.count) as isize);
        }
        if new.count == 0 {
            return;
        }
        let mut tally = self.tally.lock();
        let Some(allowance) = tally.allowance else { return };
        *tally.by_rule.entry(step.clause.rules[0].clone()).or_default() += new.count;
        tally.invented += new;
        if step.is_recursive {
            let is_next = std::mem::replace(&mut tally.last_round, round) != round;
            tally.generations += usize::from(is_next);
            tally.generating_stage = step.stage;
        }
        self.is_generating.store(tally.generations > GENERATIONS_OF_A_RECURSION, Ordering::Relaxed);
        // Rounds are slow, so large data must not put off the error for long.
        let for_generations = self.limits.invented.unwrap_or(allowance.min(3 * MAX_INVENTED.0));
        let excess = if tally.invented.count > allowance {
            format!("{allowance} new terms")
        } else if tally.invented.bytes
            > allowance.max(MAX_INVENTED.0).saturating_mul(BYTES_PER_INVENTED)
        {
            format!("{} bytes of new terms", tally.invented.bytes)
        } else if tally.generations > for_generations.max(MAX_INVENTED.0) / INVENTED_PER_GENERATION
        {
            format!("{} terms that each led to the next", tally.generations - 1)
        } else {
            return;
        };
        let cause = tally.blame(&excess);
        drop(tally);
        self.trip(cause);
    }

    /// So many rows were derived for a relation.
    pub fn grow(&self, relation: RelationId, count: usize) {
        if self.counts_work.load(Ordering::Relaxed) {
            self.growth.add(relation, count);
        }
    }

    /// Whether the commit may go on with so many rows on their way to a relation.
    pub fn may_hold(&self, count: usize) -> bool {
        self.stored(count as isize);
        self.stored(-(count as isize));
        !self.is_tripped()
    }

    /// The operators have grown by `count` updates. They bound the memory, but count more than the closure's
    /// triples; those are counted exactly once the commit is complete.
    pub fn stored(&self, count: isize) {
        const SLACK: (usize, usize) = (1 << 22, 16);
        let updates = (count + self.updates.fetch_add(count, Ordering::Relaxed)).max(0) as usize;
        if updates <= SLACK.0 {
            return;
        }
        let tally = self.tally.lock();
        let Some(allowance) = tally.allowance else { return };
        let cause = match self.limits.triples {
            Some(limit) if updates > limit.saturating_mul(SLACK.1).saturating_add(SLACK.0) => {
                let allowed = format!("a limit of {limit} triples allows for");
                self.too_much_work(updates, &allowed, "raise the limit on triples")
            }
            _ if tally.generations > GENERATIONS_OF_A_RECURSION
                && updates > allowance.max(MAX_INVENTED.0).saturating_mul(UPDATES_PER_INVENTED) =>
            {
                tally.blame(&format!("{updates} derivations"))
            }
            None if tally.work_limit.is_some_and(|limit| updates > limit) => self.too_much_work(
                updates,
                "one commit may store",
                "set a limit on triples that the memory can hold",
            ),
            _ => return,
        };
        drop(tally);
        self.trip(cause);
    }

    /// The closure's size is not known yet, so this claims nothing about it.
    fn too_much_work(&self, updates: usize, allowed: &str, remedy: &str) -> Error {
        let stopped =
            format!("reasoning was stopped after {updates} derivations, more than {allowed}");
        Limit::Derivations.error(match self.growth.largest_helper() {
            Some(helper) => format!(
                "{stopped}; most are not triples but helper relations and intermediate results, above \
                 all {helper}; make the rules match less, or {remedy}"
            ),
            None => format!(
                "{stopped}; most are of triples, so either the data blows up the closure, or the rules \
                 derive the same triples in many ways; if that is meant, {remedy}"
            ),
        })
    }
}

impl Tally {
    fn blame(&self, excess: &str) -> Error {
        let most = self.by_rule.values().max().copied().unwrap_or(0);
        let mut rules: Vec<&str> =
            self.by_rule.iter().filter(|it| 4 * it.1 >= most).map(|it| it.0.as_str()).collect();
        rules.sort_unstable();
        Limit::Invented.error(format_args!(
            "the rule {} seems never to end: one commit reached the limit of {excess}; if it does end, raise the limit on invented terms",
            rules.join(", ")
        ))
    }
}

pub(crate) fn too_many_triples(limit: usize) -> Error {
    Limit::Triples
        .error(format_args!("the closure has more than {limit} triples, which is the limit"))
}
