//! Orders negation and aggregates so that each reads a relation that is complete.
//!
//! Only dependencies that the rules spell out count here. Through a rule such as rdfs7 anything may
//! depend on anything, and only the data can say whether it does: the engine notices, and corrects.

use std::collections::{HashMap, VecDeque};

use super::{Arg, Atom, Clause, RelationId};
use crate::SyntaxError;
use crate::term::{Dictionary, TermId};

/// A clause, and whether it needs the other one to be complete.
type Reader = (usize, bool);

pub(super) fn assign(
    clauses: &mut [Clause],
    rdf_type: TermId,
    dictionary: &Dictionary,
) -> Result<(), SyntaxError> {
    if clauses.iter().all(Clause::is_monotone) {
        return Ok(());
    }
    let readers = readers(clauses, rdf_type, dictionary);
    for (writer, &(reader, needs_all)) in
        readers.iter().enumerate().flat_map(|(at, all)| all.iter().map(move |it| (at, it)))
    {
        if let Some(cycle) = needs_all.then(|| path(&readers, reader, writer)).flatten() {
            let mut names: Vec<&str> =
                cycle.iter().map(|&at| clauses[at].rules[0].as_str()).collect();
            names.dedup();
            let through =
                if clauses[reader].aggregation.is_some() { "an aggregate" } else { "negation" };
            let message = format!(
                "a rule depends on its own result through {through}, so it has no one meaning; the cycle is {}",
                names.join(" -> ")
            );
            return Err(clauses[reader].location.error(message));
        }
    }
    clauses.iter_mut().for_each(|clause| clause.stratum = u64::from(!clause.is_monotone()));
    let mut changed: VecDeque<usize> = (0..clauses.len()).collect();
    while let Some(writer) = changed.pop_front() {
        for &(reader, needs_all) in &readers[writer] {
            let least = clauses[writer].stratum + u64::from(needs_all);
            if clauses[reader].stratum < least {
                clauses[reader].stratum = least;
                changed.push_back(reader);
            }
        }
    }
    Ok(())
}

/// For each clause, those that read what it derives.
fn readers(clauses: &[Clause], rdf_type: TermId, dictionary: &Dictionary) -> Vec<Vec<Reader>> {
    let key = |atom: &Atom| -> Option<(RelationId, Vec<Arg>)> {
        let shape = match atom.args[..] {
            [_, predicate, class]
                if atom.relation.is_graph() && predicate == Arg::Const(rdf_type) =>
            {
                vec![predicate, class]
            }
            [_, predicate, _] if atom.relation.is_graph() => vec![predicate],
            _ => Vec::new(),
        };
        shape.iter().all(|arg| arg.var().is_none()).then_some((atom.relation, shape))
    };
    // A rule about the W3C's vocabulary alone links whatever the schema says, and no more.
    let is_generic = |clause: &Clause| {
        let constants =
            clause.atoms().flat_map(|atom| &atom.args).filter(|arg| arg.var().is_none());
        clause.is_monotone()
            && clause.heads.iter().all(|head| head.relation.is_graph())
            && constants
                .map(|arg| arg.resolve(&[]))
                .all(|id| dictionary.texts([id]).bytes(id).starts_with(b"<http://www.w3.org/"))
    };
    let mut heads: HashMap<_, Vec<(usize, &Atom)>> = HashMap::new();
    for (index, clause) in clauses.iter().enumerate().filter(|(_, clause)| !is_generic(clause)) {
        clause
            .heads
            .iter()
            .for_each(|head| heads.entry(key(head)).or_default().push((index, head)));
    }
    heads.remove(&None);
    let mut readers = vec![Vec::new(); clauses.len()];
    for (index, clause) in clauses.iter().enumerate() {
        let positive = clause.body.iter().map(|atom| (atom, clause.aggregation.is_some()));
        for (atom, needs_all) in positive.chain(clause.negated.iter().map(|atom| (atom, true))) {
            let fits = |head: &Atom| {
                head.args
                    .iter()
                    .zip(&atom.args)
                    .all(|(a, b)| a == b || a.var().or(b.var()).is_some())
            };
            for (writer, _) in
                heads.get(&key(atom)).into_iter().flatten().filter(|(_, head)| fits(head))
            {
                readers[*writer].push((index, needs_all));
            }
        }
    }
    readers
}

/// A shortest chain of clauses, each read by the next.
fn path(readers: &[Vec<Reader>], from: usize, to: usize) -> Option<Vec<usize>> {
    let mut previous = HashMap::from([(from, from)]);
    let mut queue = VecDeque::from([from]);
    while !previous.contains_key(&to) {
        let at = queue.pop_front()?;
        for &(next, _) in &readers[at] {
            previous.entry(next).or_insert_with(|| {
                queue.push_back(next);
                at
            });
        }
    }
    let mut path: Vec<usize> =
        std::iter::successors(Some(to), |at| (*at != from).then(|| previous[at])).collect();
    path.reverse();
    Some(path)
}
