//! Finds all matches of one query that contain a changed row, depth first.
//!
//! For each variable, the atoms that have it take turns to skip to each other's next value
//! (Veldhuizen's leapfrog). That costs about as much as the atom with the fewest values has, so an
//! atom with a hub is only ever searched, never listed.

use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};

use super::memo::{Known, Outcome, Summing};
use super::routes::{Route, Standing};
use super::spellings::Summed;
use super::trie::seek;
use crate::engine::operators::binds::Unbound;
use crate::engine::operators::conclude::Conclusions;
use crate::engine::program::Program;
use crate::engine::store::{Run, Span};
use crate::engine::time::{self, Diff, Tick};
use crate::plan::{Arg, Level, Test};
use crate::term::TermId;

pub(super) struct Search<'a, 'o> {
    pub(super) program: &'o Program,
    pub(super) step: usize,
    pub(super) route: Route<'a>,
    pub(super) other_routes: VecDeque<Route<'a>>,
    pub(super) standing: Standing,
    /// In a race, the effort at which to give up. Nothing is concluded then.
    pub(super) budget: Option<usize>,
    pub(super) tests: &'o [Test],
    /// By variable. A literal is there as its value.
    pub(super) values: Vec<TermId>,
    /// The changed row, unless it is part of a sum.
    pub(super) changed: Option<(&'a Run, usize)>,
    /// The lookups, by their depth, that are not part of a sum.
    pub(super) unsummed: Range<usize>,
    /// The spellings of the others.
    pub(super) summed: Summed,
    /// Of the changed row and the other lookups.
    pub(super) stamp: (Tick, Diff),
    pub(super) conclusions: Conclusions<'o>,
    /// If the step has a BIND.
    pub(super) unbound: Option<Unbound>,
    pub(super) summing: Option<Summing<'a>>,
    /// The values that led to a match, for each level that may be remembered.
    pub(super) survivors: Vec<TermId>,
    /// Buffers, to spare allocations.
    pub(super) row: Vec<TermId>,
    pub(super) stamps: [Vec<(Tick, Diff)>; 2],
    pub effort: usize,
    /// An estimate of the effort that has been put off.
    pub(super) deferred_effort: usize,
    pub matches: usize,
    /// The sum of the counts that were concluded with.
    pub net_matches: Diff,
}

/// An atom's rows that are yet to offer a value.
pub(super) struct Cursor<'a> {
    pub trie: usize,
    pub column: usize,
    pub spans: Vec<Span<'a>>,
}

/// There is no match, and only the values of so many first levels are to blame.
pub(super) struct DeadEnd(pub usize);

/// How one level is going.
struct Attempts {
    depth: usize,
    has_match: bool,
    useful_effort: usize,
}

