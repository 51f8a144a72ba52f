//! What a match counts for. Each of its atoms is a sum of updates, and the match is their product:
//! counts multiply, and a product counts once all its factors do.

use differential_dataflow::consolidation::consolidate;

use super::search::{Search, needs_spellings};
use super::trie::Trie;
use crate::engine::store::Run;
use crate::engine::time::{self, Diff, Tick};
use crate::plan::Arg;
use crate::term::TermId;

impl<'a, 'o: 'a> Search<'a, 'o> {
    /// Every variable has a value that all positive atoms agree on. Returns whether to go on.
    #[inline]
    pub(super) fn conclude(&mut self) -> bool {
        let (query, program) = (self.query, self.program);
        let Some((run, row)) = self.changed else { return true };
        let mut is_negated = false;
        for (lookup, trie) in query.lookups.iter().zip(&mut self.tries).filter(|it| it.0.is_negated)
        {
            is_negated |= trie.find(&lookup.args, &self.values);
        }
        let first = (
            time::both(
                self.conclusions.outbox.now.inner,
                time::first_round(program.clause(self.step).stratum),
            ),
            if query.changed.is_negated { -run.stamp(row).1 } else { run.stamp(row).1 },
        );
        if is_negated && !program.plan.has_counts {
            // Nothing is ever taken back, so a negated row has been there from the start.
        } else if program.dictionary.datatypes().is_some() && self.has_respelled_row(run, row) {
            self.conclude_each_spelling(run, row, first);
        } else if program.plan.has_counts {
            self.multiply(first, |_| true);
            self.draw(None);
        } else if self.tests.is_empty() {
            self.conclusions.draw(self.step, &self.values, first.0, 1);
        } else {
            self.multiply(first, |_| false);
            self.draw(None);
        }
        self.effort += 1;
        self.matches += 1;
        // One changed row can have more matches than the memory holds.
        !self.matches.is_multiple_of(1 << 16)
            || program.guard.may_hold(self.conclusions.outbox.len())
    }

    fn has_respelled_row(&self, run: &Run, row: usize) -> bool {
        let mut spans =
            self.tries.iter().flat_map(Trie::matched).filter(|it| it.run.has_spellings());
        run.is_respelled(row) || spans.any(|span| span.rows().any(|row| span.run.is_respelled(row)))
    }

    /// Leaves in `stamps[0]` the product of `first` and some lookups, by whether they are negated.
    #[inline]
    fn multiply(&mut self, first: (Tick, Diff), is_included: impl Fn(bool) -> bool) {
        let [product, next] = &mut self.stamps;
        product.clear();
        product.push(first);
        for (lookup, trie) in self.query.lookups.iter().zip(&self.tries) {
            match (trie.matched(), &mut product[..]) {
                _ if !is_included(lookup.is_negated) => {}
                ([span], [only]) if span.len() == 1 && !lookup.is_negated => {
                    let (time, diff) = span.run.stamp(span.start);
                    *only = (time::both(only.0, time.inner), only.1 * diff);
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
                            (time::both(tick, time.inner), sign * count * diff)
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
        let (program, values, now) = (self.program, &self.values, self.conclusions.outbox.now);
        let mut bindings = spellings.unwrap_or(values);
        if !self.tests.is_empty() && !self.stamps[0].is_empty() {
            self.spelled.clear();
            self.spelled.extend_from_slice(bindings);
            if !program.completes(self.step, &mut self.spelled, now, |it| {
                needs_spellings(program, it, values)
            }) {
                return;
            }
            bindings = &self.spelled;
        }
        for &(tick, diff) in &self.stamps[0] {
            self.conclusions.draw(self.step, bindings, tick, diff);
        }
    }

    /// Each choice of a row for each atom is a match of its own, and gives each variable the spelling
    /// that `Dictionary::unify` picks.
    #[cold]
    fn conclude_each_spelling(&mut self, run: &Run, row: usize, (tick, diff): (Tick, Diff)) {
        let dictionary = &self.program.dictionary;
        let with = |bindings: &[TermId], args: &[Arg], terms: &[TermId]| {
            let mut bindings = bindings.to_vec();
            for (var, &term) in
                args.iter().zip(terms).filter_map(|(arg, term)| Some((arg.var()?, term)))
            {
                let known = Some(bindings[var]).filter(|&known| known != TermId::NONE);
                bindings[var] =
                    known.and_then(|known| dictionary.unify(known, term)).unwrap_or(term);
            }
            bindings
        };
        let given = if self.query.changed.is_negated { &[][..] } else { &self.query.changed.args };
        let first = with(&vec![TermId::NONE; self.values.len()], given, run.spelled(row));
        let mut choices = vec![((first, tick), diff)];
        for (lookup, trie) in
            self.query.lookups.iter().zip(&self.tries).filter(|it| !it.0.is_negated)
        {
            let rows =
                trie.matched().iter().flat_map(|span| span.rows().map(|row| (span.run, row)));
            let next = rows.flat_map(|(run, row)| {
                let (time, diff) = run.stamp(row);
                choices.iter().map(move |((bindings, tick), count)| {
                    let bindings = with(bindings, &lookup.args, run.spelled(row));
                    ((bindings, time::both(*tick, time.inner)), count * diff)
                })
            });
            choices = next.collect();
            consolidate(&mut choices);
        }
        for ((bindings, tick), diff) in choices {
            self.multiply((tick, diff), |is_negated| is_negated);
            self.draw(Some(&bindings));
        }
    }
}
