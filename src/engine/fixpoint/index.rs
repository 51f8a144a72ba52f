//! One of differential's traces, with the updates that wait to enter it.

use std::sync::Arc;

use differential_dataflow::ExchangeData;
use differential_dataflow::batcher::{Batcher, Extract};
use differential_dataflow::trace::implementations::spine_fueled::Spine;
use differential_dataflow::trace::{Description, Span, Trace, TraceReader};
use timely::dataflow::operators::generic::OperatorInfo;
use timely::order::Product;
use timely::progress::Antichain;
use timely::progress::frontier::AntichainRef;

use crate::engine::arrange::SortingBatcher;
use crate::engine::program::Program;
use crate::engine::sorter::{PlainSorter, Sorter};
use crate::engine::types::{Batch, Container, Round, batches_of};

pub(super) struct Index<K: ExchangeData, V: ExchangeData, S = PlainSorter<K, V>> {
    waiting: SortingBatcher<Round, K, V, S>,
    trace: Spine<Batch<Round, K, V>>,
    upper: Antichain<Round>,
    program: Arc<Program>,
}

impl<K: ExchangeData, V: ExchangeData, S: Sorter<K, V>> Index<K, V, S> {
    pub fn new(info: &OperatorInfo, program: &Arc<Program>) -> Self {
        let mut trace = Spine::new(info.clone(), None, None);
        trace.set_physical_compaction(AntichainRef::new(&[]));
        Self {
            waiting: SortingBatcher::default(),
            trace,
            upper: Antichain::from_elem(Round::default()),
            program: Arc::clone(program),
        }
    }

    pub fn receive(&mut self, updates: &mut Container<Round, (K, V)>) {
        if !updates.is_empty() {
            let before = self.waiting.len();
            self.waiting.insert(updates);
            self.program.guard.stored(self.waiting.len().wrapping_sub(before) as isize);
        }
    }

    pub fn next_round(&self) -> Option<Round> {
        self.waiting.earliest()
    }

    /// Moves the updates of round `now` into the trace, and returns them.
    pub fn advance(&mut self, now: Round) -> Option<Batch<Round, K, V>> {
        self.next_round().filter(|&next| next == now)?;
        let later = [Product::new(now.outer, now.inner + 1), Product::new(now.outer + 1, 0)];
        let upper = Antichain::from_iter(later);
        let before = self.waiting.len();
        let batch = self.waiting.extract(upper.borrow()).0;
        let after = self.waiting.len() + batch.as_ref().map_or(0, |batch| batch.len());
        self.program.guard.stored(after.wrapping_sub(before) as isize);
        let batch = batch?;
        // `reduce` compares this commit with the last, so those two must stay apart.
        self.trace.set_logical_compaction(AntichainRef::new(&[Product::new(
            now.outer.saturating_sub(1),
            0,
        )]));
        let lower = std::mem::replace(&mut self.upper, upper.clone());
        let since = Antichain::from_elem(Round::default());
        self.trace.insert(Span::new(Description::new(lower, upper, since), Some(batch.clone())));
        Some(batch)
    }

    pub fn batches(&self) -> Vec<Batch<Round, K, V>> {
        batches_of(&self.trace)
    }
}
