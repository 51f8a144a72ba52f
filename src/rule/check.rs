//! What a rule must satisfy beyond its syntax, whichever language it came in.

use std::collections::{HashMap, HashSet};

use super::{Atom, Condition, Relation, Rule};
use crate::SyntaxError;
use crate::term::Prefixes;

pub(super) fn variables_are_bound(rule: &Rule) -> Result<(), SyntaxError> {
    let bound: HashSet<&str> = (rule.body.iter().flat_map(Atom::variables))
        .chain(rule.conditions.iter().filter_map(Condition::binds))
        .collect();
    let mut used = (rule.heads.iter().flat_map(Atom::variables))
        .chain(rule.conditions.iter().flat_map(Condition::variables));
    match used.find(|variable| !bound.contains(variable)) {
        Some(variable) => Err(rule.location.error(format!(
            "the variable ?{variable} is unsafe: no atom of the rule's body gives it a value"
        ))),
        None => Ok(()),
    }
}

pub(super) fn arities_agree(rules: &[Rule]) -> Result<(), SyntaxError> {
    let mut first_use = HashMap::new();
    for rule in rules {
        for atom in rule.heads.iter().chain(&rule.body) {
            let (arity, location) =
                *first_use.entry(&atom.relation).or_insert((atom.args.len(), &rule.location));
            if arity != atom.args.len() {
                return Err(rule.location.error(format!(
                    "the helper relation {} has arity {} here, but {arity} at {location}",
                    atom.relation.name(&Prefixes::default()),
                    atom.args.len(),
                )));
            }
        }
    }
    Ok(())
}

pub(super) fn undefined_helpers(rules: &[Rule]) -> Vec<SyntaxError> {
    let mut known: HashSet<&Relation> =
        rules.iter().flat_map(|rule| &rule.heads).map(|head| &head.relation).collect();

    let uses = rules.iter().flat_map(|rule| rule.body.iter().map(move |atom| (rule, atom)));
    uses.filter(|(_, atom)| {
        matches!(atom.relation, Relation::Helper(_) | Relation::IriHelper(_))
            && known.insert(&atom.relation)
    })
    .map(|(rule, atom)| {
        rule.location.error(format!(
            "no rule or fact defines the helper relation {}, so it is empty; \
                 a class or a property takes square brackets",
            atom.relation.name(&Prefixes::default())
        ))
    })
    .collect()
}
