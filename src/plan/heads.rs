//! Gives heads a rule of their own where, together, they would pair values that neither pairs.
//!
//! `a(?x), b(?y) :- p(?x, ?h), q(?h, ?y)` has a match for each `?x` and `?y` of a hub. Apart, each
//! head needs only to know that the other side has some value.

use super::clause::vars_of;
use super::{Atom, Clause};

pub(super) fn part_unrelated(clauses: &mut Vec<Clause>) {
    for clause in std::mem::take(clauses) {
        let matched = vars_of(&clause.body);
        let share_an_atom = |a, b| clause.body.iter().any(|atom| atom.has(a) && atom.has(b));
        let mut groups: Vec<Vec<Atom>> = Vec::new();
        for head in &clause.heads {
            let own = &vars_of([head]) & &matched;
            let fits = |group: &&mut Vec<Atom>| {
                let theirs = &vars_of(group.iter()) & &matched;
                own.difference(&theirs)
                    .all(|&a| theirs.difference(&own).all(|&b| share_an_atom(a, b)))
            };
            match groups.iter_mut().find(fits) {
                Some(group) => group.push(head.clone()),
                None => groups.push(vec![head.clone()]),
            }
        }
        match groups.len() {
            ..=1 => clauses.push(clause),
            _ => clauses.extend(groups.into_iter().map(|heads| Clause { heads, ..clause.clone() })),
        }
    }
}
