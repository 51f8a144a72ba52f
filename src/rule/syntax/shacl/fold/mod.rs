//! Keeps a program small: many rules of one form become rows that one rule reads.

mod forms;
mod helpers;

use std::collections::HashMap;
use std::hash::Hash;

use oxrdf::{Literal, Term};

use crate::rule::syntax::draft::Draft;
use crate::rule::{
    Arg, Atom, Body, Condition, Manner, RULE_CONSTANT, RULE_NAME, Rule, is_rule_parameter,
};
use forms::{Form, replace_constants};

/// Fewer keep their constants, which tell the planner what they read and write.
const LEAST_FOLDED: usize = 16;

pub(super) fn fold(mut rules: Vec<Rule>, draft: &mut Draft) -> Vec<Rule> {
    helpers::merge_alike(&mut rules, draft);
    let by_form = rules.into_iter().map(|rule| {
        let (form, constants) = Form::of(&rule).unzip();
        (form, (rule, constants.unwrap_or_default()))
    });
    let folded = grouped(by_form).into_iter().flat_map(|group| match group.len() {
        ..LEAST_FOLDED => group.into_iter().map(|it| it.0).collect(),
        _ => as_rows(group, draft),
    });
    folded.collect()
}

/// In the order of their first members. An item without a key is alone.
fn grouped<K: Eq + Hash, T>(items: impl Iterator<Item = (Option<K>, T)>) -> Vec<Vec<T>> {
    let (mut numbers, mut groups) = (HashMap::new(), Vec::<Vec<T>>::new());
    for (key, item) in items {
        let number = key.map_or(groups.len(), |it| *numbers.entry(it).or_insert(groups.len()));
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(item);
    }
    groups
}

/// A table, and the one rule that reads it.
fn as_rows(group: Vec<(Rule, Vec<Term>)>, draft: &mut Draft) -> Vec<Rule> {
    let mut rule = group[0].0.clone();
    let (mut heads, spare) = (Body::of(std::mem::take(&mut rule.heads)), draft.fresh_variable());
    // Each is a variable, and the first place of a constant that it stands for.
    let (mut columns, mut places) = (Vec::<(Arg, usize)>::new(), 0..);
    for part in [&mut heads, &mut rule.body] {
        part.rename(&|name| {
            if is_rule_parameter(name) {
                name.insert_str(0, &spare);
            }
        });
        replace_constants(part, &mut |first| {
            let at = places.next().filter(|&at| group.iter().any(|it| it.1[at] != *first))?;
            let is_same = |other: usize| group.iter().all(|it| it.1[at] == it.1[other]);
            let known = columns.iter().find(|it| is_same(it.1)).map(|it| it.0.clone());
            known.or_else(|| {
                let variable = Arg::Variable(format!("{RULE_CONSTANT}{}", columns.len() + 1));
                columns.push((variable.clone(), at));
                Some(variable)
            })
        });
    }
    let (name, variables) = (draft.fresh_helper("rules"), columns.iter().map(|it| it.0.clone()));
    let table = Atom::helper(&name, [Arg::from(RULE_NAME)].into_iter().chain(variables));
    limit_negations(&mut rule.body, &table, draft);
    rule.heads = heads.atoms;
    rule.body.atoms.insert(0, table);
    rule.name = Some(format!("{} and {} rules like it", rule.label(), group.len() - 1));
    let rows = group.iter().map(|(member, constants)| {
        let own = columns.iter().map(|it| constants[it.1].clone());
        Atom::helper(&name, [Literal::from(member.label()).into()].into_iter().chain(own))
    });
    let (heads, body, manner) = (rows.collect(), Body::default(), Manner::default());
    vec![Rule { heads, body, manner, ..rule.clone() }, rule]
}

/// A negated body is matched by itself, so without the table it would try every value for its columns.
fn limit_negations(body: &mut Body, table: &Atom, draft: &mut Draft) {
    body.visit(&mut |part| {
        for condition in &mut part.conditions {
            let Condition::Not(negated) = condition else { continue };
            let used = negated.mentioned();
            if table.variables().any(|it| used.contains(it)) {
                negated.atoms.splice(..0, draft.hide(Body::of([table.clone()]), &used).atoms);
            }
        }
    });
}
