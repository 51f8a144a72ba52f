//! Closes a transitive property within one round, however long its paths are.
//!
//! A join would take a round, an exchange and a merge for each hop. Here every worker reads all the
//! edges, and keeps a tree of what each of its own *sources* reaches. A change of edges mends the
//! trees of the sources that reach it, and leaves the others alone.
//!
//! A path counts from the round of its latest edge. So, as with any derivation, one that came of the
//! path itself cannot keep it alive. There are no passes: a loop with a seal joins its paths.

mod edges;
mod tree;

use std::collections::HashMap;
use std::sync::Arc;

use super::Context;
use super::conclude::Conclusions;
use super::due::Due;
use crate::engine::dataflow::{Item, Node, Operator, Outbox, Parcel};
use crate::engine::program::Program;
use crate::engine::store::{Shards, triples};
use crate::engine::time::Tick;
use crate::plan::IndexId;
use edges::{Edges, Vertex};
use tree::{Mender, Tree};

pub(super) struct Paths {
    program: Arc<Program>,
    /// By the index whose changes they hear of.
    steps: HashMap<IndexId, Closure>,
    due: Due,
}

struct Closure {
    step: usize,
    /// The edges by their tail, and by their head.
    indexes: [Arc<Shards>; 2],
    trees: HashMap<Vertex, Tree, foldhash::fast::RandomState>,
    /// The edges of the present time, and the sources whose trees are yet to be mended.
    begun: Option<(Edges, std::vec::IntoIter<Vertex>)>,
}

impl Paths {
    pub fn new(node: Node, context: &Context) -> Self {
        let closure = |step: usize| {
            let wanted = &context.program.plan.steps[step].wanted;
            let indexes = [0, 1].map(|it| context.shards(wanted[it]));
            (wanted[0], Closure { step, indexes, trees: HashMap::default(), begun: None })
        };
        let steps = context.steps(node).map(closure).collect();
        Self { program: Arc::clone(&context.program), steps, due: Due::default() }
    }
}

impl Closure {
    /// Returns whether it is done with the present time.
    fn advance(&mut self, program: &Program, outbox: &mut Outbox) -> bool {
        let (step, now, peers) = (self.step, outbox.now, outbox.peers);
        program.costs.measure(step, || {
            let (edges, sources) = self.begun.get_or_insert_with(|| {
                let edges = Edges::new(self.indexes.each_ref().map(|it| it.view(now)));
                // Each path then is on the worker that stores it.
                let is_own =
                    |(_, source): Vertex| triples::worker_for(source, peers.all) == peers.own;
                let sources = edges.sources_of_changes(is_own);
                (edges, sources.into_iter())
            });
            let (mut conclusions, mut paths) = (Conclusions::new(program, outbox), 0);
            let mut mender = Mender::new(edges);
            while !conclusions.outbox.is_full()
                && let Some(source @ (property, start)) = sources.next()
            {
                let tree = self.trees.entry(source).or_default();
                mender.mend(source, tree, |end, round, diff| {
                    let tick = Tick::from(round).max(now.inner);
                    conclusions.draw(step, &[start, property, end], tick, diff);
                    paths += 1;
                });
                if tree.is_empty() {
                    self.trees.remove(&source);
                }
            }
            paths
        });
        self.begun.take_if(|(_, sources)| sources.len() == 0).is_some()
    }
}

impl Operator for Paths {
    fn receive(&mut self, item: Item, parcel: Parcel) {
        self.due.note(item, &parcel);
    }

    fn next_tick(&self) -> Option<Tick> {
        self.due.next_tick()
    }

    fn work(&mut self, outbox: &mut Outbox) {
        while let Some(closure) =
            self.due.indexes.front().and_then(|index| self.steps.get_mut(index))
            && closure.advance(&self.program, outbox)
        {
            self.due.indexes.pop_front();
        }
    }
}
