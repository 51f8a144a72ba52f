//! Keeps an equivalence that was derived from two inclusions from being taken apart again.
//!
//! With `[?a, q, ?b] :- [?a, p, ?b], [?b, p, ?a]`, each derived `q` triple is an *echo* of two `p`
//! triples. A rule that does with `q` only what is done with `p` anyway need not read echoes. If it
//! did, a ring of n classes would give it n² triples to follow, where it has n.

use std::collections::HashMap;

use super::{Arg, Atom, Clause, RelationId, Var};
use crate::term::TermId;

/// Matching one body against another takes time exponential in this.
const LONGEST_BODY: usize = 4;

pub(super) fn skip_echoes(clauses: &mut [Clause], rdf_type: TermId) {
    let mut echoed = Vec::new();
    for source in 0..clauses.len() {
        let Some((equivalence, inclusion)) = predicates(&clauses[source]) else { continue };
        if equivalence == Arg::Const(rdf_type) || echoed.contains(&equivalence) {
            continue;
        }
        echoed.push(equivalence);
        for reader in 0..clauses.len() {
            let body = &clauses[reader].body;
            let is_echo =
                |it: &Atom| it.relation == RelationId::TRIPLES && it.args[1] == equivalence;
            let Some(position) = body.iter().position(is_echo) else { continue };
            if adds_nothing(clauses, reader, position, inclusion, &echoed) {
                clauses[reader].body[position].relation = RelationId::ORIGINALS;
                clauses[source].heads[0].relation = RelationId::ECHOES;
            }
        }
    }
}

/// `q` and `p`, if the clause has the form above.
fn predicates(clause: &Clause) -> Option<(Arg, Arg)> {
    let ([head], [first, second]) = (&clause.heads[..], &clause.body[..]) else { return None };
    if !is_plain(clause) || clause.atoms().any(|atom| atom.relation != RelationId::TRIPLES) {
        return None;
    }
    let ([a, q, b], p) = (<[Arg; 3]>::try_from(&head.args[..]).ok()?, first.args[1]);
    let has = |args: [Arg; 3]| first.args == args || second.args == args;
    let is_form = a != b && p != q && has([a, p, b]) && has([b, p, a]);
    let kinds = [a, q, b, p].map(|arg| arg.var().is_some());
    (is_form && kinds == [true, false, true, false]).then_some((q, p))
}

fn is_plain(clause: &Clause) -> bool {
    clause.tests.is_empty() && clause.is_monotone() && clause.body.len() <= LONGEST_BODY
}

/// Whether all that `reader` concludes from an echo follows without it.
fn adds_nothing(
    clauses: &[Clause],
    reader: usize,
    position: usize,
    inclusion: Arg,
    echoed: &[Arg],
) -> bool {
    let clause = &clauses[reader];
    let mut known: Vec<Atom> = clause.body.iter().map(as_triple).collect();
    let echo = known.remove(position);
    known.extend([[0, 2], [2, 0]].map(|[from, to]| Atom {
        relation: RelationId::TRIPLES,
        args: vec![echo.args[from], inclusion, echo.args[to]],
    }));
    // A rule that may itself skip echoes cannot stand in for another.
    let may_skip = |atom: &Atom| atom.relation.is_graph() && echoed.contains(&atom.args[1]);
    let others = || clauses.iter().filter(|it| is_plain(it) && !it.body.iter().any(may_skip));
    let follows = |head: &Atom| {
        let concludes = |other: &Clause| {
            let matches = other.heads.iter().filter_map(|it| matched(it, head, HashMap::new()));
            matches.into_iter().any(|terms| holds(&other.body, &known, &terms))
        };
        known.contains(head) || others().any(concludes)
    };
    is_plain(clause) && clause.heads.iter().all(|head| follows(&as_triple(head)))
}

fn as_triple(atom: &Atom) -> Atom {
    let relation = if atom.relation.is_graph() { RelationId::TRIPLES } else { atom.relation };
    Atom { relation, args: atom.args.clone() }
}

type Terms = HashMap<Var, Arg>;

fn holds(body: &[Atom], known: &[Atom], terms: &Terms) -> bool {
    let Some((first, rest)) = body.split_first() else { return true };
    let mut matches = known.iter().filter_map(|atom| matched(first, atom, terms.clone()));
    matches.any(|terms| holds(rest, known, &terms))
}

/// `terms`, extended so that `pattern` becomes `atom`.
fn matched(pattern: &Atom, atom: &Atom, mut terms: Terms) -> Option<Terms> {
    let fits = |(&arg, &target): (&Arg, &Arg)| match arg {
        Arg::Var(var) => *terms.entry(var).or_insert(target) == target,
        Arg::Const(_) => arg == target,
    };
    (as_triple(pattern).relation == atom.relation && pattern.args.iter().zip(&atom.args).all(fits))
        .then_some(terms)
}