impl<'a, 'o: 'a> Search<'a, 'o> {
    /// There must be a route.
    pub fn new(
        step: usize,
        mut routes: VecDeque<Route<'a>>,
        standing: Standing,
        conclusions: Conclusions<'o>,
    ) -> Self {
        let (program, clause) = (conclusions.program, conclusions.program.clause(step));
        routes.rotate_left(standing.route);
        Self {
            program,
            step,
            route: routes.pop_front().expect("a query has an order"),
            other_routes: routes,
            standing,
            budget: None,
            tests: &clause.tests,
            values: vec![TermId::NONE; clause.variables.len()],
            changed: None,
            conclusions,
            unsummed: 0..usize::MAX,
            summed: Summed::default(),
            stamp: (0, 0),
            unbound: program.late_tests(step).next().map(|_| Unbound::default()),
            summing: None,
            row: Vec::new(),
            stamps: Default::default(),
            survivors: Vec::new(),
            effort: 0,
            deferred_effort: 0,
            matches: 0,
            net_matches: 0,
        }
    }

    /// Other workers' mail piles up while this one works.
    pub fn should_pause(&self, earlier_effort: usize) -> bool {
        self.conclusions.outbox.is_full() || earlier_effort + self.effort > 1 << 19
    }

    #[inline]
    pub(super) fn is_over_budget(&self) -> bool {
        self.budget.is_some_and(|budget| self.effort > budget)
    }

    pub(super) fn start_from(&mut self, run: &'a Run, row: usize) {
        let (query, values) = (self.route.query, &mut self.values);
        let columns = || query.changed.args.iter().zip(run.values(row));
        for (arg, &value) in columns() {
            if let Arg::Var(var) = *arg {
                values[var] = value;
            }
        }
        self.effort += 1;
        let first_round = time::first_round(self.program.clause(self.step).stratum);
        let (tick, diff) =
            (time::both(self.conclusions.outbox.now.inner, first_round), run.stamp(row).1);
        self.stamp = (tick, if query.changed.is_negated { -diff } else { diff });
        (self.changed, self.unsummed, self.summed.before) = (Some((run, row)), 0..usize::MAX, None);
        let mut lookups = query.lookups.iter().zip(&mut self.route.tries);
        // The first check is for a variable that the atom has twice.
        if columns().all(|(arg, &value)| arg.resolve(values) == value)
            && lookups.all(|(it, trie)| it.is_negated || trie.start(&it.args[..it.known], values))
            && self.may_pass(&query.first_tests)
        {
            _ = self.extend(0);
        }
    }

    #[inline]
    fn may_pass(&self, tests: &[usize]) -> bool {
        tests.iter().map(|&test| &self.tests[test]).all(|test| {
            needs_spellings(self.program, test, &self.values)
                || self.program.holds(self.step, test, &self.values)
        })
    }

    pub(super) fn extend(&mut self, depth: usize) -> Result<(), DeadEnd> {
        let Some(level) = self.route.query.levels.get(depth) else {
            return if self.budget.is_some() || self.conclude() { Ok(()) } else { Err(DeadEnd(0)) };
        };
        if self.put_off(level, depth) {
            return Ok(());
        }
        let mut known = self.recall(level, depth);
        let sums = match known {
            _ if self.budget.is_some() => None,
            Some(Known::Prolific { searches, effort }) if is_power_of_four(searches) => {
                let sums = self.sum_matches(level, depth, effort);
                known = self.recall(level, depth);
                sums
            }
            Some(Known::Summed(ref sums)) => Some(sums.clone()),
            _ => None,
        };
        match sums {
            Some(sums) => self.replay(level, depth, &sums),
            None => self.search(level, depth, known),
        }
    }

    #[inline]
    pub(super) fn search(
        &mut self,
        level: &Level,
        depth: usize,
        known: Option<Known>,
    ) -> Result<(), DeadEnd> {
        let (effort, matches, survivors) = (self.effort, self.matches, self.survivors.len());
        let deferred_effort = self.deferred_effort;
        let mut attempts = Attempts { depth, has_match: false, useful_effort: 0 };
        let flow = match &known {
            Some(Known::Survivors(values)) => {
                values.iter().try_for_each(|&it| self.attempt(it, false, &mut attempts))
            }
            _ => self.enumerate(level, &mut attempts),
        };
        let flow = if self.is_over_budget() { ControlFlow::Break(DeadEnd(0)) } else { flow };
        if flow.is_continue() {
            let outcome = Outcome {
                matches: self.matches - matches,
                effort: self.effort - effort,
                useful_effort: attempts.useful_effort,
                first_survivor: survivors,
                deferred_effort: self.deferred_effort - deferred_effort,
            };
            self.review(level, depth, known, outcome);
        }
        self.survivors.truncate(survivors);
        match flow {
            ControlFlow::Break(dead_end) => Err(dead_end),
            ControlFlow::Continue(()) if attempts.has_match => Ok(()),
            ControlFlow::Continue(()) => Err(DeadEnd(level.depends_on)),
        }
    }

    fn enumerate(&mut self, level: &Level, attempts: &mut Attempts) -> ControlFlow<DeadEnd> {
        // An atom that has no value yet is spread over shards, and cannot skip ahead. It offers
        // the values only if it is the smallest, and else it checks them.
        let rows = |&&(trie, column): &&(usize, usize)| self.route.tries[trie].rows_for(column);
        if self.route.cursors[attempts.depth].len() < level.places.len()
            && let Some(&(trie, 0)) = level.places.iter().min_by_key(rows)
        {
            return self.route.tries[trie].shards().try_for_each(|mut spans| {
                let mut least = TermId::NONE;
                while let Some(value) = seek(&mut spans, 0, least) {
                    self.attempt(value, false, attempts)?;
                    least = TermId::from_bits(value.bits() + 1);
                }
                ControlFlow::Continue(())
            });
        }
        let mut cursors = std::mem::take(&mut self.route.cursors[attempts.depth]);
        for Cursor { trie, column, spans } in &mut cursors {
            spans.clear();
            spans.extend(self.route.tries[*trie].levels[*column - 1].iter().copied());
        }
        let mut flow = ControlFlow::Continue(());
        while flow.is_continue()
            && let Some(value) = self.next_common_value(&mut cursors)
        {
            for Cursor { trie, column, spans } in &mut cursors {
                let found = &mut self.route.tries[*trie].levels[*column];
                found.clear();
                found.extend(
                    spans.iter_mut().map(|it| it.take(*column, value)).filter(|it| it.len() > 0),
                );
            }
            flow = self.attempt(value, true, attempts);
        }
        self.route.cursors[attempts.depth] = cursors;
        flow
    }

    #[inline]
    fn next_common_value(&mut self, cursors: &mut [Cursor<'a>]) -> Option<TermId> {
        let (mut value, mut agreed, mut turn) = (TermId::NONE, 0, 0);
        while agreed < cursors.len() {
            let next = seek(&mut cursors[turn].spans, cursors[turn].column, value)?;
            agreed = if next == value { agreed + 1 } else { 1 };
            turn = if turn + 1 == cursors.len() { 0 } else { turn + 1 };
            value = next;
            self.effort += 1;
            if self.is_over_budget() {
                return None;
            }
        }
        Some(value)
    }

    /// `is_agreed` says that the cursors have already narrowed their atoms to the value.
    #[inline]
    fn attempt(
        &mut self,
        value: TermId,
        is_agreed: bool,
        attempts: &mut Attempts,
    ) -> ControlFlow<DeadEnd> {
        let level = &self.route.query.levels[attempts.depth];
        self.values[level.var] = value;
        self.effort += 1;
        if self.is_over_budget() {
            return ControlFlow::Break(DeadEnd(0));
        }
        let mut unchecked = level.places.iter().filter(|&&(_, column)| !is_agreed || column == 0);
        if !unchecked.all(|&(trie, column)| self.route.tries[trie].narrow(column, value))
            || !self.may_pass(&level.tests)
        {
            return ControlFlow::Continue(());
        }
        let effort = self.effort;
        match self.extend(attempts.depth + 1) {
            Ok(()) => {
                attempts.has_match = true;
                attempts.useful_effort += self.effort - effort;
                self.survivors.extend((level.context.is_some() && level.can_fail).then_some(value));
            }
            // No other value of this level would fare better.
            Err(DeadEnd(levels)) if levels <= attempts.depth => {
                return ControlFlow::Break(DeadEnd(levels));
            }
            Err(_) => {}
        }
        ControlFlow::Continue(())
    }
}

fn is_power_of_four(number: usize) -> bool {
    number.is_power_of_two() && number.ilog2().is_multiple_of(2)
}

/// If so, the test waits for a whole match. A variable's spelling depends on all rows that have it.
#[inline]
pub(super) fn needs_spellings(program: &Program, test: &Test, values: &[TermId]) -> bool {
    test.reads_spellings() && test.vars().any(|var| program.has_spellings(values[var]))
}
