//! Reads the triples that are demanded, and runs the scan, fill or census that demands them.
//!
//! It is a join of triples with demands. Each worker has its own triples, and reads all demands.
//! New triples meet the old demands, and new demands meet all triples.

mod demands;
mod pattern;
mod sweep;

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use super::Context;
use super::conclude::Conclusions;
use super::store::sort_in_derived;
use crate::engine::dataflow::{Interest, Item, Kind, Node, Operator, Outbox, Parcel, Port};
use crate::engine::program::Program;
use crate::engine::store::triples::{Batch, Sorter, StoreBatch, StoreTrace, time_of};
use crate::engine::store::{Age, Shards, Trace, batches_of};
use crate::engine::time::{ScopeTime, Tick, Time};
use demands::{Demands, Standing};
use sweep::Sweep;

/// Does a little of a sweep, and returns whether there is more.
type Task = Box<dyn FnMut(&mut Conclusions<'_>) -> bool>;

pub(super) type LoopTriples = Trace<Rc<Batch<Time>>>;

/// All demands of the stage.
struct Wants {
    program: Arc<Program>,
    standing: Rc<Standing>,
    index: Option<Arc<Shards>>,
}

pub(super) struct Scan {
    wants: Rc<Wants>,
    /// When the demands changed, until that has been seen to.
    new_demands: Option<Tick>,
    stores: Vec<StoreTrace>,
    /// The new triples of those stores that have a demand.
    arrivals: Vec<Task>,
    /// The triples that this loop concludes: those that wait for their round, and the others.
    waiting: BTreeMap<Tick, Sorter>,
    concluded: Rc<RefCell<LoopTriples>>,
    /// Where those are kept for later stages.
    store: Option<Port>,
    tasks: VecDeque<Task>,
    /// Of the tasks.
    tick: Tick,
}

impl Scan {
    pub fn new(node: Node, stores: Vec<StoreTrace>, context: &Context) -> Self {
        let program = &context.program;
        let wanted = context.steps(node).find_map(|step| program.plan.steps[step].wanted.first());
        let concluded = Rc::default();
        context.relations.borrow_mut().triples.push(Rc::downgrade(&concluded));
        Self {
            wants: Rc::new(Wants {
                program: Arc::clone(program),
                standing: Rc::new(Standing::new(context.steps(node), program)),
                index: wanted.map(|&index| context.shards(index)),
            }),
            new_demands: None,
            stores,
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
            let stored = self.stores.iter().flat_map(batches_of);
            tasks.extend(stored.filter_map(|batch| self.wants.sweep(batch, &fresh)));
            tasks.extend(
                self.concluded
                    .borrow()
                    .batches()
                    .into_iter()
                    .filter_map(|it| self.wants.sweep(it, &fresh)),
            );
        }
        self.tasks = tasks.into();
    }

    fn take_concluded(&mut self, outbox: &mut Outbox) -> Option<Rc<Batch<Time>>> {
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
        self.concluded.borrow_mut().insert(Rc::clone(&batch), now);
        Some(batch)
    }
}

impl Wants {
    fn demands(&self, age: Age, now: Time) -> Rc<Demands> {
        let view = self.index.as_ref().map(|shards| shards.view(now));
        Rc::new(Demands::new(&self.standing, view, age, now, &self.program))
    }

    /// Nothing, if none of the triples is demanded.
    fn sweep<T: ScopeTime>(&self, batch: Rc<Batch<T>>, demands: &Rc<Demands>) -> Option<Task> {
        let mut sweep = Sweep::new(batch, Rc::clone(demands));
        sweep.find_range(&self.program)?;
        Some(Box::new(move |conclusions| sweep.advance(conclusions)))
    }

    /// The old demands are known already, so a stage that has no use for the triples need not wait.
    fn sweep_new(&self, batch: StoreBatch) -> Option<Task> {
        let old = self.demands(Age::Old, time_of(&batch));
        self.sweep(batch, &old)
    }
}

impl Operator for Scan {
    fn receive(&mut self, item: Item, Parcel { time, rows, .. }: Parcel) {
        match item {
            Item::Triples => sort_in_derived(
                self.waiting.entry(time.inner).or_default(),
                &rows,
                &self.wants.program,
            ),
            _ => self.new_demands = Some(time.inner),
        }
    }

    fn receive_triples(&mut self, batch: StoreBatch) {
        self.arrivals.extend(self.wants.sweep_new(batch));
    }

    fn interest(&self) -> Option<Interest> {
        let wants = Rc::clone(&self.wants);
        Some(Box::new(move |batch| wants.sweep_new(Rc::clone(batch)).is_some()))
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
