//! What one rule derives, found by matching it against the closure.

use std::fmt;
use std::ops::ControlFlow;

use foldhash::HashSet;

use super::Facts;
use crate::Statement;
use crate::data::{Filter, Status};
use crate::plan::Plan;
use crate::snapshot::Indexed;
use crate::term::{IdTriple, TermId};

/// The inferred triples that a rule concludes. Other rules may conclude them too.
#[derive(Clone)]
pub struct Conclusions {
    triples: Vec<IdTriple>,
    is_complete: bool,
    index: Indexed,
}

impl Conclusions {
    pub(super) fn of(rule: &str, plan: &Plan, facts: &Facts<'_>, filter: &Filter) -> Self {
        const MOST_TRIPLES: usize = 10_000;
        const MOST_STEPS: usize = 300_000;
        let (index, mut found) = (facts.snapshot, HashSet::default());
        let mut clauses = plan
            .rules
            .iter()
            .filter(|it| it.rules[0] == rule && it.heads.iter().any(|it| it.relation.is_graph()));
        let flow = clauses.try_for_each(|clause| {
            let mut bindings = vec![TermId::NONE; clause.variables.len()];
            facts.solve_within(MOST_STEPS, &clause.body, &mut bindings, |bindings, rows| {
                let mut bindings = bindings.to_vec();
                let holds = facts.meets_conditions(clause, &mut bindings);
                for head in clause.heads.iter().filter(|it| holds && it.relation.is_graph()) {
                    let triple = [0, 1, 2].map(|at| head.args[at].resolve(&bindings));
                    // Through `x sameAs x`, a rule of equality would seem to derive everything.
                    let is_new = !rows.iter().any(|row| **row == triple);
                    let is_shown =
                        |status: Status| status.is_inferred() && filter.shows(triple, status);
                    if is_new && TermId::is_legal_triple(triple) && is_shown(index.status(triple)) {
                        found.insert(triple);
                    }
                }
                if found.len() < MOST_TRIPLES {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            })
        });
        let mut triples = Vec::from_iter(found);
        triples.sort_unstable();
        Self { triples, is_complete: flow.is_continue(), index: index.clone() }
    }

    /// In no particular order, but in the same for the same snapshot.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Statement> {
        self.triples.iter().map(|&it| Statement::new(it, &self.index.dictionary))
    }

    /// Whether these are all. The search stops at 10,000, or after a bounded effort.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

impl fmt::Debug for Conclusions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Conclusions").field("len", &self.triples.len()).finish_non_exhaustive()
    }
}
