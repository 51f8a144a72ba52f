//! Gives a derived predicate or class a relation of its own, its *table*, where the rules show all
//! that can write it. Its rows then have one or two columns, and never pass through the graph.
//!
//! The rest stay in the graph: those that a rule such as rdfs7 may write, and those of a recursion
//! that gains from reasoning on shapes.

use std::collections::{BTreeMap, HashSet};

use super::dependencies::{self, Part, Parts};
use super::{Arg, Atom, Clause, Operator, Plan, RelationId};
use crate::term::{Dictionary, Prefixes};

pub(super) fn give_own_relations(
    plan: &mut Plan,
    clauses: &mut Vec<Clause>,
    dictionary: &Dictionary,
    prefixes: &Prefixes,
) {
    mark_shapely(plan, clauses, dictionary);
    let rdf_type = plan.rdf_type;
    let part = |atom: &Atom| Part::of(atom, rdf_type, dictionary);
    let all = || clauses.iter().chain(plan.steps.iter().map(|step| &step.clause));
    let written: Parts = all().flat_map(|it| &it.heads).map(part).collect();
    let read: Parts = all().flat_map(|it| &it.body).map(part).collect();
    let shapely = clauses.iter().filter(|clause| clause.is_shapely);
    let stays: HashSet<Part> = shapely.flat_map(|clause| &clause.heads).map(part).collect();
    // One table could not tell two spellings of a literal apart.
    let has_table = |part: Part| {
        matches!(part, Part::Predicate(term) | Part::Class(term) if term.is_iri())
            && written.has(part)
            && read.has(part)
            && !written.has_wider_than(part)
            && !stays.contains(&part)
    };

    let mut tables = BTreeMap::new();
    for atom in clauses.iter_mut().flat_map(|it| it.heads.iter_mut().chain(&mut it.body)) {
        let part = part(atom);
        if let Part::Predicate(term) | Part::Class(term) = part
            && has_table(part)
        {
            let name = || prefixes.show(&dictionary.term(term));
            let relation = *tables.entry(part).or_insert_with(|| plan.add_relation(name()));
            let object = matches!(part, Part::Predicate(_)).then_some(atom.args[2]);
            *atom = Atom { relation, args: [atom.args[0]].into_iter().chain(object).collect() };
        }
    }
    for (part, relation) in tables {
        let (args, width) = match part {
            Part::Class(class) => (vec![Arg::Var(0), Arg::Const(rdf_type), Arg::Const(class)], 1),
            Part::Predicate(term) => (vec![Arg::Var(0), Arg::Const(term), Arg::Var(1)], 2),
            _ => continue,
        };
        let rules = vec![format!("the table {}", plan.relations[relation.index()])];
        let base = Clause { rules, variables: vec!["s".into(), "o".into()], ..Clause::default() };
        let row = || vec![Atom::of_vars(relation, 0..width)];
        let triple = |relation| vec![Atom { relation, args: args.clone() }];
        clauses.push(base.with(row(), triple(RelationId::ASSERTED), vec![]));
        clauses.push(base.with(triple(RelationId::TRIPLES), row(), vec![]));
    }
}

/// Shapes pay off in a recursion that leaves a predicate or class open, or that tells paths or
/// echoes from other triples.
fn mark_shapely(plan: &Plan, clauses: &mut [Clause], dictionary: &Dictionary) {
    let all = clauses.iter().map(|clause| (Operator::Join, clause));
    let all = all.chain(plan.steps.iter().map(|step| (step.operator, &step.clause)));
    let gains = all.clone().map(|(_, clause)| {
        clause.atoms().any(|atom| {
            matches!(atom.relation, RelationId::PATHS | RelationId::ECHOES)
                || Part::of(atom, plan.rdf_type, dictionary).is_open()
        })
    });
    let gains: Vec<bool> = gains.collect();
    for component in dependencies::components(all, plan.rdf_type, dictionary) {
        if component.is_recursive && component.clauses.iter().any(|&index| gains[index]) {
            for &index in &component.clauses {
                clauses.get_mut(index).into_iter().for_each(|it| it.is_shapely = true);
            }
        }
    }
}
