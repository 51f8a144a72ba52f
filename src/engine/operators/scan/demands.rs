//! What the steps of a stage want done with the triples of each range.

use std::collections::HashMap;
use std::sync::Arc;

use differential_dataflow::consolidation::consolidate;

use super::pattern::Pattern;
use crate::engine::operators::conclude::triple_at;
use crate::engine::operators::shapes::{Range, Traits};
use crate::engine::program::Program;
use crate::engine::store::triples::Key;
use crate::engine::store::{Age, View};
use crate::engine::time::{self, Diff, Tick, Time};
use crate::plan::{Atom, Clause, DEMAND_GATE, DEMAND_SCAN, DEMAND_TRIPLE, Operator};
use crate::term::{IdTriple, TermId};

#[derive(Clone)]
pub(super) struct Demand {
    pub traits: Traits,
    pub step: usize,
    /// Of no use in a demand for stored triples.
    pub template: IdTriple,
    /// The terms of the gate's variables.
    pub gate: Vec<TermId>,
    pub tick: Tick,
    pub diff: Diff,
}

/// What never changes: each step's pattern, and the demands of those that have no gate.
pub(super) struct Standing {
    pub patterns: HashMap<usize, Pattern, foldhash::fast::RandomState>,
    demands: HashMap<Range, Vec<Demand>, foldhash::fast::RandomState>,
}

impl Standing {
    pub fn new(steps: impl Iterator<Item = usize>, program: &Program) -> Self {
        let mut standing = Self { patterns: HashMap::default(), demands: HashMap::default() };
        for step in steps {
            let Clause { body, is_exact, .. } = program.clause(step);
            standing.patterns.insert(step, Pattern::new(&body[0], &body[1], *is_exact));
            if body[0] == Atom::UNIT && program.plan.steps[step].operator != Operator::Fill {
                let known = |at: usize| {
                    body[1].args[at]
                        .var()
                        .map_or_else(|| body[1].args[at].resolve(&[]), |_| TermId::NONE)
                };
                let range = Range::around((known(1), known(2)), program);
                let (traits, template) = (Traits::of_all_stored(range), IdTriple::default());
                let demand = Demand { traits, step, template, gate: Vec::new(), tick: 0, diff: 1 };
                standing.demands.entry(range).or_default().push(demand);
            }
        }
        standing
    }
}

/// The old demands with the standing ones, or else the fresh ones.
pub(super) struct Demands {
    pub standing: Arc<Standing>,
    view: Option<View>,
    age: Age,
    now: Time,
    of_every_triple: Vec<Demand>,
    of_every_class: Vec<Demand>,
    /// Where the ranges start that have any demand, if that is quicker to list than to ask for each.
    pub starts: Option<Vec<Key>>,
}

impl Demands {
    pub fn new(
        standing: &Arc<Standing>,
        view: Option<View>,
        age: Age,
        now: Time,
        program: &Program,
    ) -> Self {
        let (of_every_triple, of_every_class) = Default::default();
        let standing = Arc::clone(standing);
        let mut demands =
            Self { standing, view, age, now, of_every_triple, of_every_class, starts: None };
        demands.of_every_triple = demands.naming(Range::EVERY_TRIPLE);
        demands.of_every_class = demands.naming(Range::EVERY_CLASS);
        if age == Age::Fresh
            && demands.of_every_triple.is_empty()
            && demands.of_every_class.is_empty()
        {
            let runs = demands.view.iter().flat_map(|view| view.shards(age)).flatten();
            let rows = runs.flat_map(|run| run.all().rows().map(|row| run.values(row)));
            let mut starts: Vec<Key> =
                rows.map(|row| range_of(row).first_key(program.plan.rdf_type)).collect();
            starts.dedup();
            starts.sort_unstable();
            demands.starts = Some(starts);
        }
        demands
    }

    /// Sorted by their traits, which puts those for stored triples last.
    pub fn of(&self, range: Range) -> Vec<Demand> {
        let mut demands = self.naming(range);
        demands.extend_from_slice(&self.of_every_triple);
        demands.extend(self.of_every_class.iter().filter(|_| range.is_class).cloned());
        debug_assert!(
            demands.is_sorted_by_key(|it| Some(it.traits)
                .filter(|it| !it.is_of_all_stored())
                .ok_or(()))
        );
        demands
    }

    fn naming(&self, range: Range) -> Vec<Demand> {
        let mut updates = Vec::new();
        for span in self.view.iter().flat_map(|view| view.spans(range.term, self.age)) {
            for row in span.rows().filter(|&row| range_of(span.run.values(row)) == range) {
                let (time, diff) = span.run.stamp(row);
                updates
                    .push(((span.run.values(row), time::both(time.inner, self.now.inner)), diff));
            }
        }
        consolidate(&mut updates);
        let demands = updates.into_iter().map(|((row, tick), diff)| {
            let gate = row[DEMAND_GATE..].iter().copied().take_while(|&term| term != TermId::NONE);
            Demand {
                traits: Traits::from_column(row[1]),
                step: row[DEMAND_SCAN].bits() as usize,
                template: triple_at(row, DEMAND_TRIPLE),
                gate: gate.collect(),
                tick,
                diff,
            }
        });
        let standing = self.standing.demands.get(&range).filter(|_| self.age == Age::Old);
        demands.chain(standing.into_iter().flatten().cloned()).collect()
    }
}

fn range_of(demand: &[TermId]) -> Range {
    Range { term: demand[0], is_class: Traits::from_column(demand[1]).is_class() }
}
