//! The terms that are still in use, for reclaiming the others.

use serde::{Deserialize, Serialize};

use super::{Kind, TermId};

/// A set of dictionary slots.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Marks(Vec<u64>);

/// Something outside the engine that holds ids, such as a change or a snapshot that a caller keeps.
pub(crate) trait HoldsTerms: Send + Sync {
    fn mark(&self, marks: &mut Marks);
}

impl Marks {
    pub fn mark(&mut self, terms: &[TermId]) {
        for slot in
            terms.iter().filter(|term| term.kind() != Kind::Internal).map(|term| term.slot())
        {
            self.0.resize(self.0.len().max(slot / 64 + 1), 0);
            self.0[slot / 64] |= 1 << (slot % 64);
        }
    }

    pub fn contains(&self, slot: usize) -> bool {
        self.0.get(slot / 64).is_some_and(|word| word >> (slot % 64) & 1 == 1)
    }

    pub fn union(mut self, other: Self) -> Self {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(other.0).for_each(|(word, more)| *word |= more);
        self
    }
}
