//! The rows of every helper relation share one type, so that all rules share a few operators.

use std::fmt::Debug;
use std::hash::Hash;

use differential_dataflow::ExchangeData;
use serde::{Deserialize, Serialize};

use crate::plan::RelationId;
use crate::term::{IdTriple, TermId};

pub(super) trait Row: ExchangeData + Hash + Debug {
    fn new(tag: u32, terms: impl Iterator<Item = TermId>) -> Self;

    /// The row's relation; or, in an index that serves single steps, the step.
    fn tag(&self) -> u32;

    /// The columns, perhaps with padding after them.
    fn terms(&self) -> &[TermId];

    fn with_tag(&self, tag: usize) -> Self {
        Self::new(tag as u32, self.terms().iter().copied())
    }

    fn relation(&self) -> RelationId {
        RelationId(self.tag())
    }

    fn triple(&self) -> IdTriple {
        std::array::from_fn(|column| self.terms()[column])
    }
}

/// Needs no allocation. The built-in profiles and most other programs fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct NarrowRow(u32, [TermId; NarrowRow::WIDTH]);

impl NarrowRow {
    pub const WIDTH: usize = 5;
}

impl Row for NarrowRow {
    fn new(tag: u32, terms: impl Iterator<Item = TermId>) -> Self {
        let mut columns = [TermId::NONE; Self::WIDTH];
        columns.iter_mut().zip(terms).for_each(|(column, term)| *column = term);
        Self(tag, columns)
    }

    fn tag(&self) -> u32 {
        self.0
    }

    fn terms(&self) -> &[TermId] {
        &self.1
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct WideRow(u32, Box<[TermId]>);

impl Row for WideRow {
    fn new(tag: u32, terms: impl Iterator<Item = TermId>) -> Self {
        Self(tag, terms.collect())
    }

    fn tag(&self) -> u32 {
        self.0
    }

    fn terms(&self) -> &[TermId] {
        &self.1
    }
}
