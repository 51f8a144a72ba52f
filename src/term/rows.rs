//! The rows of one relation, in one allocation.

use super::{HoldsTerms, Marks, TermId};

#[derive(Default)]
pub(crate) struct FlatRows {
    terms: Vec<TermId>,
    len: usize,
}

impl FlatRows {
    /// All rows must have one width.
    pub fn push(&mut self, row: &[TermId]) {
        self.terms.extend_from_slice(row);
        self.len += 1;
    }

    pub fn append(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        Self { len: self.len + other.len, ..self }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn row(&self, index: usize) -> &[TermId] {
        let width = self.terms.len() / self.len;
        &self.terms[index * width..][..width]
    }
}

impl HoldsTerms for FlatRows {
    fn mark(&self, marks: &mut Marks) {
        marks.mark(&self.terms);
    }
}
