//! A Bloom filter of an index's keys. In a deep recursion most keys are new, and this spares each
//! a search through every batch.

#[derive(Default)]
pub(super) struct Seen {
    words: Vec<u64>,
    keys: usize,
}

impl Seen {
    const KEYS_PER_WORD: usize = 6;

    pub fn with_room_for(keys: usize) -> Self {
        Self { words: vec![0; keys / Self::KEYS_PER_WORD + 64], keys: 0 }
    }

    pub fn has_room_for(&self, more: usize) -> bool {
        self.keys + more < self.words.len() * Self::KEYS_PER_WORD
    }

    /// Returns whether the key may have been inserted before.
    pub fn insert(&mut self, hash: u64) -> bool {
        let index = ((hash >> 32) * self.words.len() as u64) >> 32;
        // The lowest bits chose the worker, so they tell little here.
        let bits = [8, 14, 20].into_iter().fold(0, |bits, shift| bits | 1 << (hash >> shift & 63));
        let word = &mut self.words[index as usize];
        self.keys += 1;
        std::mem::replace(word, *word | bits) & bits == bits
    }
}
