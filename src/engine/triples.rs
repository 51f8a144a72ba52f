//! How triples are indexed: sorted by predicate and object, so that a shape is a range, but spread
//! over workers by subject, as a few predicates would leave workers idle.

use differential_dataflow::Hashable;
use differential_dataflow::batcher::{Batcher, Extract};
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::trace::Span;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Concatenate;
use timely::progress::frontier::AntichainRef;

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

/// The triples of some indexes in the other order, each on the worker where it is.
pub(super) fn by_subject<'s, T: Time>(indexes: &[&TripleIndex<'s, T>]) -> TripleIndex<'s, T> {
    let batches = indexes[0].stream.scope().concatenate(indexes.iter().map(|it| it.stream.clone()));
    arrange_core(batches, Pipeline, "BySubject", |_, _| Reordering(TripleBatcher::default()))
}

/// Takes whole batches, so that their triples are never all in flight at once.
struct Reordering<T>(TripleBatcher<T>);

impl<T: Time> Batcher<Vec<Span<T, TripleBatch<T>>>> for Reordering<T> {
    fn insert(&mut self, spans: &mut Vec<Span<T, TripleBatch<T>>>) {
        const CHUNK: usize = 1024;
        let mut chunk = Vec::new();
        for batch in spans.drain(..).filter_map(|span| span.inner) {
            batch.for_each(|&(predicate, object), &(subject, _), time, diff| {
                chunk.push((store([object, predicate, subject], TermId::NONE), time, diff));
                if chunk.len() == CHUNK {
                    self.0.insert(&mut chunk);
                }
            });
        }
        self.0.insert(&mut chunk);
    }
}

impl<T: Time> Extract for Reordering<T> {
    type Time = T;
    type Output = TripleBatch<T>;

    fn extract<'a>(
        &'a mut self,
        upper: AntichainRef<'_, T>,
    ) -> (Option<Self::Output>, AntichainRef<'a, T>) {
        self.0.extract(upper)
    }
}
