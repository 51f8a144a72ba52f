//! The rows of every helper relation share one type, so that all rules share a few operators.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};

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

    fn columns(&self) -> &[TermId] {
        self.terms().split(|&term| term == TermId::NONE).next().unwrap_or_default()
    }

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct NarrowRow(u32, [TermId; NarrowRow::WIDTH]);

impl NarrowRow {
    pub const WIDTH: usize = 5;

    /// Sorting is most of what the loop does, and two wide comparisons beat six narrow ones.
    #[inline]
    fn packed(&self) -> (u128, u64) {
        let [a, b, c, d, e] = self.1;
        let pair = |high: u32, low: TermId| u64::from(high) << 32 | u64::from(low.bits());
        (u128::from(pair(self.0, a)) << 64 | u128::from(pair(b.bits(), c)), pair(d.bits(), e))
    }
}

impl Ord for NarrowRow {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        // Without branches, which a sort would mispredict.
        let (a, b) = (self.packed(), other.packed());
        let sign = |order: Ordering| order as i8;
        (2 * sign(a.0.cmp(&b.0)) + sign(a.1.cmp(&b.1))).cmp(&0)
    }
}

impl PartialOrd for NarrowRow {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for NarrowRow {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.packed().hash(hasher);
    }
}

impl Row for NarrowRow {
    #[inline]
    fn new(tag: u32, mut terms: impl Iterator<Item = TermId>) -> Self {
        let mut next = || terms.next().unwrap_or(TermId::NONE);
        Self(tag, [next(), next(), next(), next(), next()])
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
