//! The dictionary's hash table. A look-up in a large one is a cache miss, and that miss is most of
//! what interning costs. Unlike the usual tables, this one lets a caller start many at once.

use super::TermId;

/// Linear probing from the top bits of the hash, so growing is a sequential copy. At most 3/4 full.
pub(super) struct Table {
    /// Empty where the id is `NONE`.
    entries: Vec<(u32, TermId)>,
    len: usize,
}

impl Default for Table {
    fn default() -> Self {
        Self { entries: vec![Default::default(); 16], len: 0 }
    }
}

impl Table {
    pub fn len(&self) -> usize {
        self.len
    }

    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.entries.len() as u64) >> 32) as usize
    }

    fn after(&self, index: usize) -> usize {
        (index + 1) & (self.entries.len() - 1)
    }

    /// Brings the entries for these hashes into the cache.
    pub fn prefetch(&self, hashes: impl Iterator<Item = u32>) {
        std::hint::black_box(hashes.fold(0, |all, hash| all ^ self.entries[self.home(hash)].0));
    }

    pub fn find(&self, hash: u32, is_it: impl Fn(TermId) -> bool) -> Option<TermId> {
        let mut index = self.home(hash);
        loop {
            match self.entries[index] {
                (_, TermId::NONE) => return None,
                (stored, id) if stored == hash && is_it(id) => return Some(id),
                _ => index = self.after(index),
            }
        }
    }

    pub fn insert(&mut self, hash: u32, id: TermId) {
        self.len += 1;
        if 4 * self.len > 3 * self.entries.len() {
            let larger = vec![Default::default(); 2 * self.entries.len()];
            let old = std::mem::replace(&mut self.entries, larger);
            old.into_iter()
                .filter(|entry| entry.1 != TermId::NONE)
                .for_each(|entry| self.place(entry));
        }
        self.place((hash, id));
    }

    fn place(&mut self, entry: (u32, TermId)) {
        let mut index = self.home(entry.0);
        while self.entries[index].1 != TermId::NONE {
            index = self.after(index);
        }
        self.entries[index] = entry;
    }

    pub fn ids(&self) -> impl Iterator<Item = TermId> {
        self.entries.iter().map(|entry| entry.1).filter(|&id| id != TermId::NONE)
    }

    pub fn retain(&mut self, keep: impl Fn(TermId) -> bool) {
        let kept: Vec<_> = self
            .entries
            .iter()
            .copied()
            .filter(|entry| entry.1 != TermId::NONE && keep(entry.1))
            .collect();
        self.entries.fill(Default::default());
        self.len = kept.len();
        kept.into_iter().for_each(|entry| self.place(entry));
    }

    /// Keeps the capacity, unless little of it was used.
    pub fn clear(&mut self) {
        self.entries.truncate((4 * self.len).next_power_of_two().max(16));
        self.entries.fill(Default::default());
        self.len = 0;
    }
}
