//! Turns derivations into relations: a row is there while it has at least one derivation.
//!
//! Derivations are counted for each round. So when a row's cause goes, those that came later
//! through a cycle do not keep it alive. Without counts, a row is new if it was never seen.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use differential_dataflow::consolidation::consolidate;
use parking_lot::Mutex;

use super::Context;
use super::scan::LoopTriples;
use crate::engine::dataflow::{Inbox, Item, Node, Operator, Outbox, Parcel, Port};
use crate::engine::program::Program;
use crate::engine::store::{Corners, History, RowUpdate, Rows, shard_of};
use crate::engine::time::Diff;
use crate::plan::{self, RelationId, Spread};
use crate::term::{FlatRows, Marks, TermId};

/// One worker's share of the helper relations, as far as it is needed between commits.
#[derive(Default)]
pub(in crate::engine) struct Relations {
    derivations: Histories,
    reported: Vec<(Fact, Diff)>,
    /// What each loop's scan keeps, for as long as it does.
    pub(super) triples: Vec<Weak<Mutex<LoopTriples>>>,
}

type Fact = (RelationId, Box<[TermId]>);

type Histories = HashMap<RelationId, History, foldhash::fast::RandomState>;

pub(super) struct Distinct {
    program: Arc<Program>,
    inbox: Inbox,
    relations: Arc<Mutex<Relations>>,
    /// In place of those in `relations`, if nobody will ask for them once the operator has ended.
    passing: Option<Histories>,
    is_in_loop: bool,
}

impl Distinct {
    pub fn new(node: Node, Context { program, peers, relations, .. }: &Context) -> Self {
        let (plan, mut inbox) = (&program.plan, Inbox::new(program));
        for fact in plan.facts.iter().filter(|fact| !fact.relation.is_graph()) {
            let row: Vec<TermId> = fact.columns().iter().map(|arg| arg.resolve(&[])).collect();
            if plan.homes[fact.relation.index()] == node.stage
                && peers.owner(row.iter().copied()) == peers.own
            {
                inbox.add(0, Item::Relation(fact.relation), &row, 1);
            }
        }
        let is_kept = plan.has_counts || program.options.keeps_generalized;
        Self {
            program: Arc::clone(program),
            inbox,
            relations: Arc::clone(relations),
            passing: (!is_kept).then(Histories::default),
            is_in_loop: program.wiring.is_in_loop(node),
        }
    }

    fn update(&mut self, relation: RelationId, rows: Rows, outbox: &mut Outbox) {
        let (program, now) = (&*self.program, outbox.now);
        let Relations { derivations, reported, .. } = &mut *self.relations.lock();
        let keeps_history = self.is_in_loop || self.passing.is_none();
        let history = self.passing.as_mut().unwrap_or(derivations).entry(relation).or_default();
        let (runs, is_reported) = (history.runs(), program.plan.reports.contains_key(&relation));
        let mut spans: Vec<_> = runs.iter().map(|run| run.all()).collect();
        let (mut unseen, mut revisits) = (Rows::new(rows.width(), false), Vec::new());
        let mut readers = Readers { program, relation, reordered: Vec::new() };
        // Outside a loop the runs are few, or so are the rows.
        let may_be_known = if self.is_in_loop { history.may_have(&rows) } else { Vec::new() };
        for (number, (row, diff)) in rows.iter().enumerate() {
            let searched =
                if may_be_known.get(number) == Some(&false) { &mut [][..] } else { &mut spans };
            let mut earlier =
                searched.iter_mut().map(|span| span.take_key(row)).filter(|it| it.len() > 0);
            let change = match earlier.next() {
                None => Diff::from(diff > 0),
                Some(_) if !program.plan.has_counts => 0,
                Some(first) => {
                    let mut corners = Corners::default();
                    corners.add((now, diff), now, &mut revisits);
                    for span in [first].into_iter().chain(earlier) {
                        span.rows()
                            .for_each(|at| corners.add(span.run.stamp(at), now, &mut revisits));
                    }
                    revisits
                        .drain(..)
                        .for_each(|it| self.inbox.add(it, Item::Relation(relation), row, 0));
                    let present = corners.is_present().into_iter().zip(Corners::SIGNS);
                    present.map(|(is_present, sign)| sign * Diff::from(is_present)).sum()
                }
            };
            if change != 0 {
                readers.send(row, change, outbox);
                reported.extend(is_reported.then(|| ((relation, own_columns(row).into()), change)));
                if keeps_history && !program.plan.has_counts {
                    unseen.push(row, 1);
                }
            }
        }
        drop(runs);
        history.add(if program.plan.has_counts { rows } else { unseen }, now);
    }
}

