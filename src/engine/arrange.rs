//! Builds differential's indexes by sorting once, which is several times faster than its merging
//! batcher for small fixed-width rows.

use std::collections::BTreeMap;
use std::rc::Rc;

use differential_dataflow::batcher::{Batcher, Extract};
use differential_dataflow::operators::arrange::arrangement::arrange_core;

use differential_dataflow::{ExchangeData, Hashable};
use timely::dataflow::channels::pact::{DistributorPact, Pipeline};
use timely::dataflow::operators::vec::Broadcast;
use timely::progress::Antichain;
use timely::progress::frontier::AntichainRef;

use super::batch::Builder;
use super::exchange::Router;
use super::sorter::{PlainSorter, Size, Sorter};
use super::types::{Batch, Container, Diff, Index, Time, Updates};

/// Indexes `updates`, each on the worker that `route` picks.
pub(super) fn arrange_with<'s, T: Time, K: ExchangeData, V: ExchangeData>(
    updates: Updates<'s, T, (K, V)>,
    name: &str,
    route: impl Fn(&(K, V)) -> u64 + 'static,
    batcher: SortingBatcher<T, K, V, impl Sorter<K, V>>,
) -> Index<'s, T, K, V> {
    let exchange = DistributorPact(move |workers| {
        Router::new(move |(record, _, _): &((K, V), T, Diff)| route(record), workers)
    });
    arrange_core(updates.inner, exchange, name, |_, _| batcher)
}

pub(super) fn arrange_by_key<'s, T: Time, K: ExchangeData + Hashable, V: ExchangeData>(
    updates: Updates<'s, T, (K, V)>,
    name: &str,
) -> Index<'s, T, K, V> {
    arrange_with(updates, name, |(key, _)| key.hashed().into(), PlainBatcher::default())
}

/// Gives every worker a whole copy of the index.
pub(super) fn arrange_everywhere<'s, T: Time, K: ExchangeData, V: ExchangeData>(
    updates: Updates<'s, T, (K, V)>,
    name: &str,
) -> Index<'s, T, K, V> {
    arrange_core(updates.inner.broadcast(), Pipeline, name, |_, _| PlainBatcher::default())
}

/// Called for each time. What it returns sees that time's updates in order, and gives their counts.
type Recounter<K, V> = Box<dyn Fn() -> Recount<K, V>>;
type Recount<K, V> = Box<dyn FnMut(&(K, V), Diff) -> Diff>;

type PlainBatcher<T, K, V> = SortingBatcher<T, K, V, PlainSorter<K, V>>;

pub(super) struct SortingBatcher<T, K, V, S> {
    waiting: BTreeMap<T, S>,
    len: usize,
    earliest: Antichain<T>,
    recounter: Option<Recounter<K, V>>,
}

impl<T, K, V, S> Default for SortingBatcher<T, K, V, S> {
    fn default() -> Self {
        Self { waiting: BTreeMap::new(), len: 0, earliest: Antichain::new(), recounter: None }
    }
}

impl<T, K, V, S> SortingBatcher<T, K, V, S> {
    /// How many updates are waiting.
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn earliest(&self) -> Option<T>
    where
        T: Copy,
    {
        self.waiting.keys().next().copied()
    }

    pub fn recounting(recounter: impl Fn() -> Recount<K, V> + 'static) -> Self {
        Self { recounter: Some(Box::new(recounter)), ..Self::default() }
    }
}

impl<T: Time, K: ExchangeData, V: ExchangeData, S: Sorter<K, V>> Batcher<Container<T, (K, V)>>
    for SortingBatcher<T, K, V, S>
{
    fn insert(&mut self, container: &mut Container<T, (K, V)>) {
        let mut updates = container.drain(..).peekable();
        while let Some(&(_, time, _)) = updates.peek() {
            let sorter = self.waiting.entry(time).or_default();
            self.len -= sorter.len();
            while let Some((record, _, diff)) = updates.next_if(|update| update.1 == time) {
                sorter.push(record, diff);
            }
            self.len += sorter.len();
        }
    }
}

impl<T: Time, K: ExchangeData, V: ExchangeData, S: Sorter<K, V>> Extract
    for SortingBatcher<T, K, V, S>
{
    type Time = T;
    type Output = Batch<T, K, V>;

    fn extract<'a>(
        &'a mut self,
        upper: AntichainRef<'_, T>,
    ) -> (Option<Self::Output>, AntichainRef<'a, T>) {
        let (mut runs, mut size) = (Vec::new(), Size::default());
        while let Some(entry) = self.waiting.first_entry().filter(|e| !upper.less_equal(e.key())) {
            let (time, sorter) = entry.remove_entry();
            self.len -= sorter.len();
            let (updates, run_size) = sorter.finish();
            size =
                Size { keys: size.keys + run_size.keys, records: size.records + run_size.records };
            let mut recount = self.recounter.as_ref().map(|recounter| recounter());
            runs.push(updates.filter_map(move |(record, diff)| {
                let diff = recount.as_mut().map_or(diff, |recount| recount(&record, diff));
                (diff != 0).then_some((record, time, diff))
            }));
        }
        self.earliest.clear();
        self.earliest.extend(self.waiting.keys().next().copied());

        let batch = if runs.len() == 1 {
            build(runs.remove(0), size)
        } else {
            let mut merged: Vec<_> = runs.into_iter().flatten().collect();
            merged.sort();
            build(merged.into_iter(), size)
        };
        (batch, self.earliest.borrow())
    }
}

fn build<T: Time, K: ExchangeData, V: ExchangeData>(
    sorted: impl Iterator<Item = ((K, V), T, Diff)>,
    size: Size,
) -> Option<Batch<T, K, V>> {
    let mut builder = Builder::with_capacity(size.keys, size.records);
    sorted.for_each(|((key, val), time, diff)| builder.push(&key, val, time, diff));
    builder.finish().map(Rc::new)
}
