//! Keeps a program small: many rules of one form become rows that one rule reads, and rules that
//! can find nothing, or that nothing needs, go.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use oxrdf::{Literal, Term};

use crate::rule::syntax::draft::Draft;
use crate::rule::{Arg, Atom, Body, Condition, Manner, RULE_NAME, Relation, Rule};

/// Fewer keep their constants, which tell the planner what they read and write.
const LEAST_FOLDED: usize = 16;

/// A rule without its constants, and with its variables numbered.
type Form = (Body, Body, Manner);

pub(super) fn fold(rules: Vec<Rule>, draft: &mut Draft) -> Vec<Rule> {
    let (mut numbers, mut groups) =
        (HashMap::<Form, usize>::new(), Vec::<Vec<(Rule, Vec<Term>)>>::new());
    for rule in rules {
        let (mut heads, mut body, mut constants) =
            (Body::of(rule.heads.clone()), rule.body.clone(), Vec::new());
        let mut number = groups.len();
        if !body.is_empty() {
            replace_constants([&mut heads, &mut body], |arg| {
                if let Arg::Constant(term) = std::mem::replace(arg, oxrdf::vocab::rdf::NIL.into()) {
                    constants.push(term);
                }
            });
            let names = RefCell::new(HashMap::new());
            let renumber = |name: &mut String| {
                let count = names.borrow().len();
                *name = names.borrow_mut().entry(name.clone()).or_insert(count).to_string();
            };
            [&mut heads, &mut body].into_iter().for_each(|it| it.rename(&renumber));
            number = *numbers.entry((heads, body, rule.manner.clone())).or_insert(number);
        }
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push((rule, constants));
    }
    let folded = groups.into_iter().flat_map(|group| match group.len() {
        ..LEAST_FOLDED => group.into_iter().map(|it| it.0).collect(),
        _ => as_rows(group, draft),
    });
    folded.collect()
}

/// Visits the constants of atoms, other than those in aggregates, which cannot see a row's columns.
fn replace_constants<'b>(
    bodies: impl IntoIterator<Item = &'b mut Body>,
    mut visit: impl FnMut(&mut Arg),
) {
    let mut next = Vec::from_iter(bodies);
    while let Some(Body { atoms, conditions }) = next.pop() {
        atoms
            .iter_mut()
            .flat_map(|it| &mut it.args)
            .filter(|it| it.variable().is_none())
            .for_each(&mut visit);
        next.extend(conditions.iter_mut().filter_map(|it| match it {
            Condition::Not(body) => Some(body),
            _ => None,
        }));
    }
}

fn as_rows(group: Vec<(Rule, Vec<Term>)>, draft: &mut Draft) -> Vec<Rule> {
    let (mut rule, first) = group[0].clone();
    let differs =
        Vec::from_iter((0..first.len()).map(|at| group.iter().any(|it| it.1[at] != first[at])));
    let (table, mut heads) =
        (draft.fresh_helper("rules"), Body::of(std::mem::take(&mut rule.heads)));
    let (mut columns, mut places) = (vec![Arg::from(RULE_NAME)], differs.iter());
    replace_constants([&mut heads, &mut rule.body], |arg| {
        if places.next() == Some(&true) {
            *arg = Arg::Variable(draft.fresh_variable());
            columns.push(arg.clone());
        }
    });
    rule.heads = heads.atoms;
    rule.body.atoms.insert(0, Atom::helper(&table, columns));
    rule.name = Some(format!("{} and {} rules like it", rule.label(), group.len() - 1));
    let rows = group.into_iter().map(|(member, constants)| {
        let own = constants.into_iter().zip(&differs).filter(|it| *it.1).map(|it| it.0);
        Atom::helper(&table, [Literal::from(member.label()).into()].into_iter().chain(own))
    });
    let (heads, body, manner) = (rows.collect(), Body::default(), Manner::default());
    vec![Rule { heads, body, manner, ..rule.clone() }, rule]
}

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
