//! Triples in three sort orders, which between them make any pattern a range.

use std::cmp::Ordering;
use std::sync::OnceLock;

use super::Pattern;
use crate::engine::Status;
use crate::term::{Dictionary, HoldsTerms, IdTriple, Marks};

/// A triple that is not present hides the same triple in earlier runs.
type Entry = (IdTriple, Status);

/// The positions to sort by.
type Order = [usize; 3];
const ORDERS: [Order; 3] = [[1, 2, 0], [0, 1, 2], [2, 0, 1]];

pub(crate) struct Run {
    /// In the first order, which is nearly how the engine delivers them.
    entries: Vec<Entry>,
    /// The other two, once they are needed.
    resorted: [OnceLock<Vec<Entry>>; 2],
}

/// By value, so that the spellings of a literal lie together.
fn compare(order: Order, a: &IdTriple, b: &IdTriple, dictionary: &Dictionary) -> Ordering {
    let key = |triple: &IdTriple| {
        order
            .iter()
            .fold(0_u128, |key, &at| key << 32 | u128::from(dictionary.value(triple[at]).bits()))
    };
    key(a).cmp(&key(b)).then_with(|| a.cmp(b))
}

impl Run {
    /// Of two entries for one triple, the first is kept.
    pub fn new(mut entries: Vec<Entry>, dictionary: &Dictionary) -> Self {
        entries.sort_by(|a, b| compare(ORDERS[0], &a.0, &b.0, dictionary));
        entries.dedup_by_key(|entry| entry.0);
        Self { entries, resorted: Default::default() }
    }

    pub fn over(mut self, older: &Self, is_oldest: bool, dictionary: &Dictionary) -> Self {
        self.entries.extend(&older.entries);
        let mut merged = Self::new(self.entries, dictionary);
        merged.entries.retain(|(_, status)| !is_oldest || status.is_present());
        merged
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, triple: IdTriple, dictionary: &Dictionary) -> Option<Status> {
        let found = self
            .entries
            .binary_search_by(|entry| compare(ORDERS[0], &entry.0, &triple, dictionary));
        Some(self.entries[found.ok()?].1)
    }

    pub fn range(&self, pattern: Pattern, dictionary: &Dictionary) -> &[Entry] {
        let given = pattern.iter().flatten().count();
        let is_prefix = |order: &Order| order[..given].iter().all(|&at| pattern[at].is_some());
        let index = ORDERS.iter().position(is_prefix).unwrap_or(0);
        let entries = index.checked_sub(1).map_or(&self.entries, |other| {
            self.resorted[other].get_or_init(|| {
                let mut entries = self.entries.clone();
                entries.sort_unstable_by(|a, b| compare(ORDERS[index], &a.0, &b.0, dictionary));
                entries
            })
        });
        let wanted = pattern.map(|term| dictionary.value(term.unwrap_or_default()));
        let positions = &ORDERS[index][..given];
        let side = |entry: &Entry| {
            positions
                .iter()
                .map(|&at| dictionary.value(entry.0[at]))
                .cmp(positions.iter().map(|&at| wanted[at]))
        };
        let from = &entries[entries.partition_point(|entry| side(entry).is_lt())..];
        // Most ranges are short.
        let bound = (0..)
            .map(|power| 1 << power)
            .find(|&at| from.get(at).is_none_or(|entry| side(entry).is_gt()));
        let near = &from[..bound.unwrap_or(0).min(from.len())];
        &near[..near.partition_point(|entry| side(entry).is_eq())]
    }
}

impl HoldsTerms for Run {
    fn mark(&self, marks: &mut Marks) {
        self.entries.iter().for_each(|(triple, _)| marks.mark(triple));
    }
}
