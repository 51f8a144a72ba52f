//! Keeps a rule from matching where it would only conclude one of its own premises.
//!
//! `?x a ?d :- ?c subClassOf ?d, ?x a ?c` does so where `?c` is `?d`. OWL makes every class a subclass
//! of itself and equivalent to itself, so each such rule would derive every type once more.

use super::test::TestKind;
use super::{Arg, Atom, Clause, RelationId, Test};
use crate::term::TermId;

pub(super) fn rule_out(clauses: &mut [Clause], rdf_type: TermId) {
    for clause in clauses {
        let [head @ Atom { relation: RelationId::TRIPLES, .. }] = &clause.heads[..] else {
            continue;
        };
        let mut premises = clause.body.iter().filter(|atom| atom.relation == RelationId::TRIPLES);
        let test = premises.find_map(|premise| {
            let differing = premise.args.iter().zip(&head.args).filter(|(a, b)| a != b);
            let [(&Arg::Var(from), &Arg::Var(to))] = Vec::from_iter(differing)[..] else {
                return None;
            };
            // The test goes to the scan of one schema atom, and costs the join nothing.
            let is_schema = |atom: &&Atom| {
                atom.relation == RelationId::EDGES || premise.shape_var(rdf_type) == Some(from)
            };
            let links = |atom: &&Atom| {
                atom.relation.is_graph() && [[from, to], [to, from]].contains(&ends(atom))
            };
            clause.body.iter().filter(is_schema).find(links).map(not_a_loop)
        });
        clause.tests.splice(..0, test);
    }
}

fn ends(triple: &Atom) -> [usize; 2] {
    [0, 2].map(|at| triple.args[at].var().unwrap_or(usize::MAX))
}

pub(super) fn not_a_loop(triple: &Atom) -> Test {
    Test {
        kind: TestKind::NotItself,
        args: vec![triple.args[0], triple.args[2]],
        name: "notItself".into(),
    }
}
