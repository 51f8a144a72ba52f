//! Gives BIND, negation and aggregates steps of their own, after the joins of their rule.

use super::clause::{Vars, vars_of};
use super::{Atom, Clause, Operator, Plan, Step, Test};

/// What is left in `clauses` is joins and tests.
pub(super) fn split_off(plan: &mut Plan, clauses: &mut Vec<Clause>) {
    for mut clause in std::mem::take(clauses) {
        if clause.body.is_empty() {
            clause.body.push(Atom::UNIT);
        }
        if clause.aggregation.is_some() {
            clause.body[0] = seal(plan, &clause, &clause.body[0]);
            plan.steps.push(Step { operator: Operator::Aggregate, clause });
            continue;
        }
        let matched = vars_of(&clause.body);
        let (early, late): (Vec<Test>, Vec<Test>) = clause
            .tests
            .iter()
            .cloned()
            .partition(|test| test.output().is_none() && test.is_bound_by(&matched));
        if late.is_empty() && clause.negated.is_empty() {
            clauses.push(clause);
            continue;
        }
        let finally = vars_of(clause.heads.iter().chain(&clause.negated));
        let tested: Vars = late.iter().flat_map(Test::vars).collect();
        let mut done = plan.add_stage(&(&finally | &tested) & &matched);
        clauses.push(clause.with(vec![done.clone()], clause.body.clone(), early));
        if !late.is_empty() {
            let heads = if clause.negated.is_empty() {
                clause.heads.clone()
            } else {
                vec![plan.add_stage(finally.clone())]
            };
            let before = std::mem::replace(&mut done, heads[0].clone());
            plan.steps.push(Step {
                operator: Operator::Map,
                clause: clause.with(heads, vec![before], late),
            });
        }
        for negated in &clause.negated {
            let (sealed, next) = (seal(plan, &clause, negated), plan.add_stage(finally.clone()));
            let before = std::mem::replace(&mut done, next.clone());
            plan.steps.push(Step {
                operator: Operator::Antijoin,
                clause: clause.with(vec![next], vec![before, sealed], vec![]),
            });
        }
        if !clause.negated.is_empty() {
            clauses.push(clause.with(clause.heads.clone(), vec![done], vec![]));
        }
    }
}

fn seal(plan: &mut Plan, clause: &Clause, atom: &Atom) -> Atom {
    let sealed = plan.add_stage(atom.vars());
    plan.steps.push(Step {
        operator: Operator::Seal,
        clause: clause.with(vec![sealed.clone()], vec![atom.clone()], vec![]),
    });
    sealed
}
