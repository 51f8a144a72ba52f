//! Defaults whose negation is in a helper that a translator made, as for a subquery or a path.

use std::collections::{HashMap, HashSet};

use oxrdf::Term;

use super::{is_open, may_match, view_of};
use crate::rule::syntax::draft::Draft;
use crate::rule::{Arg, Atom, Body, Condition, Relation, Rule};

/// The rules that define the document's own helpers.
pub(super) struct Helpers {
    definitions: HashMap<Relation, Vec<usize>>,
    /// Those that some default reads a copy of.
    copied: HashSet<Relation>,
}

/// A rule, what stands for an end of the head in it, which end, and whether it is read negated.
type Visit = (usize, Arg, usize, bool);

/// What turns the helpers of one default into copies that read through views.
struct Copier<'a> {
    helpers: &'a Helpers,
    route: &'a HashSet<Relation>,
    head: &'a Atom,
    key: &'a Term,
}

impl Helpers {
    pub fn of(draft: &Draft) -> Self {
        let mut definitions: HashMap<Relation, Vec<usize>> = HashMap::new();
        for (index, rule) in draft.rules.rules.iter().enumerate() {
            if let [head] = &rule.heads[..]
                && !rule.body.is_empty()
                && rule.manner.without.is_none()
                && draft.is_transparent(&head.relation)
            {
                definitions.entry(head.relation.clone()).or_default().push(index);
            }
        }
        Self { definitions, copied: HashSet::new() }
    }

    fn defining<'a>(
        &'a self,
        atom: &'a Atom,
        rules: &'a [Rule],
    ) -> impl Iterator<Item = usize> + 'a {
        let all = self.definitions.get(&atom.relation).into_iter().flatten().copied();
        all.filter(|&index| may_match(atom, &rules[index].heads[0]))
    }

    /// The helpers through which `rule` asks that an end of `head` have no such thing.
    pub fn route(&self, rule: &Rule, head: &Atom, rules: &[Rule]) -> HashSet<Relation> {
        let mut visits = HashMap::new();
        if head.relation == Relation::Triples && !is_open(head) {
            self.leads_to(&rule.body, (&head.args[0], 0, false), head, rules, &mut visits);
            if head.args[2].variable().is_some() {
                self.leads_to(&rule.body, (&head.args[2], 2, false), head, rules, &mut visits);
            }
        }
        let on_it = visits.into_iter().filter(|it| it.1);
        on_it.map(|((index, ..), _)| rules[index].heads[0].relation.clone()).collect()
    }

    fn leads_to(
        &self,
        body: &Body,
        (node, end, is_negated): (&Arg, usize, bool),
        head: &Atom,
        rules: &[Rule],
        visits: &mut HashMap<Visit, bool>,
    ) -> bool {
        let mut is_found = false;
        for atom in &body.atoms {
            is_found |=
                is_negated && may_match(atom, head) && !is_open(atom) && atom.args[end] == *node;
            let Some(column) = atom.args.iter().position(|it| it == node) else { continue };
            for index in self.defining(atom, rules) {
                let Rule { heads, body, .. } = &rules[index];
                let visit = (index, heads[0].args[column].clone(), end, is_negated);
                if !visits.contains_key(&visit) {
                    visits.insert(visit.clone(), false);
                    let leads =
                        self.leads_to(body, (&visit.1, end, is_negated), head, rules, visits);
                    visits.insert(visit.clone(), leads);
                }
                is_found |= visits[&visit];
            }
        }
        for condition in &body.conditions {
            let is_negated = is_negated != matches!(condition, Condition::Not(_));
            is_found |= (condition.nested())
                .is_some_and(|it| self.leads_to(it, (node, end, is_negated), head, rules, visits));
        }
        is_found
    }

    /// Makes `body` read copies of the helpers on the route, as other rules may share those.
    pub fn redirect(
        &mut self,
        body: &mut Body,
        route: &HashSet<Relation>,
        (head, key): (&Atom, &Term),
        draft: &mut Draft,
    ) {
        self.copied.extend(route.iter().cloned());
        Copier { helpers: self, route, head, key }.redirect(body, None, Place::Plain, draft);
    }

    /// Drops the helpers that only their copies' readers had read.
    pub fn drop_unread(self, rules: &mut Vec<Rule>) {
        let mut unread = self.copied;
        while !unread.is_empty() {
            let kept = rules.iter().filter(|it| !defines(it, &unread));
            let read = Vec::from_iter(kept.flat_map(|it| it.body.all_atoms()));
            if read.into_iter().filter(|atom| unread.remove(&atom.relation)).count() == 0 {
                return rules.retain(|it| !defines(it, &unread));
            }
        }
    }
}

fn defines(rule: &Rule, relations: &HashSet<Relation>) -> bool {
    rule.heads.first().is_some_and(|head| relations.contains(&head.relation))
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Place {
    Plain,
    /// In an aggregate, or in a helper that is read negated. That may repeat the rule's own atoms.
    Sealed,
    Negated,
}

impl Copier<'_> {
    /// `owner` is the helper's rule that has the body. The default's own is left to the caller.
    fn redirect(&self, body: &mut Body, owner: Option<&Rule>, place: Place, draft: &mut Draft) {
        for atom in &mut body.atoms {
            let is_viewed = match place {
                Place::Plain => false,
                Place::Sealed => may_match(atom, self.head),
                Place::Negated => atom.relation == Relation::Triples,
            };
            if self.route.contains(&atom.relation) {
                let inner = if place == Place::Plain { place } else { Place::Sealed };
                atom.relation = Relation::Helper(self.copy(atom, inner, draft));
            } else if let Some(owner) = owner.filter(|_| is_viewed) {
                *atom = view_of(atom, self.key, owner, draft);
            }
        }
        for condition in &mut body.conditions {
            match condition {
                Condition::Not(body) => self.redirect(body, owner, Place::Negated, draft),
                Condition::Aggregate(it) => {
                    self.redirect(&mut it.body, owner, Place::Sealed, draft)
                }
                _ => {}
            }
        }
    }

    fn copy(&self, atom: &Atom, place: Place, draft: &mut Draft) -> String {
        let indexes = Vec::from_iter(self.helpers.defining(atom, &draft.rules.rules));
        let content = format!("{indexes:?} {place:?} without {}", self.key);
        if let Some(name) = draft.shared.get(&content) {
            return name.clone();
        }
        let name = draft.fresh_helper("given");
        draft.shared.insert(content, name.clone());
        for index in indexes {
            let original = draft.rules.rules[index].clone();
            let mut copy = original.clone();
            copy.heads[0].relation = Relation::Helper(name.clone());
            self.redirect(&mut copy.body, Some(&original), place, draft);
            draft.rules.rules.push(copy);
        }
        name
    }
}
