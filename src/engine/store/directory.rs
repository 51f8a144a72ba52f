//! Finds where a term starts in a sorted column, without the cache misses of a binary search.

use crate::term::TermId;

/// A hash table of row numbers, each plus one. Its keys are in the rows themselves.
#[derive(Default)]
pub(super) struct Directory(Box<[u32]>);

impl Directory {
    /// It stays empty if a search is as quick.
    pub fn new(terms: &[TermId], stride: usize) -> Self {
        let len = terms.len() / stride;
        if len < 16 || len >= u32::MAX as usize / 2 {
            return Self::default();
        }
        let is_first = |&row: &usize| row == 0 || terms[row * stride] != terms[(row - 1) * stride];
        let mut directory = Self(vec![0; 2 * (0..len).filter(is_first).count()].into());
        for row in (0..len).filter(is_first) {
            let mut slot = directory.home(terms[row * stride]);
            while directory.0[slot] != 0 {
                slot = directory.after(slot);
            }
            directory.0[slot] = row as u32 + 1;
        }
        directory
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    fn home(&self, term: TermId) -> usize {
        let hash = u64::from(term.bits().wrapping_mul(0x9E37_79B9));
        ((hash * self.0.len() as u64) >> 32) as usize
    }

    #[inline]
    fn after(&self, slot: usize) -> usize {
        if slot + 1 == self.0.len() { 0 } else { slot + 1 }
    }

    #[inline]
    pub fn find(&self, term: TermId, terms: &[TermId], stride: usize) -> Option<usize> {
        let mut slot = self.home(term);
        loop {
            let row = self.0[slot].checked_sub(1)? as usize;
            if terms[row * stride] == term {
                return Some(row);
            }
            slot = self.after(slot);
        }
    }
}
