//! A store of triples: differential's `arrange`, with a batcher that sorts each commit once.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use differential_dataflow::batcher::{Batcher, Extract};
use differential_dataflow::operators::arrange::Arranged;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::trace::TraceReader;
use timely::dataflow::Stream;
use timely::progress::frontier::AntichainRef;

use crate::engine::dataflow::{Kind, Node, Parcel, to_its_worker};
use crate::engine::program::Program;
use crate::engine::store::triples::{Reader, Sorter, StoreBatch, StoreTrace, stored};
use crate::engine::store::{Rows, batches_of};
use crate::engine::time::{Diff, Epoch};
use crate::plan::RelationId;

/// For the asserted quads, a positive count means "make present" and a negative one "make absent".
/// No quad has both in one commit.
pub(in crate::engine) fn arrange<'s>(
    mail: Stream<'s, Epoch, Vec<Parcel>>,
    node: Node,
    program: &Arc<Program>,
) -> Arranged<'s, StoreTrace> {
    let own_trace: Option<Rc<RefCell<Option<StoreTrace>>>> =
        (node.kind == Kind::Asserted).then(Rc::default);
    let (program, asserted) = (Arc::clone(program), own_trace.clone());
    let batcher = Commit { program, asserted, epoch: None, sorter: Sorter::default() };
    let store: Arranged<'s, StoreTrace> =
        arrange_core(mail, to_its_worker(), &node.to_string(), |_, _| batcher);
    if let Some(own_trace) = own_trace {
        release(own_trace.borrow_mut().insert(store.trace.clone()));
    }
    store
}

/// For a handle that only reads all batches of the present: it need hold back no compaction.
pub(super) fn release(trace: &mut StoreTrace) {
    trace.set_logical_compaction(AntichainRef::new(&[]));
    trace.set_physical_compaction(AntichainRef::new(&[]));
}

/// Each row is a triple and its source.
pub(super) fn sort_in(sorter: &mut Sorter, rows: &Rows) {
    rows.iter().for_each(|(row, diff)| sorter.push(stored([row[0], row[1], row[2]], row[3]), diff));
}

/// As `sort_in`, and it counts towards the limits.
pub(super) fn sort_in_derived(sorter: &mut Sorter, rows: &Rows, program: &Program) {
    let before = sorter.len();
    sort_in(sorter, rows);
    let growth = sorter.len().wrapping_sub(before) as isize;
    program.guard.grow(RelationId::TRIPLES, growth.max(0) as usize);
    program.guard.stored(growth);
}

/// The updates of the one commit that is in flight.
struct Commit {
    program: Arc<Program>,
    /// If this is the store of asserted quads, its trace.
    asserted: Option<Rc<RefCell<Option<StoreTrace>>>>,
    epoch: Option<Epoch>,
    sorter: Sorter,
}

impl Batcher<Vec<Parcel>> for Commit {
    fn insert(&mut self, parcels: &mut Vec<Parcel>) {
        for Parcel { time, rows, .. } in parcels.drain(..) {
            let epoch = *self.epoch.get_or_insert(time.outer);
            debug_assert_eq!(epoch, time.outer, "one commit is in flight");
            match self.asserted {
                Some(_) => sort_in(&mut self.sorter, &rows),
                None => sort_in_derived(&mut self.sorter, &rows, &self.program),
            }
        }
    }
}

impl Extract for Commit {
    type Time = Epoch;
    type Output = StoreBatch;

    fn extract<'a>(
        &'a mut self,
        upper: AntichainRef<'_, Epoch>,
    ) -> (Option<StoreBatch>, AntichainRef<'a, Epoch>) {
        let batch = self.epoch.take_if(|epoch| !upper.less_equal(epoch)).and_then(|epoch| {
            let sorter = std::mem::take(&mut self.sorter);
            let batches =
                self.asserted.as_ref().and_then(|it| it.borrow().as_ref().map(batches_of));
            let (mut present, has_counts) =
                (batches.map(Reader::new), self.program.plan.has_counts);
            sorter.into_batch(epoch, |quad, diff| match &mut present {
                Some(present) => Diff::from(diff > 0) - present.take(&quad),
                None if has_counts => diff,
                None => 1,
            })
        });
        (batch, AntichainRef::new(self.epoch.as_slice()))
    }
}
