//! Watches users' rules for conclusions that RDF does not allow, and that are therefore not printed.
//!
//! Each triple in a head gets a twin over a relation that takes only such triples.

use std::collections::HashMap;

use super::test::TestKind;
use super::{Arg, Atom, Clause, Plan, Report, Test};
use crate::term::{ClassSet, TermId};

pub(super) fn watch_conclusions(plan: &mut Plan, clauses: &mut [Clause]) {
    let mut relations = HashMap::new();
    // Clauses of one name share a relation.
    let mut twin = |plan: &mut Plan, rule: &String, head: &Atom| {
        let relation = *relations.entry(rule.clone()).or_insert_with(|| {
            let relation = plan.add_relation(rule.clone());
            plan.reports.insert(relation, Report::IllegalConclusion);
            relation
        });
        Atom { relation, args: head.args.clone() }
    };
    let facts: Vec<Clause> =
        plan.rules.iter().filter(|it| it.is_users && it.is_fact()).cloned().collect();
    for fact in &facts {
        for head in fact.heads.iter().filter(|head| head.relation.is_graph()) {
            if !TermId::is_legal_triple([0, 1, 2].map(|at| head.args[at].resolve(&[]))) {
                let twin = twin(plan, &fact.rules[0], head);
                plan.facts.push(twin);
            }
        }
    }
    for clause in clauses.iter_mut().filter(|clause| clause.is_users) {
        let doubtful = clause.heads.iter().filter(|it| it.relation.is_graph());
        let doubtful = doubtful.filter(|head| faults(head).next().is_some());
        let twins: Vec<Atom> = doubtful.map(|head| twin(plan, &clause.rules[0], head)).collect();
        clause.heads.extend(twins);
    }
}

/// A test for each way in which the head could be illegal. A scan with one of these rules out whole
/// shapes, and so reads only the triples that lead to an illegal one.
pub(super) fn faults(head: &Atom) -> impl Iterator<Item = Test> {
    let faults = [(head.args[0], ClassSet::NON_SUBJECTS), (head.args[1], ClassSet::NON_IRIS)];
    let possible = faults.into_iter().filter(|it| !matches!(it.0, Arg::Const(id) if id.is_iri()));
    possible.map(|(arg, classes)| Test {
        kind: TestKind::Class(classes),
        args: vec![arg],
        name: "illegal".into(),
    })
}
