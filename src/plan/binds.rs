//! Stores the values of a BIND where another atom has to look them up.
//!
//! Otherwise a BIND runs last, on a whole match of its rule. An atom that reads its value would
//! then be paired with every row of the others, and only afterwards compared.

use super::clause::{Vars, vars_of};
use super::{Atom, Clause, Plan, Test};

pub(super) fn store_joined_values(plan: &mut Plan, clauses: &mut Vec<Clause>, is_by_value: bool) {
    let mut added = Vec::new();
    for clause in clauses.iter_mut() {
        if clause.body.is_empty() {
            clause.body.push(Atom::UNIT);
        }
        for index in 0..clause.body.len() {
            added.extend(for_other_atoms(plan, clause, index, is_by_value));
        }
        added.extend(for_negation(plan, clause));
    }
    clauses.extend(added);
}

/// Replaces a body atom by one that also has the values computed from it, if others join on those.
fn for_other_atoms(
    plan: &mut Plan,
    clause: &mut Clause,
    index: usize,
    is_by_value: bool,
) -> Option<Clause> {
    let atom = &clause.body[index];
    let own = vars_of([atom]);
    let mut bound = own.clone();
    let (moved, kept): (Vec<Test>, Vec<Test>) = clause.tests.iter().cloned().partition(|test| {
        let is_ready = test.inputs().all(|var| bound.contains(&var));
        bound.extend(test.output().filter(|_| is_ready));
        is_ready
    });
    // An atom that leaves its predicate or class open would be stored for every triple.
    let is_narrow = !atom.relation.is_graph() || atom.shape_var(plan.rdf_type).is_none();
    let others = clause.body.iter().enumerate().filter(|&(other, _)| other != index);
    let joined = &bound & &vars_of(others.map(|(_, atom)| atom));
    // A variable that two atoms match has its spelling only once both have.
    let tests = clause.tests.iter().filter(|test| is_by_value && test.reads_spellings());
    let reads_too_early = tests.flat_map(Test::inputs).any(|var| joined.contains(&var));
    if !is_narrow || joined.is_subset(&own) || reads_too_early {
        return None;
    }
    let part = plan.add_part(bound);
    let atom = std::mem::replace(&mut clause.body[index], part.clone());
    clause.tests = kept;
    Some(clause.with(vec![part], vec![atom], moved))
}

/// Afterwards, a positive atom has each variable of the negated ones.
fn for_negation(plan: &mut Plan, clause: &mut Clause) -> Option<Clause> {
    if vars_of(&clause.negated).is_subset(&vars_of(&clause.body)) {
        return None;
    }
    let needed: Vars = vars_of(clause.heads.iter().chain(&clause.negated));
    let part = plan.add_part(needed);
    let body = std::mem::replace(&mut clause.body, vec![part.clone()]);
    let tests = std::mem::take(&mut clause.tests);
    Some(clause.with(vec![part], body, tests))
}
