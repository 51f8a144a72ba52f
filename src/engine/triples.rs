//! How triples are indexed: sorted by predicate and object, so that a shape is a range, but spread
//! over workers by subject, as a few predicates would leave workers idle.

use differential_dataflow::Hashable;
use differential_dataflow::batcher::{Batcher, Extract};
use timely::progress::frontier::AntichainRef;

use super::arrange::{SortingBatcher, arrange_with};
use super::sorter::TripleSorter;
use super::types::{Batch, Epoch, Index, Time, Updates};
use crate::term::{IdTriple, TermId};

/// Predicate and object.
pub(super) type Key = (TermId, TermId);
/// Subject and source. The source is the graph that asserts the triple, or how it was derived.
pub(super) type Val = (TermId, TermId);
pub(super) type Stored = (Key, Val);
pub(super) type TripleIndex<'s, T> = Index<'s, T, Key, Val>;
pub(super) type TripleBatch<T> = Batch<T, Key, Val>;

pub(super) type TripleBatcher<T> = SortingBatcher<T, Key, Val, TripleSorter>;

pub(super) fn store([subject, predicate, object]: IdTriple, source: TermId) -> Stored {
    ((predicate, object), (subject, source))
}

/// Neighbouring subjects stay together, so that each worker reads its own part of the dictionary's
/// memory. The first few thousand go one by one, or a small graph would not be spread.
#[inline]
pub(super) fn route(&(_, (subject, _)): &Stored) -> u64 {
    let (slot, block) = (subject.slot(), 64);
    if slot < block * block { slot } else { slot / block * block }.hashed()
}

pub(super) fn arrange<'s, T: Time>(
    triples: Updates<'s, T, Stored>,
    name: &str,
) -> TripleIndex<'s, T> {
    arrange_with(triples, name, route, TripleBatcher::default())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    ByObject,
    /// Subject and object change places.
    BySubject,
}

impl Order {
    pub fn triple(self, predicate: TermId, in_key: TermId, in_val: TermId) -> IdTriple {
        match self {
            Self::ByObject => [in_val, predicate, in_key],
            Self::BySubject => [in_key, predicate, in_val],
        }
    }
}

/// Only equality looks triples up by subject, so a batch is put in that order when it first has to be.
pub(super) fn by_subject(batch: &TripleBatch<Epoch>) -> Option<TripleBatch<Epoch>> {
    const CHUNK: usize = 1024;
    let reorder = || {
        let (mut batcher, mut chunk) = (TripleBatcher::default(), Vec::new());
        batch.for_each(|&(predicate, object), &(subject, _), time, diff| {
            chunk.push((store([object, predicate, subject], TermId::NONE), time, diff));
            if chunk.len() == CHUNK {
                batcher.insert(&mut chunk);
            }
        });
        batcher.insert(&mut chunk);
        batcher.extract(AntichainRef::new(&[])).0
    };
    batch.reordered.get_or_init(reorder).clone()
}
