//! From a question to its proof.

use std::sync::Arc;

use oxrdf::TermRef;

use super::facts::Facts;
use super::search::Search;
use crate::plan::{Plan, RelationId};
use crate::term::{FlatRows, Prefixes, TermId};
use crate::{Inconsistency, Proof, Snapshot};

pub(crate) enum Goal<'a> {
    Triple([TermRef<'a>; 3]),
    Inconsistency(&'a Inconsistency),
}

pub(crate) struct Prover<'a> {
    pub plan: &'a Plan,
    pub snapshot: &'a Snapshot,
    pub prefixes: &'a Prefixes,
    /// Asked between steps. Once it says so, there are no more proofs.
    pub gives_up: &'a dyn Fn() -> bool,
}

impl Prover<'_> {
    /// `helpers` fetches the rows of a helper relation, as of the snapshot's commit.
    pub fn prove<'g>(
        &self,
        goals: impl IntoIterator<Item = Goal<'g>>,
        mut helpers: impl FnMut(RelationId) -> Arc<FlatRows>,
    ) -> Vec<Option<Proof>> {
        let facts = Facts::new(self.snapshot, &mut helpers);
        let proofs = goals.into_iter().map(|goal| {
            let (relation, row) = self.fact(goal)?;
            Search::new(self.plan, &facts).prove(relation, &row, self.prefixes, self.gives_up)
        });
        proofs.collect()
    }

    fn fact(&self, goal: Goal<'_>) -> Option<(RelationId, Vec<TermId>)> {
        let dictionary = &self.snapshot.dictionary;
        match goal {
            Goal::Inconsistency(it) => {
                let row = it.row.iter().map(|term| dictionary.find(term.as_ref()));
                Some((it.relation, row.collect::<Option<_>>()?))
            }
            Goal::Triple(terms) => {
                let [subject, predicate, object] = terms.map(|term| dictionary.find_value(term));
                let spellings = self.snapshot.matches([subject?, predicate?, object?].map(Some));
                let is_as_asked = |triple: &[TermId; 3]| {
                    (0..3).all(|at| dictionary.term(triple[at]).as_ref() == terms[at])
                };
                let triple = spellings.map(|(triple, _)| triple).max_by_key(is_as_asked)?;
                Some((RelationId::TRIPLES, triple.into()))
            }
        }
    }
}
