//! From a question to its proof.

use std::sync::Arc;

use oxrdf::{TermRef, TripleRef};

use super::consequences::Consequences;
use super::derivation::Fact;
use super::facts::Facts;
use super::minimal::minimal;
use super::outline::outline;
use super::search::Search;
use crate::data::Filter;
use crate::plan::{Plan, RelationId, Report};
use crate::readable::Renderer;
use crate::snapshot::Indexed;
use crate::term::{FlatRows, Prefixes, TermId};
use crate::{Conclusions, Inconsistency, Proof, Statement};

/// What a proof is wanted of.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Goal<'a> {
    /// A subject, a predicate and an object, whether or not RDF allows them together.
    Triple([TermRef<'a>; 3]),
    /// That the data is inconsistent in this way.
    Inconsistency(&'a Inconsistency),
}

impl<'a> From<TripleRef<'a>> for Goal<'a> {
    fn from(triple: TripleRef<'a>) -> Self {
        Self::Triple([triple.subject.into(), triple.predicate.into(), triple.object])
    }
}

impl<'a> From<&'a Statement> for Goal<'a> {
    fn from(statement: &'a Statement) -> Self {
        Self::Triple(statement.terms().each_ref().map(Into::into))
    }
}

impl<'a> From<&'a Inconsistency> for Goal<'a> {
    fn from(inconsistency: &'a Inconsistency) -> Self {
        Self::Inconsistency(inconsistency)
    }
}

pub(crate) struct Inquiry<'a> {
    pub plan: &'a Plan,
    pub snapshot: &'a Indexed,
    pub prefixes: &'a Arc<Prefixes>,
    /// Fetches the rows of a helper relation, as of the snapshot's commit.
    pub helpers: &'a mut dyn FnMut(RelationId) -> Arc<FlatRows>,
    /// Asked between steps. Once it says so, there are no more proofs.
    pub gives_up: &'a dyn Fn() -> bool,
}

impl Inquiry<'_> {
    pub fn prove(self, goals: &[Goal<'_>], renderer: &Renderer) -> Vec<Option<Proof>> {
        let Self { plan, snapshot, prefixes, helpers, gives_up } = self;
        let (facts, mut consequences) = (Facts::new(snapshot, helpers, gives_up), None);
        let proofs = goals.iter().map(|&goal| {
            let found = Search::new(plan, &facts).prove(fact(goal, plan, snapshot)?)?;
            let (found, is_minimal) = if found.reasons[found.goal].is_some() {
                let consequences =
                    consequences.get_or_insert_with(|| Consequences::new(plan, &facts));
                minimal(found, consequences, |it| plan.hints.contains(&it.0))
            } else {
                (found, true)
            };
            let mut steps = found.steps(plan, &snapshot.dictionary);
            let outline = outline(&mut steps, renderer);
            Some(Proof { steps, outline, is_minimal, prefixes: Arc::clone(prefixes) })
        });
        proofs.collect()
    }

    pub fn conclusions(self, rules: &[&str], filter: &Filter) -> Vec<Conclusions> {
        let facts = Facts::new(self.snapshot, self.helpers, self.gives_up);
        rules.iter().map(|rule| Conclusions::of(rule, self.plan, &facts, filter)).collect()
    }
}

fn fact(goal: Goal<'_>, plan: &Plan, snapshot: &Indexed) -> Option<Fact> {
    let dictionary = &snapshot.dictionary;
    match goal {
        Goal::Inconsistency(it) => {
            // It may be from a reasoner with other rules.
            let &Report::Inconsistency(index) = plan.reports.get(&it.relation)? else {
                return None;
            };
            let rule = &plan.rules[index];
            (rule.rules[0] == it.rule && rule.variables.len() == it.row.len()).then_some(())?;
            let row = it.row.iter().map(|term| dictionary.find(term.as_ref()));
            Some((it.relation, row.collect::<Option<_>>()?))
        }
        Goal::Triple(terms) => {
            let [subject, predicate, object] = terms.map(|term| dictionary.find_value(term));
            let spellings = snapshot.matches([subject?, predicate?, object?].map(Some));
            let is_as_asked = |triple: &[TermId; 3]| {
                (0..3).all(|at| dictionary.term(triple[at]).as_ref() == terms[at])
            };
            let triple = spellings.map(|(triple, _)| triple).max_by_key(is_as_asked)?;
            Some((RelationId::TRIPLES, triple.into()))
        }
    }
}
