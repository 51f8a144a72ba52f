//! The pairs of one time. Those of one age are *sought*: only copies that use one of them are sent.

use differential_dataflow::consolidation::consolidate_updates_from;

use crate::engine::program::Program;
use crate::engine::store::{Age, Span, View};
use crate::engine::time::{Diff, Tick};
use crate::term::TermId;

/// A term to put in, with the stamp of its pair.
pub(super) type Replacement = (TermId, Tick, Diff);

pub(super) struct Pairs {
    view: View,
    sought: Age,
    /// A bit for the slot of each sought term, wrapped around. Empty if that is not worth making.
    sieve: Vec<u64>,
    /// The sought terms in order, if they are far fewer than the triples.
    pub few_terms: Option<Vec<TermId>>,
    /// Whether one of those has other spellings, which stand elsewhere in that order.
    pub has_spellings: bool,
}

impl Pairs {
    pub fn new(view: View, sought: Age, triples: usize, program: &Program) -> Self {
        let runs = || view.shards(sought).flatten();
        let terms = || runs().flat_map(|run| run.all().rows().map(|row| run.term(row, 0)));
        let rows: usize = runs().map(|run| run.len()).sum();
        let mut sieve = Vec::new();
        if rows <= 8 * triples {
            sieve.resize((rows / 2).next_power_of_two(), 0);
            let last = sieve.len() - 1;
            terms().for_each(|term| sieve[(term.slot() / 64) & last] |= 1 << (term.slot() % 64));
        }
        let few_terms = (rows <= triples / 4).then(|| {
            let mut terms = Vec::from_iter(terms());
            terms.sort_unstable();
            terms.dedup();
            terms
        });
        let has_spellings = few_terms.iter().flatten().any(|&term| program.has_spellings(term));
        Self { view, sought, sieve, few_terms, has_spellings }
    }

    #[inline]
    fn spans(&self, value: TermId, age: Age) -> impl Iterator<Item = Span<'_>> {
        let (word, bit) =
            ((value.slot() / 64) & self.sieve.len().wrapping_sub(1), value.slot() % 64);
        let is_absent =
            age == self.sought && self.sieve.get(word).is_some_and(|it| it >> bit & 1 == 0);
        let runs = if is_absent { &[] } else { self.view.runs_for(value, age) };
        runs.iter().filter_map(move |run| run.find(value))
    }

    #[inline]
    pub fn seeks(&self, term: TermId, program: &Program) -> bool {
        self.spans(program.dictionary.value(term), self.sought).next().is_some()
    }

    /// Puts in `all` the term itself and what may replace it, the sought last. Returns where those start.
    #[inline]
    pub fn list(&self, term: TermId, all: &mut Vec<Replacement>, program: &Program) -> usize {
        let value = program.dictionary.value(term);
        let add = |age: Age, all: &mut Vec<Replacement>| {
            let first = all.len();
            for span in self.spans(value, age) {
                all.extend(span.rows().map(|row| {
                    let (time, diff) = span.run.stamp(row);
                    (span.run.spelled(row)[1], time.inner, diff)
                }));
            }
            if program.plan.has_counts {
                consolidate_updates_from(all, first);
            }
        };
        all.clear();
        all.push((term, 0, 1));
        if self.sought == Age::Fresh {
            add(Age::Old, all);
        }
        let first_sought = all.len();
        add(self.sought, all);
        first_sought
    }
}
