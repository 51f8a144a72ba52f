//! Reads the triples that are demanded, and runs the scan, fill or census that demands them.
//!
//! It is a join of triples with demands. Each worker has its own triples, and reads all demands.
//! New triples meet the old demands, and new demands meet all triples.

mod demands;
mod pattern;
mod sweep;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use parking_lot::Mutex;

use super::Context;
use super::conclude::Conclusions;
use super::store::sort_in_derived;
use crate::engine::dataflow::{Attachment, Item, Kind, Node, Operator, Outbox, Parcel, Port};
use crate::engine::program::Program;
use crate::engine::store::triples::{Batch, Sorter, StoreBatch, TripleStore, batches_of};
use crate::engine::store::{Age, Shards, Trace};
use crate::engine::time::{Tick, Time};
use demands::{Demands, Standing};
use sweep::Sweep;

/// Does a little of a sweep, and returns whether there is more.
type Task = Box<dyn FnMut(&mut Conclusions<'_>) -> bool + Send>;

pub(super) type LoopTriples = Trace<Batch>;

/// All demands of the stage.
struct Wants {
    program: Arc<Program>,
    standing: Arc<Standing>,
    index: Option<Arc<Shards>>,
}

pub(super) struct Scan {
    wants: Wants,
    /// When the demands changed, until that has been seen to.
    new_demands: Option<Tick>,
    stores: Vec<TripleStore>,
    /// The new triples of those stores that have a demand.
    arrivals: Vec<Task>,
    /// The triples that this loop concludes: those that wait for their round, and the others.
    waiting: BTreeMap<Tick, Sorter>,
    concluded: Arc<Mutex<LoopTriples>>,
    /// Where those are kept for later stages.
    store: Option<Port>,
    tasks: VecDeque<Task>,
    /// Of the tasks.
    tick: Tick,
}

impl Scan {
    pub fn new(node: Node, context: &Context) -> Self {
        let program = &context.program;
        let wanted = context.steps(node).find_map(|step| program.plan.steps[step].wanted.first());
        let concluded = Arc::default();
        context.relations.lock().triples.push(Arc::downgrade(&concluded));
        Self {
            wants: Wants {
                program: Arc::clone(program),
                standing: Arc::new(Standing::new(context.steps(node), program)),
                index: wanted.map(|&index| context.shards(index)),
            },
            new_demands: None,
            stores: context.stores_read_by(node),
            arrivals: Vec::new(),
            waiting: BTreeMap::new(),
            concluded,
            store: program.wiring.port(Node { kind: Kind::Concluded, ..node }, Item::Triples),
            tasks: VecDeque::new(),
            tick: 0,
        }
    }

    fn begin(&mut self, outbox: &mut Outbox) {
        let now = outbox.now;
        self.tick = now.inner;
        let mut tasks = std::mem::take(&mut self.arrivals);
        if let Some(batch) = self.take_concluded(outbox) {
            tasks.extend(self.wants.sweep(batch, &self.wants.demands(Age::Old, now)));
        }
        if self.new_demands.take_if(|tick| *tick == now.inner).is_some() {
            let fresh = self.wants.demands(Age::Fresh, now);
            let stored = batches_of(&self.stores).into_iter();
            tasks.extend(stored.filter_map(|batch| self.wants.sweep(batch, &fresh)));
            tasks.extend(
                self.concluded
                    .lock()
                    .batches()
                    .into_iter()
                    .filter_map(|it| self.wants.sweep(it, &fresh)),
            );
        }
        self.tasks = tasks.into();
    }

    fn take_concluded(&mut self, outbox: &mut Outbox) -> Option<StoreBatch> {
        let (now, has_counts) = (outbox.now, self.wants.program.plan.has_counts);
        let sorter = self.waiting.remove(&now.inner)?;
        let batch = match has_counts {
            true => sorter.into_batch(now, |_, diff| diff),
            false => sorter.into_batch(Time::default(), |_, _| 1),
        }?;
        if let Some(port) = self.store {
            batch.for_each(|((predicate, object), (subject, source)), _, diff| {
                outbox.send_triple(port, [subject, predicate, object], source, 0, diff);
            });
        }
        self.concluded.lock().insert(Arc::clone(&batch), now);
        Some(batch)
    }
}

impl Wants {
    fn demands(&self, age: Age, now: Time) -> Arc<Demands> {
        let view = self.index.as_ref().map(|shards| shards.view(now));
        Arc::new(Demands::new(&self.standing, view, age, now, &self.program))
    }

    /// Nothing, if none of the triples is demanded.
    fn sweep(&self, batch: StoreBatch, demands: &Arc<Demands>) -> Option<Task> {
        let mut sweep = Sweep::new(batch, Arc::clone(demands));
        sweep.find_range(&self.program)?;
        Some(Box::new(move |conclusions| sweep.advance(conclusions)))
    }
}

impl Operator for Scan {
    fn receive(&mut self, item: Item, Parcel { time, rows, attachment, .. }: Parcel) {
        match (item, attachment) {
            // The old demands are known already, so a stage that has no use for the triples need not wait.
            (_, Some(Attachment::Triples(batch))) => {
                self.arrivals.extend(self.wants.sweep(batch, &self.wants.demands(Age::Old, time)));
            }
            (Item::Triples, _) => sort_in_derived(
                self.waiting.entry(time.inner).or_default(),
                &rows,
                &self.wants.program,
            ),
            _ => self.new_demands = Some(time.inner),
        }
    }

    fn next_tick(&self) -> Option<Tick> {
        let begun = (!self.tasks.is_empty()).then_some(self.tick);
        let arrived = (!self.arrivals.is_empty()).then_some(0);
        [begun, arrived, self.new_demands, self.waiting.keys().next().copied()]
            .into_iter()
            .flatten()
            .min()
    }

    fn work(&mut self, outbox: &mut Outbox) {
        /// So that the mail of other workers does not pile up.
        const CHUNKS_BETWEEN_PAUSES: usize = 256;
        if self.tasks.is_empty() {
            self.begin(outbox);
        }
        let mut conclusions = Conclusions::new(&self.wants.program, outbox);
        for _ in 0..CHUNKS_BETWEEN_PAUSES {
            let Some(task) = self.tasks.front_mut().filter(|_| !conclusions.outbox.is_full())
            else {
                return;
            };
            if !task(&mut conclusions) {
                self.tasks.pop_front();
            }
        }
    }
}
