//! A Bloom filter of a history's rows. In a deep recursion most rows are new, and this spares each a
//! search through every run.

use std::hash::BuildHasher;

use crate::term::TermId;

#[derive(Default)]
pub(super) struct Seen {
    words: Vec<u64>,
    rows: usize,
}

impl Seen {
    const ROWS_PER_WORD: usize = 6;

    pub fn with_room_for(rows: usize) -> Self {
        Self { words: vec![0; rows / Self::ROWS_PER_WORD + 8], rows: 0 }
    }

    pub fn has_room_for(&self, more: usize) -> bool {
        self.rows + more < self.words.len() * Self::ROWS_PER_WORD
    }

    /// Returns whether the row may have been inserted before.
    #[inline]
    pub fn insert(&mut self, row: &[TermId]) -> bool {
        let hash = foldhash::fast::FixedState::with_seed(0).hash_one(row);
        let index = ((hash >> 32) * self.words.len() as u64) >> 32;
        let bits = [0, 6, 12].into_iter().fold(0, |bits, shift| bits | 1 << (hash >> shift & 63));
        let word = &mut self.words[index as usize];
        let was_seen = std::mem::replace(word, *word | bits) & bits == bits;
        self.rows += usize::from(!was_seen);
        was_seen
    }
}
