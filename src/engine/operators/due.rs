//! Which of an operator's steps have yet to see to a change of their index.

use std::collections::VecDeque;

use crate::engine::dataflow::{Item, Parcel};
use crate::engine::time::Tick;
use crate::plan::IndexId;

/// For steps that read all of a change from the index, however many shards tell of it.
#[derive(Default)]
pub(super) struct Due {
    pub indexes: VecDeque<IndexId>,
    tick: Tick,
}

impl Due {
    pub fn note(&mut self, item: Item, parcel: &Parcel) {
        self.tick = parcel.time.inner;
        if let Item::Index(index) = item
            && !self.indexes.contains(&index)
        {
            self.indexes.push_back(index);
        }
    }

    pub fn next_tick(&self) -> Option<Tick> {
        (!self.indexes.is_empty()).then_some(self.tick)
    }
}
