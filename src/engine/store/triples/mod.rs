//! How triples are stored: sorted by predicate and object, so that a shape is a range, but spread
//! over workers by subject, as a few predicates would leave workers idle.

mod batch;
mod merge;
mod position;
mod reader;
mod sorter;

use std::rc::Rc;

use differential_dataflow::operators::arrange::TraceAgent;
use differential_dataflow::trace::implementations::spine_fueled::Spine;

pub(in crate::engine) use batch::Batch;
pub(in crate::engine) use position::Position;
pub(in crate::engine) use reader::Reader;
pub(in crate::engine) use sorter::Sorter;

use crate::engine::time::{Epoch, Time};
use crate::term::{IdTriple, TermId};

/// Predicate and object.
pub(in crate::engine) type Key = (TermId, TermId);
/// Subject and source. The source is the graph that asserts the triple, or how it was derived.
pub(in crate::engine) type Val = (TermId, TermId);
pub(in crate::engine) type Stored = (Key, Val);

/// A batch, and a trace, of a store outside any loop.
pub(in crate::engine) type StoreBatch = Rc<Batch<Epoch>>;
pub(in crate::engine) type StoreTrace = TraceAgent<Spine<StoreBatch>>;

/// When the commit started that made a store's new batch.
pub(in crate::engine) fn time_of(batch: &StoreBatch) -> Time {
    Time::new(batch.stamp(0).0, 0)
}

#[inline]
pub(in crate::engine) fn stored([subject, predicate, object]: IdTriple, source: TermId) -> Stored {
    ((predicate, object), (subject, source))
}

/// Neighbouring subjects stay together, so that each worker reads its own part of the dictionary's
/// memory. The first few thousand go one by one, or a small graph would not be spread.
#[inline]
pub(in crate::engine) fn worker_for(subject: TermId, workers: usize) -> usize {
    let (slot, block) = (subject.slot(), 64);
    let first = if slot < block * block { slot } else { slot / block * block };
    let hash = (first as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
    ((hash * workers as u64) >> 32) as usize
}

/// The same triples with subject and object swapped. Only equality looks triples up by subject, so
/// a batch is put in that order when it first has to be.
pub(in crate::engine) fn by_subject(batch: &StoreBatch) -> Option<&StoreBatch> {
    let reordered = batch.reordered.get_or_init(|| {
        let mut sorter = Sorter::default();
        batch.for_each(|((predicate, object), (subject, _)), _, diff| {
            sorter.push(stored([object, predicate, subject], TermId::NONE), diff);
        });
        // Its readers treat all earlier commits alike.
        sorter.into_batch(0, |_, diff| diff)
    });
    reordered.as_ref()
}

/// Sorting costs as much as many sweeps, so it waits until there have been that many.
pub(in crate::engine) fn is_worth_reordering(batch: &StoreBatch) -> bool {
    const SWEEPS_FOR_A_SORT: u8 = 16;
    let sweeps = batch.sweeps.replace(batch.sweeps.get().saturating_add(1));
    batch.reordered.get().is_some() || sweeps >= SWEEPS_FOR_A_SORT
}
