//! Whether the closure holds an instance of a graph, taking the graph's blank nodes as variables.

use std::collections::{HashMap, VecDeque};
use std::ops::ControlFlow;

use super::Facts;
use crate::Snapshot;
use crate::plan::{Arg, Atom, RelationId};
use crate::term::{IdTriple, Kind, TermId};

/// Fails with a group of triples, joined by blank nodes, that has no instance.
pub(crate) fn entails(snapshot: &Snapshot, graph: &[IdTriple]) -> Result<(), Vec<IdTriple>> {
    let mut no_helpers = |_| Default::default();
    let facts = Facts::new(snapshot, &mut no_helpers);
    connected_parts(graph).into_iter().try_for_each(|part| {
        let mut variables = HashMap::new();
        let mut arg = |term: TermId| {
            let next = variables.len();
            if term.kind() == Kind::Blank {
                Arg::Var(*variables.entry(term).or_insert(next))
            } else {
                Arg::Const(term)
            }
        };
        let atom = |triple: &IdTriple| Atom {
            relation: RelationId::TRIPLES,
            args: triple.map(&mut arg).into(),
        };
        let atoms: Vec<Atom> = part.iter().map(atom).collect();
        let solved = facts
            .solve(&atoms, &mut vec![TermId::NONE; variables.len()], |_, _| ControlFlow::Break(()));
        if solved.is_break() { Ok(()) } else { Err(part) }
    })
}

/// Each part is solved alone, so that a failure in one never retries the others. Within a part,
/// every triple shares a blank node with an earlier one.
fn connected_parts(graph: &[IdTriple]) -> Vec<Vec<IdTriple>> {
    let blanks = |index: usize| graph[index].into_iter().filter(|term| term.kind() == Kind::Blank);
    let mut by_blank: HashMap<TermId, Vec<usize>> = HashMap::new();
    (0..graph.len()).for_each(|index| {
        blanks(index).for_each(|blank| by_blank.entry(blank).or_default().push(index))
    });
    let mut starts: Vec<usize> = (0..graph.len()).collect();
    starts.sort_by_key(|&index| (blanks(index).count(), graph[index][0].kind() == Kind::Blank));
    let mut is_taken = vec![false; graph.len()];
    let mut parts = Vec::new();
    for start in starts {
        let (mut part, mut queue) = (Vec::new(), VecDeque::from([start]));
        while let Some(index) = queue.pop_front() {
            if !std::mem::replace(&mut is_taken[index], true) {
                part.push(graph[index]);
                queue.extend(blanks(index).filter_map(|blank| by_blank.remove(&blank)).flatten());
            }
        }
        parts.extend((!part.is_empty()).then_some(part));
    }
    parts
}
