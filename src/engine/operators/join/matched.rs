//! What a match counts for. Each of its atoms is a sum of updates, and the match is their product:
//! counts multiply, and a product counts once all its factors do.

use differential_dataflow::consolidation::consolidate;

use super::search::{Search, needs_spellings};
use super::spellings::Choice;
use crate::engine::operators::binds::Unbound;
use crate::engine::operators::conclude::Conclusions;
use crate::engine::time::{self, Diff, Tick};
use crate::limits::MAX_DERIVATIONS;
use crate::plan::Lookup;
use crate::term::TermId;

impl<'a, 'o: 'a> Search<'a, 'o> {
    /// Every variable has a value that all positive atoms agree on. Returns whether to go on.
    #[inline]
    pub(super) fn conclude(&mut self) -> bool {
        let (query, program, unsummed) = (self.route.query, self.program, self.unsummed.clone());
        self.effort += 1;
        self.matches += 1;
        if self.summing.is_some()
            && let Some(summing) = self.summing.take()
        {
            return self.add_to_sums(summing);
        }
        let mut is_negated = false;
        for (lookup, trie) in
            query.lookups.iter().zip(&mut self.route.tries).filter(|it| it.0.is_negated)
        {
            is_negated |= trie.find(&lookup.args, &self.values);
        }
        if is_negated && !program.plan.has_counts {
            // Nothing is ever taken back, so a negated row has been there from the start.
        } else if let Some(choices) = self.respellings(&(0..usize::MAX)) {
            self.conclude_each_spelling(choices);
        } else if program.plan.has_counts || !self.tests.is_empty() {
            self.multiply(self.stamp, |it| it.is_negated || unsummed.contains(&it.depth));
            self.draw(None);
        } else {
            self.conclusions.draw(self.step, &self.values, self.stamp.0, 1);
        }
        // One changed row can have more matches than the memory holds.
        !self.matches.is_multiple_of(1 << 16)
            || program.guard.may_hold(self.conclusions.outbox.len())
    }

    /// Leaves in `stamps[0]` the product of `first` and some lookups.
    #[inline]
    pub(super) fn multiply(&mut self, first: (Tick, Diff), is_included: impl Fn(&Lookup) -> bool) {
        let [product, next] = &mut self.stamps;
        product.clear();
        product.push(first);
        for (lookup, trie) in self.route.query.lookups.iter().zip(&self.route.tries) {
            match (trie.matched(), &mut product[..]) {
                _ if !is_included(lookup) => {}
                ([span], [only]) if span.len() == 1 && !lookup.is_negated => {
                    let (time, diff) = span.run.stamp(span.start);
                    *only = (time::both(only.0, time.inner), bounded(only.1, diff));
                }
                (spans, _) => {
                    // A negated atom is one less its rows.
                    let sign = if lookup.is_negated { -1 } else { 1 };
                    next.clear();
                    next.extend(product.iter().filter(|_| lookup.is_negated));
                    for (time, diff) in
                        spans.iter().flat_map(|it| it.rows().map(|row| it.run.stamp(row)))
                    {
                        let times = |&(tick, count): &(Tick, Diff)| {
                            (time::both(tick, time.inner), bounded(count, sign * diff))
                        };
                        next.extend(product.iter().map(times));
                    }
                    consolidate(next);
                    std::mem::swap(product, next);
                }
            }
        }
    }

    /// Concludes with the stamps in `stamps[0]`, and with the values or these spellings of them.
    #[inline]
    fn draw(&mut self, spellings: Option<&[TermId]>) {
        let (program, step, values) = (self.program, self.step, &self.values);
        let bindings = spellings.unwrap_or(values);
        let mut due = program.early_tests(step).filter(|it| needs_spellings(program, it, values));
        if self.stamps[0].is_empty() || !due.all(|test| program.holds(step, test, bindings)) {
            return;
        }
        for &(tick, diff) in &self.stamps[0] {
            match &mut self.unbound {
                Some(unbound) => unbound.push(bindings, tick, diff),
                None => draw_counted(
                    &mut self.conclusions,
                    &mut self.net_matches,
                    step,
                    bindings,
                    (tick, diff),
                ),
            }
        }
        if self.unbound.as_ref().is_some_and(Unbound::is_full) {
            self.run_binds();
        }
    }

    /// The last matches are lost without this.
    pub fn run_binds(&mut self) {
        let Self { program, step, unbound: Some(unbound), conclusions, net_matches, .. } = self
        else {
            return;
        };
        unbound.complete(*step, program, conclusions.outbox.now, |bindings, tick, diff| {
            draw_counted(conclusions, net_matches, *step, bindings, (tick, diff));
        });
    }

    #[cold]
    fn conclude_each_spelling(&mut self, choices: Vec<Choice>) {
        let mut bindings = self.values.clone();
        for ((spellings, tick), diff) in choices {
            let needed = self.route.query.needed.iter();
            needed.zip(spellings).for_each(|(&var, term)| bindings[var] = term);
            self.multiply((tick, diff), |it| it.is_negated);
            self.draw(Some(&bindings));
        }
    }
}

#[inline]
fn draw_counted(
    conclusions: &mut Conclusions<'_>,
    net_matches: &mut Diff,
    step: usize,
    bindings: &[TermId],
    (tick, diff): (Tick, Diff),
) {
    let program = conclusions.program;
    if diff.abs() > MAX_DERIVATIONS && program.plan.has_counts {
        return program.guard.trip_on_count(&program.clause(step).rules[0]);
    }
    *net_matches = net_matches.saturating_add(diff);
    conclusions.draw(step, bindings, tick, diff);
}

/// A product that is too large stays so, and leaves room to add such products up.
#[inline]
pub(super) fn bounded(a: Diff, b: Diff) -> Diff {
    a.saturating_mul(b).clamp(-2 * MAX_DERIVATIONS, 2 * MAX_DERIVATIONS)
}
