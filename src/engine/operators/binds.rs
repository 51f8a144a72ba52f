//! Runs a step's BINDs on many matches at once, so that their new terms take the dictionary's lock once.

use crate::engine::program::Program;
use crate::engine::time::{Diff, Tick, Time};
use crate::plan::{Step, Test};
use crate::term::{Computed, TermId};

/// Matches of all the atoms of one step, which wait for its `late_tests`.
#[derive(Default)]
pub(super) struct Unbound {
    /// Of one match after another.
    bindings: Vec<TermId>,
    /// A match that fails a test gets a count of 0.
    stamps: Vec<(Tick, Diff)>,
}

impl Unbound {
    pub fn push(&mut self, bindings: &[TermId], tick: Tick, diff: Diff) {
        self.bindings.extend_from_slice(bindings);
        self.stamps.push((tick, diff));
    }

    pub fn is_full(&self) -> bool {
        self.stamps.len() >= 1 << 10
    }

    /// Hands over the matches that pass, and forgets all.
    pub fn complete(
        &mut self,
        step: usize,
        program: &Program,
        now: Time,
        mut draw: impl FnMut(&[TermId], Tick, Diff),
    ) {
        if self.stamps.is_empty() {
            return;
        }
        let width = self.bindings.len() / self.stamps.len();
        for row in self.bindings.chunks_exact_mut(width) {
            program.computed_vars(step).iter().for_each(|&var| row[var] = TermId::NONE);
        }
        for test in program.late_tests(step) {
            let matches = self.bindings.chunks_exact_mut(width).zip(&mut self.stamps);
            let matches = matches.map(|(row, (_, diff))| (row, diff)).filter(|it| *it.1 != 0);
            match test.output() {
                Some(_) => bind(test, &program.plan.steps[step], matches, program, now),
                None => {
                    let failed = matches.filter(|(row, _)| !program.holds(step, test, row));
                    failed.for_each(|(_, diff)| *diff = 0);
                }
            }
        }
        let matches = self.bindings.chunks_exact(width).zip(self.stamps.drain(..));
        matches.filter(|it| it.1.1 != 0).for_each(|(row, (tick, diff))| draw(row, tick, diff));
        self.bindings.clear();
    }
}

fn bind<'a>(
    test: &Test,
    step: &Step,
    mut matches: impl Iterator<Item = (&'a mut [TermId], &'a mut Diff)>,
    Program { guard, dictionary, .. }: &Program,
    now: Time,
) {
    /// The guard must hear of long terms before they fill the memory.
    const MOST_BYTES: usize = 1 << 20;
    let rule = &step.clause.rules[0];
    loop {
        let (mut waiting, mut values, mut bytes) = (Vec::new(), Vec::new(), 0);
        while bytes < MOST_BYTES
            && let Some((row, diff)) = matches.next()
        {
            let count = std::mem::take(diff);
            let compute = || guard.unless_failed(rule, test.compute(row, dictionary));
            let Some(value) = (!guard.is_tripped()).then(compute).flatten() else { continue };
            bytes += Computed::text(&value).map_or(0, str::len);
            waiting.push((row, diff, count));
            values.push(value);
        }
        if values.is_empty() {
            return;
        }
        let (ids, new) = guard.unless_failed(rule, dictionary.intern_computed(&values));
        if test.is_formula() {
            guard.computed(step, values.len(), new, now);
        }
        for ((row, diff, count), id) in waiting.into_iter().zip(ids) {
            *diff = if test.assign(row, id, dictionary) { count } else { 0 };
        }
    }
}
