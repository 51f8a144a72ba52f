//! Makes one relation of many helpers that are defined alike, with a first column that tells them
//! apart. The rules that define or read them then differ only in constants.
//!
//! Such helpers read the same relations, so merging them closes no cycle.

use std::collections::HashMap;

use oxrdf::Literal;

use super::forms::Form;
use super::{LEAST_FOLDED, grouped};
use crate::rule::syntax::draft::Draft;
use crate::rule::{Atom, Relation, Rule};

/// What a helper is for, its width, and the forms of its rules other than facts.
type Definition<'r> = (&'r str, usize, Vec<Form>);

pub(super) fn merge_alike(rules: &mut [Rule], draft: &Draft) {
    // Helpers that read merged ones may be alike in their turn.
    loop {
        let places = places(rules, draft);
        if places.is_empty() {
            return;
        }
        let redirect = |atom: &mut Atom| {
            if let Some((merged, number)) = places.get(&atom.relation) {
                atom.relation = merged.clone();
                atom.args.insert(0, Literal::from(*number).into());
            }
        };
        for rule in &mut *rules {
            rule.heads.iter_mut().for_each(redirect);
            rule.body.visit(&mut |body| body.atoms.iter_mut().for_each(redirect));
        }
    }
}

/// For each helper that is one of many, the relation that takes its place, and its number there.
fn places(rules: &[Rule], draft: &Draft) -> HashMap<Relation, (Relation, i64)> {
    let fresh = rules.iter().filter(|it| draft.purpose_of(&it.heads[0].relation).is_some());
    let helpers = grouped(fresh.map(|it| (Some(&it.heads[0].relation), it)));
    let defined = helpers.iter().map(|own| (definition(own, draft), &own[0].heads[0].relation));
    let alike = grouped(defined).into_iter().filter(|it| it.len() >= LEAST_FOLDED);
    let places = alike.flat_map(|all| {
        let merged = all[0];
        all.into_iter().zip(0..).map(move |(it, number)| (it.clone(), (merged.clone(), number)))
    });
    places.collect()
}

fn definition<'r>(rules: &[&'r Rule], draft: &Draft) -> Option<Definition<'r>> {
    let Atom { relation, args } = &rules[0].heads[0];
    // The planner treats the views of defaults one by one.
    let form = |rule: &&Rule| {
        let form = Form::of(rule).filter(|_| rule.manner.without.is_none());
        form.map(|it| it.0.without(relation))
    };
    let forms = rules.iter().filter(|it| !it.body.is_empty()).map(form).collect::<Option<_>>()?;
    Some((draft.purpose_of(relation)?, args.len(), forms))
}
