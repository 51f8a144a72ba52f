//! Copies stored triples, with some of their terms replaced as a relation of pairs says.
//!
//! A triple has a copy for each way to keep or replace its three terms, but for keeping them all.
//! New triples meet the old pairs, and new pairs meet all triples. Each worker has its own triples,
//! and reads all pairs.

mod copies;
mod large_groups;
mod pairs;
mod search;

use std::collections::VecDeque;
use std::sync::Arc;

use super::Context;
use super::conclude::Conclusions;
use crate::engine::dataflow::{Attachment, Item, Node, Operator, Outbox, Parcel};
use crate::engine::program::Program;
use crate::engine::store::triples::{StoreBatch, TripleStore, batches_of};
use crate::engine::store::{Age, Shards};
use crate::engine::time::Tick;
use crate::plan::RelationId;
use copies::Copies;
use pairs::Pairs;
use search::Search;

pub(super) struct Substitute {
    program: Arc<Program>,
    /// With the index of each one's pairs.
    steps: Vec<(usize, Arc<Shards>)>,
    stores: Vec<TripleStore>,
    arrivals: Vec<StoreBatch>,
    /// When the pairs changed, until that has been seen to.
    new_pairs: Option<Tick>,
    tasks: VecDeque<(usize, Search, Copies)>,
    /// Of the tasks.
    tick: Tick,
}

impl Substitute {
    pub fn new(node: Node, context: &Context) -> Self {
        let program = Arc::clone(&context.program);
        let pairs = |step: usize| (step, context.shards(program.plan.steps[step].wanted[0]));
        let steps = context.steps(node).map(pairs).collect();
        Self {
            program,
            steps,
            stores: context.stores_read_by(node),
            arrivals: Vec::new(),
            new_pairs: None,
            tasks: VecDeque::new(),
            tick: 0,
        }
    }

    fn begin(&mut self, outbox: &Outbox) {
        let now = outbox.now;
        self.tick = now.inner;
        let has_new_pairs = self.new_pairs.take_if(|tick| *tick == now.inner).is_some();
        let all = if has_new_pairs { batches_of(&self.stores) } else { Vec::new() };
        for (batches, age) in [(std::mem::take(&mut self.arrivals), Age::Old), (all, Age::Fresh)] {
            let triples = batches.iter().map(|batch| batch.len()).sum();
            for &(step, ref index) in &self.steps {
                let view = index.view(now);
                let is_copy = self.program.clause(step).heads[0].relation == RelationId::COPIES;
                if is_copy && has_new_pairs && age == Age::Fresh && outbox.peers.own == 0 {
                    large_groups::tell_of_large_group(&view, &self.program);
                }
                if triples == 0 || view.is_empty(age) {
                    continue;
                }
                let pairs = Arc::new(Pairs::new(view, age, triples, &self.program));
                let searches = batches.iter().enumerate().flat_map(|(at, batch)| {
                    // With counts, each batch's copies count.
                    let earlier = if self.program.plan.has_counts { &[] } else { &batches[..at] };
                    Search::of(batch, earlier, &pairs)
                });
                for search in searches {
                    self.tasks.push_back((step, search, Copies::new(Arc::clone(&pairs))));
                }
            }
        }
    }
}

impl Operator for Substitute {
    fn receive(&mut self, _: Item, Parcel { time, attachment, .. }: Parcel) {
        let has_old_pairs =
            || self.steps.iter().any(|(_, pairs)| !pairs.view(time).is_empty(Age::Old));
        match attachment {
            Some(Attachment::Triples(batch)) => {
                self.arrivals.extend(has_old_pairs().then_some(batch))
            }
            _ => self.new_pairs = Some(time.inner),
        }
    }

    fn next_tick(&self) -> Option<Tick> {
        let begun = (!self.tasks.is_empty()).then_some(self.tick);
        begun.or((!self.arrivals.is_empty()).then_some(0)).or(self.new_pairs)
    }

    fn work(&mut self, outbox: &mut Outbox) {
        if self.tasks.is_empty() {
            self.begin(outbox);
        }
        let program = &*self.program;
        let mut conclusions = Conclusions::new(program, outbox);
        while !conclusions.outbox.is_full()
            && let Some((step, search, copies)) = self.tasks.front_mut()
        {
            let (sent, mut is_done) = (conclusions.outbox.sent, false);
            program.costs.measure(*step, || {
                while !is_done && copies.send(*step, &mut conclusions) {
                    match search.next(program) {
                        Some((triple, diff)) => {
                            copies.begin(*step, triple, diff, program);
                            copies.cancel_if_many_and(|| search.is_repeat(triple));
                        }
                        None => is_done = true,
                    }
                }
                conclusions.outbox.sent - sent
            });
            self.tasks.pop_front_if(|_| is_done);
        }
    }
}
