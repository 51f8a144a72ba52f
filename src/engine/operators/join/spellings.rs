//! Literals that match by value, and are not spelled as their values.
//!
//! A search binds values. Each choice of a row for each atom is a match of its own, and gives each
//! variable the spelling that `Dictionary::unify` picks. Only those of `Query::needed` are worked out.

use std::ops::Range;

use differential_dataflow::consolidation::consolidate;

use super::matched::bounded;
use super::search::Search;
use crate::engine::store::Run;
use crate::engine::time::{self, Diff, Tick};
use crate::plan::{Arg, Lookup};
use crate::term::TermId;

/// For each needed variable, its spelling in some of the atoms, or `NONE` if they lack it.
pub(super) type Spellings = Box<[TermId]>;
pub(super) type Choice = ((Spellings, Tick), Diff);

/// Of the atoms before and after the unsummed ones. Nothing stands for the values themselves.
#[derive(Default)]
pub(super) struct Summed {
    pub before: Option<Spellings>,
    pub after: Option<Spellings>,
}

impl<'a, 'o: 'a> Search<'a, 'o> {
    /// The ways in which the positive atoms of these depths spell the match, unless all spell it as
    /// its values. The changed row has depth 0.
    #[inline]
    pub(super) fn respellings(&self, depths: &Range<usize>) -> Option<Vec<Choice>> {
        let is_by_value = self.program.dictionary.datatypes().is_some();
        (is_by_value && self.is_respelled(depths)).then(|| self.choices(depths))
    }

    #[inline]
    fn is_respelled(&self, depths: &Range<usize>) -> bool {
        let query = self.route.query;
        let differs = |lookup: &Lookup, run: &Run, row: usize| {
            let columns = || lookup.args.iter().zip(run.values(row).iter().zip(run.spelled(row)));
            run.is_respelled(row)
                && columns().any(|(arg, (value, term))| value != term && self.place(arg).is_some())
        };
        let is_changed_row = |(run, row)| differs(&query.changed, run, row);
        let mut lookups = query.lookups.iter().zip(&self.route.tries).filter(|(it, _)| {
            !it.is_negated && depths.contains(&it.depth) && self.unsummed.contains(&it.depth)
        });
        self.summed.after.is_some()
            || (depths.start == 0
                && (self.summed.before.is_some() || self.changed.is_some_and(is_changed_row)))
            || lookups.any(|(lookup, trie)| {
                let mut spans = trie.matched().iter().filter(|it| it.run.has_spellings());
                spans.any(|span| span.rows().any(|row| differs(lookup, span.run, row)))
            })
    }

    fn place(&self, arg: &Arg) -> Option<usize> {
        self.route.query.needed.binary_search(&arg.var()?).ok()
    }

    #[cold]
    fn choices(&self, depths: &Range<usize>) -> Vec<Choice> {
        let (query, Summed { before, after }) = (self.route.query, &self.summed);
        let mut first: Spellings = vec![TermId::NONE; query.needed.len()].into();
        for spellings in before.iter().filter(|_| depths.start == 0).chain(after) {
            first.iter_mut().zip(spellings).for_each(|(known, &term)| self.unify(known, term));
        }
        let values =
            |it: &Lookup| Vec::from_iter(it.args.iter().map(|it| it.resolve(&self.values)));
        if depths.start == 0 && !query.changed.is_negated {
            match self.changed {
                Some((run, row)) => self.spell(&mut first, &query.changed, run.spelled(row)),
                None if before.is_none() => {
                    self.spell(&mut first, &query.changed, &values(&query.changed))
                }
                None => {}
            }
        }
        let lookups = query.lookups.iter().zip(&self.route.tries);
        let (unsummed, summed): (Vec<_>, Vec<_>) = lookups
            .filter(|(it, _)| !it.is_negated && depths.contains(&it.depth))
            .partition(|(it, _)| self.unsummed.contains(&it.depth));
        for (lookup, _) in summed {
            if (if lookup.depth < self.unsummed.start { before } else { after }).is_none() {
                self.spell(&mut first, lookup, &values(lookup));
            }
        }
        let mut choices = vec![((first, self.stamp.0), self.stamp.1)];
        for (lookup, trie) in unsummed {
            let rows =
                trie.matched().iter().flat_map(|span| span.rows().map(|row| (span.run, row)));
            let next = rows.flat_map(|(run, row)| {
                let (time, diff) = run.stamp(row);
                choices.iter().map(move |((spellings, tick), count)| {
                    let mut spellings = spellings.clone();
                    self.spell(&mut spellings, lookup, run.spelled(row));
                    ((spellings, time::both(*tick, time.inner)), bounded(*count, diff))
                })
            });
            choices = next.collect();
            consolidate(&mut choices);
        }
        choices
    }

    fn spell(&self, spellings: &mut [TermId], lookup: &Lookup, terms: &[TermId]) {
        for (arg, &term) in lookup.args.iter().zip(terms) {
            self.place(arg).into_iter().for_each(|place| self.unify(&mut spellings[place], term));
        }
    }

    fn unify(&self, known: &mut TermId, term: TermId) {
        if *known == TermId::NONE {
            *known = term;
        } else if term != TermId::NONE {
            *known = self.program.dictionary.unify(*known, term).unwrap_or(term);
        }
    }
}
