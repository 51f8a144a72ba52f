//! Finds *defaults*: rules that say "if it has no value, give it this one", and so negate what they derive.
//!
//! Such a rule is marked with a *key*, which is its predicate, class or helper relation. Each atom
//! under its negations is then read through a *view*: a rule that leaves out what follows from the
//! defaults of that key.

mod through_helpers;

use oxrdf::vocab::rdf;
use oxrdf::{Literal, Term};

use super::draft::Draft;
use crate::rule::{Arg, Atom, Body, Condition, Relation, Rule, Variables};
use crate::term::Prefixes;
use through_helpers::Helpers;

pub(super) fn spell_out(draft: &mut Draft) {
    let mut helpers = Helpers::of(draft);
    for index in 0..draft.rules.rules.len() {
        let (rule, rules) = (&draft.rules.rules[index], &draft.rules.rules);
        let heads = draft.written_heads.get(&index).unwrap_or(&rule.heads);
        let routes = heads.iter().filter(|_| !rule.body.is_empty());
        let routes = routes.map(|head| (head.clone(), helpers.route(rule, head, rules)));
        let routes = Vec::from_iter(
            routes.filter(|(head, route)| !route.is_empty() || !negations(rule, head).is_empty()),
        );
        let Some(first) = routes.first().map(|it| key(&it.0)) else { continue };
        let mut rule = rule.clone();
        if routes.iter().all(|(head, route)| route.is_empty() && is_about_another(&rule, head)) {
            let name = rule.name.as_deref().unwrap_or("the rule");
            let warning = rule.location.error(format!(
                "{name} asks that another node lack what it derives; it is taken for a default, so its negation does not see its conclusions"
            ));
            if !draft.rules.warnings.contains(&warning) {
                draft.rules.warnings.push(warning);
            }
        }
        for (head, route) in routes {
            if !rule.manner.default_for.contains(&key(&head)) {
                rule.manner.default_for.push(key(&head));
            }
            helpers.redirect(&mut rule.body, &route, (&head, &first), draft);
        }
        let model = rule.clone();
        for condition in &mut rule.body.conditions {
            if let Condition::Not(negated) = condition {
                read_through_views(negated, &first, &model, draft);
            }
        }
        draft.rules.rules[index] = rule;
    }
    helpers.drop_unread(&mut draft.rules.rules);
}

/// Makes a part of `rule` read what holds without the defaults of `key`.
pub(super) fn read_through_views(part: &mut Body, key: &Term, rule: &Rule, draft: &mut Draft) {
    // An ordered rule's helpers may be about its own matches, which a default can add to.
    let is_viewed = |atom: &&mut Atom| match atom.relation {
        Relation::Triples => true,
        Relation::BuiltIn(_) => false,
        _ => !rule.manner.is_ordered,
    };
    part.visit(&mut |body| {
        for atom in body.atoms.iter_mut().filter(is_viewed) {
            *atom = view_of(atom, key, rule, draft);
        }
    });
}

fn view_of(atom: &Atom, key: &Term, rule: &Rule, draft: &mut Draft) -> Atom {
    let (general, columns) = generalised(atom);
    let content = format!("{general:?} without {key} {}", rule.manner.is_exact);
    let name = draft.shared.get(&content).cloned().unwrap_or_else(|| {
        let name = draft.fresh_helper("given");
        let head = Atom::helper(&name, general.variables());
        let mut view = rule.helper(head, Body::of([general]));
        view.manner.without = Some(key.clone());
        draft.rules.rules.push(view);
        draft.shared.insert(content, name.clone());
        name
    });
    Atom::helper(&name, columns)
}

/// What a rule with this head would be a default for.
pub(super) fn key(head: &Atom) -> Term {
    match &head.args[..] {
        _ if head.relation != Relation::Triples => {
            Literal::from(head.relation.name(&Prefixes::default())).into()
        }
        [_, _, Arg::Constant(class)] if is_about_class(head) => class.clone(),
        [_, Arg::Constant(predicate), _] => predicate.clone(),
        _ => rdf::PROPERTY.into(),
    }
}

fn is_about_class(atom: &Atom) -> bool {
    atom.relation == Relation::Triples && atom.args[1] == rdf::TYPE.into()
}

/// Whether the atom leaves its predicate or class to the data.
fn is_open(atom: &Atom) -> bool {
    atom.relation == Relation::Triples
        && atom.args[1 + usize::from(is_about_class(atom))].variable().is_some()
}

/// The atoms by which the rule asks that there be no such thing as `head`. To negate it of another
/// node, as in "a position is won if a next one is not", is not that.
fn negations<'r>(rule: &'r Rule, head: &Atom) -> Vec<&'r Atom> {
    let negated = rule.body.conditions.iter().filter_map(|condition| match condition {
        Condition::Not(body) => Some(body),
        _ => None,
    });
    let atoms = negated.flat_map(|body| body.atoms.iter().map(move |atom| (body, atom)));
    let found = atoms.filter(|it| may_match(it.1, head)).filter(|(body, atom)| {
        let bound: Variables = rule.body.bound();
        let is_any = |arg: &Arg| arg.variable().is_some_and(|name| !bound.contains(name));
        let is_open = is_open(atom) || is_open(head);
        if is_open && !rule.manner.is_ordered {
            // Passes give such a rule a meaning, unless each of its conclusions undoes itself.
            let mut pairs = atom.args.iter().zip(&head.args);
            let is_whole = body.atoms.len() == 1 && body.conditions.is_empty();
            return is_whole && pairs.all(|(own, theirs)| own == theirs || is_any(own));
        }
        let asks_for_any = !is_open && !is_about_class(atom) && atom.args.iter().any(is_any);
        atom.args.first() == head.args.first() || asks_for_any
    });
    found.map(|it| it.1).collect()
}

/// Whether each of its negations has one of the head's nodes at the other end. Its author may
/// then mean a recursion.
fn is_about_another(rule: &Rule, head: &Atom) -> bool {
    let (first, last) = (head.args.first(), head.args.last());
    let is_turned = |it: &&Atom| {
        let is_crossed = |own: Option<&Arg>, other| {
            own == other && own.is_some_and(|it| it.variable().is_some())
        };
        is_crossed(it.args.first(), last) || is_crossed(it.args.last(), first)
    };
    first != last && negations(rule, head).iter().all(is_turned)
}

fn may_match(a: &Atom, b: &Atom) -> bool {
    let fits = |(a, b): (&Arg, &Arg)| a == b || a.variable().or(b.variable()).is_some();
    a.relation == b.relation && a.args.iter().zip(&b.args).all(fits)
}

/// The atom with a variable of its own in place of each variable, and those that it had.
fn generalised(atom: &Atom) -> (Atom, Vec<Arg>) {
    let (mut general, mut columns) = (atom.clone(), Vec::new());
    for arg in general.args.iter_mut().filter(|arg| arg.variable().is_some()) {
        let own = Arg::Variable(format!("x{}", columns.len() + 1));
        columns.push(std::mem::replace(arg, own));
    }
    (general, columns)
}
