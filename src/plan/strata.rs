//! Refuses rules that spell out a cycle through negation or an aggregate.
//!
//! Through a rule such as rdfs7 anything may depend on anything, and only the data can say whether
//! it does. The engine's seals find that out.

use std::collections::{HashMap, HashSet, VecDeque};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::defaults::Defaults;
use super::{Arg, Atom, Clause, Plan, RelationId};
use crate::SyntaxError;
use crate::term::TermId;

const MOST_STRATA_AT_ONCE: u64 = 8;

/// A clause that reads what another derives.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    pub clause: usize,
    /// It needs the other one to be complete.
    pub needs_all: bool,
    /// As opposed to a helper relation.
    pub reads_triples: bool,
}

pub(super) fn assign(plan: &mut Plan, clauses: &mut Vec<Clause>) -> Result<(), SyntaxError> {
    if clauses.iter().all(Clause::is_monotone) {
        return Ok(());
    }
    let (mut readers, defaults) = (readers(clauses, plan.rdf_type), Defaults::of(clauses));
    defaults.link(&mut readers);
    cut_cycles(&mut readers, |it| clauses[it.clause].without.is_some());
    cut_cycles(&mut readers, |it| it.reads_triples && clauses[it.clause].is_ordered);
    let component = components(&readers);
    if let Some((writer, reader)) = cycles(&readers, &component).next() {
        let cycle = path(&readers, reader, writer).unwrap_or_default();
        let mut names: Vec<&str> = cycle.iter().map(|&at| clauses[at].rules[0].as_str()).collect();
        names.dedup();
        let through =
            if clauses[reader].aggregation.is_some() { "an aggregate" } else { "negation" };
        let message = format!(
            "a rule depends on its own result through {through}, so it has no one meaning; the cycle is {}",
            names.join(" -> ")
        );
        return Err(clauses[reader].location.error(message));
    }

    // In a loop, negations and aggregates all start at once, on what follows without any of them.
    // That shows every cycle, but concludes too much at first, and takes a pass for each stratum.
    // So they wait for each other where that could start a recursion that invents terms without
    // end, and where the strata are many.
    reset_strata(clauses);
    raise_strata(clauses, &readers, |_| true);
    let mut writers = vec![Vec::new(); clauses.len()];
    let mut waiting: Vec<usize> =
        (0..clauses.len()).filter(|&at| clauses[at].stratum > MOST_STRATA_AT_ONCE).collect();
    for (writer, Reader { clause: reader, .. }) in edges(&readers) {
        writers[reader].push(writer);
        let invents =
            || clauses[writer].tests.iter().any(|it| it.output().is_some() && it.is_formula());
        waiting.extend((component[writer] == component[reader] && invents()).then_some(writer));
    }
    // Shapes that only check the closure must not change it, so they make no other rule wait.
    waiting.retain(|&at| !clauses[at].is_ordered);
    let mut must_wait = Vec::from_iter(clauses.iter().map(|clause| clause.is_ordered));
    while let Some(clause) = waiting.pop() {
        must_wait[clause] = true;
        waiting.append(&mut writers[clause]);
    }
    reset_strata(clauses);
    raise_strata(clauses, &readers, |reader| must_wait[reader]);
    defaults.give_own_strata(plan, clauses, &readers)
}

fn edges(readers: &[Vec<Reader>]) -> impl Iterator<Item = (usize, Reader)> {
    readers.iter().enumerate().flat_map(|(writer, all)| all.iter().map(move |it| (writer, *it)))
}

/// Each writer with a reader that both feeds it and needs it to be complete.
fn cycles(readers: &[Vec<Reader>], component: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    let needing_all = edges(readers).filter(|it| it.1.needs_all).map(|it| (it.0, it.1.clause));
    needing_all.filter(|&(writer, reader)| component[writer] == component[reader])
}

/// Of the readers that are part of such cycles, drops those that `may_go`.
fn cut_cycles(readers: &mut [Vec<Reader>], may_go: impl Fn(&Reader) -> bool) {
    let component = components(readers);
    let cyclic: HashSet<usize> = cycles(readers, &component).map(|it| component[it.0]).collect();
    for (&own, readers) in component.iter().zip(readers).filter(|it| cyclic.contains(it.0)) {
        readers.retain(|it| component[it.clause] != own || !may_go(it));
    }
}

fn reset_strata(clauses: &mut [Clause]) {
    clauses.iter_mut().for_each(|clause| clause.stratum = u64::from(!clause.is_monotone()));
}

/// Gives each clause that `waits` the least stratum at which all that it needs is complete.
pub(super) fn raise_strata(
    clauses: &mut [Clause],
    readers: &[Vec<Reader>],
    waits: impl Fn(usize) -> bool,
) {
    let mut changed: VecDeque<usize> = (0..clauses.len()).collect();
    while let Some(writer) = changed.pop_front() {
        for reader in readers[writer].iter().filter(|it| waits(it.clause)) {
            let least = clauses[writer].stratum + u64::from(reader.needs_all);
            if clauses[reader.clause].stratum < least {
                clauses[reader.clause].stratum = least;
                changed.push_back(reader.clause);
            }
        }
    }
}

/// For each clause, a number that it shares with those that it both feeds and reads.
fn components(readers: &[Vec<Reader>]) -> Vec<usize> {
    let mut graph = DiGraph::<(), (), usize>::default();
    let nodes: Vec<_> = readers.iter().map(|_| graph.add_node(())).collect();
    for (&writer, readers) in nodes.iter().zip(readers) {
        graph.extend_with_edges(readers.iter().map(|it| (writer, nodes[it.clause])));
    }
    let mut numbers = vec![0; readers.len()];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|node| numbers[node.index()] = number);
    }
    numbers
}

/// For each clause, those that read what it derives.
fn readers(clauses: &[Clause], rdf_type: TermId) -> Vec<Vec<Reader>> {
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
    // What a profile's rule links depends on the schema, even where its terms are fixed.
    let is_generic =
        |it: &Clause| !it.is_users && it.heads.iter().all(|head| head.relation.is_graph());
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
        let is_sealed = clause.aggregation.is_some() || clause.without.is_some();
        let positive = clause.body.iter().map(|atom| (atom, is_sealed));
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
                let reads_triples = atom.relation.is_graph();
                readers[*writer].push(Reader { clause: index, needs_all, reads_triples });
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
        for &Reader { clause: next, .. } in &readers[at] {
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
