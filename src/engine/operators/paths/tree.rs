//! What one source reaches, and how that is mended when edges change.
//!
//! Each end has the earliest round in which a path leads to it, and its parent on such a path. An edge
//! that goes, or comes later than it did, takes its subtree out. Those ends are then reached anew, in
//! the order of their rounds, as in Dijkstra's algorithm.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BinaryHeap, HashMap, VecDeque};

use super::edges::{Change, Edge, Edges, NEVER, Round, Vertex};
use crate::engine::time::Diff;
use crate::term::TermId;

/// By end, its parent and its round.
pub(super) type Tree = HashMap<TermId, (TermId, Round), foldhash::fast::RandomState>;

pub(super) struct Mender<'a> {
    edges: &'a mut Edges,
    /// With their tails, the changes that the source reached before them.
    changes: Vec<(TermId, Change)>,
    lost: Vec<TermId>,
    frontier: Frontier,
}

/// The ends whose edges are yet to be followed. Most have the round of the last, and skip the heap.
#[derive(Default)]
struct Frontier {
    round: Round,
    of_round: VecDeque<TermId>,
    later: BinaryHeap<Reverse<(Round, TermId)>>,
}

impl Frontier {
    #[inline]
    fn push(&mut self, (end, round): Edge) {
        match round == self.round {
            true => self.of_round.push_back(end),
            false => self.later.push(Reverse((round, end))),
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<Edge> {
        let end = self.of_round.pop_front().or_else(|| {
            self.round = 0;
            let Reverse((round, end)) = self.later.pop()?;
            self.round = round;
            Some(end)
        });
        Some((end?, self.round))
    }
}

/// A tree, and who hears of each path that it gains or loses, with its round.
struct Reach<'t, F> {
    source: TermId,
    tree: &'t mut Tree,
    tell: F,
}

impl<F: FnMut(TermId, Round, Diff)> Reach<'_, F> {
    #[inline]
    fn round(&self, end: TermId) -> Round {
        if end == self.source { 0 } else { self.tree.get(&end).map_or(NEVER, |it| it.1) }
    }

    /// A single edge is a triple already.
    #[inline]
    fn tell(&mut self, end: TermId, (parent, round): (TermId, Round), diff: Diff) {
        if parent != self.source {
            (self.tell)(end, round, diff);
        }
    }

    #[inline]
    fn offer(&mut self, parent: TermId, (end, round): Edge, frontier: &mut Frontier) {
        match self.tree.entry(end) {
            _ if round == NEVER => return,
            Entry::Occupied(known) if known.get().1 <= round => return,
            Entry::Occupied(mut known) => {
                let worse = known.insert((parent, round));
                self.tell(end, worse, -1);
            }
            Entry::Vacant(place) => _ = place.insert((parent, round)),
        }
        self.tell(end, (parent, round), 1);
        // No way round a cycle betters the source's own edges.
        if end != self.source {
            frontier.push((end, round));
        }
    }

    fn cut(&mut self, parent: TermId, end: TermId, lost: &mut Vec<TermId>) {
        if let Some(&known) = self.tree.get(&end).filter(|known| known.0 == parent) {
            self.tree.remove(&end);
            self.tell(end, known, -1);
            lost.push(end);
        }
    }
}

impl<'a> Mender<'a> {
    pub fn new(edges: &'a mut Edges) -> Self {
        Self { edges, changes: Vec::new(), lost: Vec::new(), frontier: Frontier::default() }
    }

    pub fn mend(&mut self, vertex: Vertex, tree: &mut Tree, tell: impl FnMut(TermId, Round, Diff)) {
        let (property, source) = vertex;
        self.find_changes(vertex, tree);
        let mut reach = Reach { source, tree, tell };
        self.cut_subtrees(property, &mut reach);
        self.reach_lost_ends(property, &mut reach);
        for &(tail, Change { head, after, .. }) in &self.changes {
            reach.offer(tail, (head, after.max(reach.round(tail))), &mut self.frontier);
        }
        while let Some((tail, reached)) = self.frontier.pop() {
            for &(head, round) in self.edges.leaving((property, tail)) {
                reach.offer(tail, (head, round.max(reached)), &mut self.frontier);
            }
        }
        if tree.len() < tree.capacity() / 4 {
            tree.shrink_to_fit();
        }
    }

    fn find_changes(&mut self, (property, source): Vertex, tree: &Tree) {
        let mut tails: Vec<TermId> = Vec::new();
        if let Some(changed) = self.edges.changed_tails.get(&property) {
            tails.extend(changed.get(&source));
            match changed.len() < tree.len() {
                true => tails
                    .extend(changed.iter().filter(|&&it| it != source && tree.contains_key(&it))),
                false => {
                    tails.extend(tree.keys().filter(|&&it| it != source && changed.contains(&it)))
                }
            }
        }
        self.changes.clear();
        for tail in tails {
            self.changes.extend(self.edges.changes((property, tail)).iter().map(|&it| (tail, it)));
        }
    }

    fn cut_subtrees(
        &mut self,
        property: TermId,
        reach: &mut Reach<'_, impl FnMut(TermId, Round, Diff)>,
    ) {
        self.lost.clear();
        for &(tail, change) in self.changes.iter().filter(|it| it.1.after > it.1.before) {
            reach.cut(tail, change.head, &mut self.lost);
        }
        let mut next = 0;
        while let Some(&tail) = self.lost.get(next) {
            next += 1;
            if tail != reach.source {
                let heads = self.edges.leaving((property, tail)).iter();
                heads.for_each(|&(head, _)| reach.cut(tail, head, &mut self.lost));
            }
        }
    }

    /// Through the edges that enter them, or, where one is a hub, those that leave the rest.
    fn reach_lost_ends(
        &mut self,
        property: TermId,
        reach: &mut Reach<'_, impl FnMut(TermId, Round, Diff)>,
    ) {
        let entering: usize =
            self.lost.iter().map(|&it| self.edges.rows_entering((property, it))).sum();
        if entering <= 4 * reach.tree.len() {
            for &end in &self.lost {
                let mut best = (NEVER, end);
                self.edges.entering((property, end), |(tail, round)| {
                    best = best.min((round.max(reach.round(tail)), tail));
                });
                reach.offer(best.1, (end, best.0), &mut self.frontier);
            }
            return;
        }
        let rest = reach.tree.iter().filter(|it| *it.0 != reach.source);
        rest.for_each(|(&end, &(_, round))| self.frontier.push((end, round)));
        self.frontier.push((reach.source, 0));
    }
}
