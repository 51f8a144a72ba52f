//! How triples are stored: sorted by predicate and object, so that a shape is a range, but spread
//! over workers by subject, as a few predicates would leave workers idle.

mod batch;
mod merge;
mod position;
mod reader;
mod sorter;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use parking_lot::Mutex;

pub(in crate::engine) use batch::Batch;
pub(in crate::engine) use position::Position;
pub(in crate::engine) use reader::Reader;
pub(in crate::engine) use sorter::Sorter;

use super::Layers;
use crate::engine::time::Time;
use crate::term::{IdTriple, TermId};

/// Predicate and object.
pub(in crate::engine) type Key = (TermId, TermId);
/// Subject and source. The source is the graph that asserts the triple, or how it was derived.
pub(in crate::engine) type Val = (TermId, TermId);
pub(in crate::engine) type Stored = (Key, Val);

pub(in crate::engine) type StoreBatch = Arc<Batch>;
/// One worker's part of a store.
pub(in crate::engine) type TripleStore = Arc<Mutex<Layers<Batch>>>;

pub(in crate::engine) fn batches_of(stores: &[TripleStore]) -> Vec<StoreBatch> {
    stores.iter().flat_map(|store| store.lock().batches()).collect()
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
        sorter.into_batch(Time::default(), |_, diff| diff)
    });
    reordered.as_ref()
}

/// Sorting costs as much as many sweeps, so it waits until there have been that many.
pub(in crate::engine) fn is_worth_reordering(batch: &StoreBatch) -> bool {
    const SWEEPS_FOR_A_SORT: u8 = 16;
    is_reordered(batch) || batch.sweeps.fetch_add(1, Ordering::Relaxed) >= SWEEPS_FOR_A_SORT
}

pub(in crate::engine) fn is_reordered(batch: &StoreBatch) -> bool {
    batch.reordered.get().is_some()
}
