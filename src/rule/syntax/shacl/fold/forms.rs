//! What a rule is apart from its constants and the names of its variables.

use std::cell::RefCell;
use std::collections::HashMap;

use oxrdf::Term;
use oxrdf::vocab::rdf;
use spargebra::algebra::{Expression, Function};

use crate::rule::{Arg, Atom, Body, Condition, Manner, Relation, Rule, expression};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Form {
    heads: Body,
    body: Body,
    manner: Manner,
}

impl Form {
    /// With the constants that it leaves out. A rule that must keep its constants has none.
    pub fn of(rule: &Rule) -> Option<(Self, Vec<Term>)> {
        if rule.body.is_empty() || looks_up_a_computed_value(&rule.body) {
            return None;
        }
        let (mut heads, mut body) = (Body::of(rule.heads.clone()), rule.body.clone());
        let mut constants = Vec::new();
        let names = RefCell::new(HashMap::new());
        for part in [&mut heads, &mut body] {
            replace_constants(part, &mut |term| {
                constants.push(term.clone());
                Some(rdf::NIL.into())
            });
            part.rename(&|name| {
                let count = names.borrow().len();
                *name = names.borrow_mut().entry(name.clone()).or_insert(count).to_string();
            });
        }
        Some((Self { heads, body, manner: rule.manner.clone() }, constants))
    }

    /// Takes out the name of the relation that the rule defines.
    pub fn without(mut self, defined: &Relation) -> Self {
        for part in [&mut self.heads, &mut self.body] {
            part.visit(&mut |body| {
                for atom in body.atoms.iter_mut().filter(|it| it.relation == *defined) {
                    atom.relation = Relation::Helper(String::new());
                }
            });
        }
        self
    }
}

/// The planner can store such a value only if one atom with a known predicate gives it.
fn looks_up_a_computed_value(body: &Body) -> bool {
    let is_matched = |name: &str| body.atoms.iter().flat_map(Atom::variables).any(|it| it == name);
    body.conditions.iter().any(|it| match it {
        Condition::Bind(_, name) => is_matched(name),
        _ => it.nested().is_some_and(looks_up_a_computed_value),
    })
}

/// Visits the constants that could be a row's columns instead. An aggregate gets a new variable as a key.
pub(super) fn replace_constants(body: &mut Body, replace: &mut impl FnMut(&Term) -> Option<Arg>) {
    for arg in body.atoms.iter_mut().flat_map(|it| &mut it.args) {
        if let Arg::Constant(term) = arg
            && let Some(other) = replace(term)
        {
            *arg = other;
        }
    }
    for condition in &mut body.conditions {
        match condition {
            Condition::Not(negated) => replace_constants(negated, replace),
            Condition::Filter(it) | Condition::Bind(it, _) => replace_operands(it, replace),
            // It cannot see a row, so it must be cheap to work out for every value.
            Condition::Aggregate(it) if is_one_helper(&it.body) => {
                let own = it.body.bound();
                replace_constants(&mut it.body, replace);
                it.group.extend(&it.body.bound() - &own);
            }
            Condition::Aggregate(_) | Condition::Test(..) => {}
        }
    }
}

fn replace_operands(node: &mut Expression, replace: &mut impl FnMut(&Term) -> Option<Arg>) {
    let other = match node {
        Expression::NamedNode(iri) => replace(&iri.clone().into()),
        Expression::Literal(literal) => replace(&literal.clone().into()),
        // A pattern in a column might be compiled again for each match.
        Expression::FunctionCall(Function::Regex | Function::Replace, args) => {
            return args.iter_mut().take(1).for_each(|it| replace_operands(it, replace));
        }
        _ => {
            return expression::children(node)
                .into_iter()
                .for_each(|it| replace_operands(it, replace));
        }
    };
    other.iter().for_each(|it| *node = it.into());
}

fn is_one_helper(body: &Body) -> bool {
    matches!((&body.atoms[..], &body.conditions[..]), ([only], []) if only.relation != Relation::Triples)
}
