//! Terms that rules compute. They are interned many at once, as storing one keeps all other threads out.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::TermId;

pub(crate) enum Computed {
    Id(TermId),
    /// The canonical text of a valid term.
    Text(String),
}

impl Computed {
    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

/// What one call has added to the dictionary.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct NewTerms {
    pub count: usize,
    pub bytes: usize,
}

impl AddAssign for NewTerms {
    fn add_assign(&mut self, other: Self) {
        self.count += other.count;
        self.bytes += other.bytes;
    }
}