impl Operator for Distinct {
    fn receive(&mut self, item: Item, parcel: Parcel) {
        if let Item::Relation(relation) = item {
            self.program.guard.grow(relation, parcel.rows.len());
        }
        self.inbox.receive(item, parcel, true);
    }

    fn next_tick(&self) -> Option<u64> {
        self.inbox.next_tick()
    }

    fn work(&mut self, outbox: &mut Outbox) {
        while !outbox.is_full()
            && let Some((Item::Relation(relation), rows)) = self.inbox.take(outbox.now)
        {
            self.update(relation, rows, outbox);
        }
    }
}

/// Sends a relation's changes to the workers that need them.
struct Readers<'a> {
    program: &'a Program,
    relation: RelationId,
    reordered: Vec<TermId>,
}

impl Readers<'_> {
    #[inline]
    fn send(&mut self, row: &[TermId], diff: Diff, outbox: &mut Outbox) {
        let (program, tick) = (self.program, outbox.now.inner);
        for &(item, port) in &program.wiring.readers[self.relation.index()] {
            let step = match item {
                Item::Index(index) => {
                    self.send_to_index(&program.plan.indexes[index], port, row, diff, outbox);
                    continue;
                }
                Item::Step(step) => &program.plan.steps[step],
                _ => continue,
            };
            let keys = step.clause.aggregation.as_ref().map_or(1, |it| it.keys);
            let worker = match step.operator {
                plan::Operator::Seal => outbox.peers.own,
                _ => outbox.peers.owner(row[..keys].iter().map(|&it| program.dictionary.value(it))),
            };
            outbox.send(port, worker, tick, row, diff);
        }
    }

    #[inline]
    fn send_to_index(
        &mut self,
        index: &plan::Index,
        port: Port,
        row: &[TermId],
        diff: Diff,
        outbox: &mut Outbox,
    ) {
        let (peers, tick) = (outbox.peers, outbox.now.inner);
        let value = |term| if index.is_exact { term } else { self.program.dictionary.value(term) };
        self.reordered.clear();
        self.reordered.extend(index.order.iter().map(|&column| row[column]));
        let shard = shard_of(value(self.reordered[0]), peers.per_process);
        let processes = match index.spread {
            Spread::InPlace => return outbox.send(port, peers.own, tick, &self.reordered, diff),
            Spread::Everywhere => 0..peers.processes(),
            Spread::By(column) => {
                let process = peers.owner([value(row[column])]) / peers.per_process;
                process..process + 1
            }
        };
        for process in processes {
            outbox.send(port, process * peers.per_process + shard, tick, &self.reordered, diff);
        }
    }
}

/// Without the column that stands in for none.
fn own_columns(row: &[TermId]) -> &[TermId] {
    if row == [TermId::NONE] { &[] } else { row }
}

impl Relations {
    /// The changes to reported relations since the last call.
    pub fn take_reported(&mut self) -> Vec<RowUpdate> {
        if self.reported.iter().any(|(_, diff)| *diff < 0) {
            consolidate(&mut self.reported);
        }
        self.reported.drain(..).map(|((relation, row), diff)| (relation, row, diff)).collect()
    }

    /// Rows that have gone are kept until their history is compacted, which is soon enough.
    pub fn mark(&self, marks: &mut Marks) {
        for triples in self.triples.iter().filter_map(Weak::upgrade) {
            triples.lock().batches().iter().for_each(|batch| batch.mark(marks));
        }
        for run in self.derivations.values().flat_map(History::runs) {
            run.all().rows().for_each(|row| marks.mark(run.values(row)));
        }
    }

    pub fn rows(&self, relation: RelationId) -> FlatRows {
        let runs = self.derivations.get(&relation).map(History::runs).unwrap_or_default();
        let updates = runs
            .iter()
            .flat_map(|run| run.all().rows().map(|it| (run.values(it), run.stamp(it).1)));
        let mut counts: Vec<_> = updates.collect();
        consolidate(&mut counts);
        let mut flat = FlatRows::default();
        counts
            .iter()
            .filter(|(_, count)| *count > 0)
            .for_each(|(row, _)| flat.push(own_columns(row)));
        flat
    }
}
