//! Applies a negation to the one atom that it is about, where it would pair the two sides of a hub.
//!
//! In `h(?a) :- p(?a, ?h), q(?c, ?h), NOT bad(?c)`, the negation is checked on a whole match, so there
//! is one for each `?a` and `?c`. With `q` less `bad` as a relation, `?c` only has to have some value.
//! So too where nothing links the atom to some other, as each of its rows then goes with each of those.

use super::clause::vars_of;
use super::{Atom, Clause, Plan};

pub(super) fn apply_to_their_atoms(plan: &mut Plan, clauses: &mut Vec<Clause>) {
    let mut added = Vec::new();
    for clause in clauses.iter_mut() {
        while let Some(index) = (0..clause.body.len()).find(|&it| would_pair(plan, clause, it)) {
            let own = vars_of([&clause.body[index]]);
            let is_about_it = |negated: &mut Atom| negated.vars().all(|var| own.contains(&var));
            let negated = clause.negated.extract_if(.., is_about_it).collect();
            let part = plan.add_part(own);
            let atom = std::mem::replace(&mut clause.body[index], part.clone());
            added.push(Clause { negated, ..clause.with(vec![part], vec![atom], Vec::new()) });
        }
    }
    clauses.extend(added);
}

/// Whether a negation of this atom's variables keeps one that no head needs, beside another side.
fn would_pair(plan: &Plan, clause: &Clause, index: usize) -> bool {
    let (atom, concluded) = (&clause.body[index], vars_of(&clause.heads));
    let negated = vars_of(clause.negated.iter().filter(|it| it.vars().all(|var| atom.has(var))));
    let has_other_side = |spare| {
        clause.body.iter().any(|other| !other.has(spare) && other.vars().any(|it| !atom.has(it)))
    };
    // An atom that leaves its predicate or class open would be stored for every triple.
    atom.shape_var(plan.rdf_type).is_none()
        && (negated.difference(&concluded).copied().any(has_other_side)
            || !negated.is_empty() && !links_all(clause, atom))
}

fn links_all(clause: &Clause, start: &Atom) -> bool {
    let mut reached = vars_of([start]);
    let mut apart = Vec::from_iter(clause.body.iter().filter(|it| it.vars().next().is_some()));
    while let Some(at) = apart.iter().position(|it| it.vars().any(|var| reached.contains(&var))) {
        reached.extend(apart.swap_remove(at).vars());
    }
    apart.is_empty()
}
