//! Joins paths with single edges, not paths with paths, which would take cubic time.
//!
//! A rule *moves along* `[?b, p, ?c]` if its head is another body atom with `?b` replaced by `?c`,
//! or the reverse. Such a rule can cover a path one edge at a time. So if `p` is transitive, the
//! rule need not read the triples that transitivity derived. Transitivity itself is such a rule.

use std::collections::HashSet;

use super::{Arg, Atom, Clause, RelationId, Test, Var};

pub(super) fn follow_edges(clauses: &mut [Clause]) {
    let mut always_transitive = HashSet::new();
    for clause in clauses.iter_mut() {
        let Some(edge) = find_move(clause, is_path_before) else {
            continue;
        };
        if let (Arg::Const(predicate), 2) = (clause.body[edge].args[1], clause.body.len()) {
            always_transitive.insert(Arg::Const(predicate));
        }
        clause.heads[0].relation = RelationId::PATHS;
        clause.body[edge].relation = RelationId::EDGES;
    }
    for clause in clauses {
        if let Some(edge) = find_move(clause, |_, edge| always_transitive.contains(&edge.args[1])) {
            clause.body[edge].relation = RelationId::EDGES;
        }
    }
}

/// `[?a, p, ?b]` before `[?b, p, ?c]`.
fn is_path_before(path: &Atom, edge: &Atom) -> bool {
    path.relation == RelationId::TRIPLES && path.args[1..] == [edge.args[1], edge.args[0]]
}

/// The index of a body atom that the rule moves along, if `accept` takes that and the moved atom.
fn find_move(clause: &Clause, accept: impl Fn(&Atom, &Atom) -> bool) -> Option<usize> {
    let ([head], true) = (clause.heads.as_slice(), clause.is_monotone()) else { return None };
    let uses = |var: Var| {
        let in_atoms = clause.body.iter().flat_map(Atom::vars);
        in_atoms.chain(clause.tests.iter().flat_map(Test::vars)).filter(|&v| v == var).count()
    };
    clause.body.iter().position(|edge| {
        let (RelationId::TRIPLES, &[Arg::Var(subject), _, Arg::Var(object)]) =
            (edge.relation, edge.args.as_slice())
        else {
            return false;
        };
        [(subject, object), (object, subject)].into_iter().any(|(from, to)| {
            uses(from) == 2
                && uses(to) == 1
                && clause.body.iter().any(|moved| {
                    moved != edge
                        && moved.has(from)
                        && moved.substitute(|var| if var == from { to } else { var }) == *head
                        && accept(moved, edge)
                        && (!is_path_before(moved, edge) || starts_anywhere(moved, &uses))
                })
        })
    })
}

/// A condition on where paths start makes the rule something less than transitivity.
fn starts_anywhere(path: &Atom, uses: &impl Fn(Var) -> usize) -> bool {
    path.args[0].var().is_some_and(|start| uses(start) == 1)
}
