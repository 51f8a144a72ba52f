//! Drops the rules that can find nothing, or that nothing needs.

use std::collections::HashSet;

use crate::rule::{Body, Condition, Relation, Rule};

/// `kept` is the one helper relation that is wanted for its own sake.
pub(super) fn prune(mut rules: Vec<Rule>, kept: &Relation) -> Vec<Rule> {
    // All the heads of one rule are over one relation.
    let filled = closure([Relation::Triples], &rules, |index, filled| {
        can_match(&rules[index].body, filled).then(|| vec![rules[index].heads[0].relation.clone()])
    });
    rules.retain(|rule| can_match(&rule.body, &filled));
    for rule in &mut rules {
        rule.body.visit(&mut |body| {
            body.conditions.retain(
                |it| !matches!(it, Condition::Not(negated) if !can_match(negated, &filled)),
            );
        });
    }
    let is_needed =
        |rule: &Rule, needed: &HashSet<Relation>| needed.contains(&rule.heads[0].relation);
    let needed = closure([Relation::Triples, kept.clone()], &rules, |index, needed| {
        let read =
            || rules[index].body.all_atoms().into_iter().map(|it| it.relation.clone()).collect();
        is_needed(&rules[index], needed).then(read)
    });
    rules.retain(|rule| is_needed(rule, &needed));
    rules
}

fn can_match(body: &Body, filled: &HashSet<Relation>) -> bool {
    body.atoms.iter().all(|it| filled.contains(&it.relation))
        && body
            .conditions
            .iter()
            .all(|it| !matches!(it, Condition::Aggregate(it) if !can_match(&it.body, filled)))
}

/// The least set with `start`, and with all that `adds` gives for any rule.
fn closure(
    start: impl IntoIterator<Item = Relation>,
    rules: &[Rule],
    adds: impl Fn(usize, &HashSet<Relation>) -> Option<Vec<Relation>>,
) -> HashSet<Relation> {
    let (mut all, mut waiting) = (HashSet::from_iter(start), Vec::from_iter(0..rules.len()));
    loop {
        let count = waiting.len();
        waiting.retain(|&index| adds(index, &all).map(|more| all.extend(more)).is_none());
        if waiting.len() == count {
            return all;
        }
        // Rules mostly come after those that they read, or else before.
        waiting.reverse();
    }
}
