//! How triples are indexed: sorted by predicate and object, so that a shape is a range, but spread
//! over workers by subject, as a few predicates would leave workers idle.

use differential_dataflow::Hashable;

use super::arrange::{SortingBatcher, arrange_with};
use super::sorter::TripleSorter;
use super::types::{Batch, Index, Time, Updates};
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

pub(super) fn route(&(_, (subject, _)): &Stored) -> u64 {
    subject.hashed()
}

pub(super) fn arrange<'s, T: Time>(
    triples: Updates<'s, T, Stored>,
    name: &str,
) -> TripleIndex<'s, T> {
    arrange_with(triples, name, route, TripleBatcher::default())
}
