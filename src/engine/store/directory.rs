//! Finds where a term starts in a sorted column, without the cache misses of a binary search.

use crate::term::TermId;

/// Its keys are in the rows themselves.
#[derive(Default)]
pub(super) enum Directory {
    /// A search is as quick.
    #[default]
    Empty,
    /// For terms whose slots lie close together. Those that are looked up in turn mostly do too, and
    /// here they stay neighbours. The bits are few enough for the cache, so an absent term costs no miss.
    Dense {
        first_slot: usize,
        /// A bit for each of 32 slots, and how many are set in the words before.
        words: Box<[(u32, u32)]>,
        /// In the order of the bits.
        starts: Box<[u32]>,
    },
    /// A hash table of row numbers, each plus one.
    Sparse(Box<[u32]>),
}

impl Directory {
    pub fn new(terms: &[TermId], stride: usize) -> Self {
        let len = terms.len() / stride;
        if len < 16 || len >= u32::MAX as usize / 2 {
            return Self::Empty;
        }
        let is_first = |&row: &usize| row == 0 || terms[row * stride] != terms[(row - 1) * stride];
        let firsts =
            Vec::from_iter((0..len).filter(is_first).map(|row| (terms[row * stride], row as u32)));
        Self::dense(&firsts).unwrap_or_else(|| Self::sparse(&firsts))
    }

    /// Nothing, if the slots are far apart, or if two ids share one, as a marker and a term may.
    fn dense(firsts: &[(TermId, u32)]) -> Option<Self> {
        let slots = || firsts.iter().map(|it| it.0.slot());
        let first_slot = slots().min()?;
        let count =
            Some((slots().max()? - first_slot) / 32 + 1).filter(|&it| it <= firsts.len())?;
        let mut words = vec![(0_u32, 0); count];
        slots().map(|slot| slot - first_slot).for_each(|at| words[at / 32].0 |= 1 << (at % 32));
        let mut total = 0;
        for (bits, before) in &mut words {
            (*before, total) = (total, total + bits.count_ones());
        }
        let mut starts = (total as usize == firsts.len()).then(|| vec![0; firsts.len()])?;
        for &(term, row) in firsts {
            starts[rank(&words, term.slot() - first_slot)?] = row;
        }
        Some(Self::Dense { first_slot, words: words.into(), starts: starts.into() })
    }

    fn sparse(firsts: &[(TermId, u32)]) -> Self {
        let mut table = vec![0; 2 * firsts.len()];
        for &(term, row) in firsts {
            let free = probes(term, table.len()).find(|&at| table[at] == 0);
            free.into_iter().for_each(|at| table[at] = row + 1);
        }
        Self::Sparse(table.into())
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    #[inline]
    pub fn find(&self, term: TermId, terms: &[TermId], stride: usize) -> Option<usize> {
        let is_its = |&row: &usize| terms[row * stride] == term;
        match self {
            Self::Empty => None,
            Self::Dense { first_slot, words, starts } => {
                Some(starts[rank(words, term.slot().checked_sub(*first_slot)?)?] as usize)
                    .filter(is_its)
            }
            Self::Sparse(table) => probes(term, table.len())
                .map_while(|at| (table[at] as usize).checked_sub(1))
                .find(is_its),
        }
    }
}

/// How many bits are set before this one, if it is.
#[inline]
fn rank(words: &[(u32, u32)], at: usize) -> Option<usize> {
    let (&(bits, before), bit) = (words.get(at / 32)?, 1 << (at % 32));
    (bits & bit != 0).then(|| (before + (bits & (bit - 1)).count_ones()) as usize)
}

#[inline]
fn probes(term: TermId, len: usize) -> impl Iterator<Item = usize> {
    let home = ((u64::from(term.bits().wrapping_mul(0x9E37_79B9)) * len as u64) >> 32) as usize;
    std::iter::successors(Some(home), move |&at| Some(if at + 1 == len { 0 } else { at + 1 }))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn it_finds_the_first_row_of_each_term_and_no_other(
            rows in proptest::collection::vec((0..3_u32, 0..90_u32), 16..60),
            gap in prop_oneof![Just(1_u32), Just(1000)],
            shares_slots: bool,
        ) {
            let id = |kind: u32, slot: u32| TermId::from_bits(kind << 29 | (slot * gap + 5));
            let mut terms = Vec::from_iter(rows.iter().map(|&(kind, slot)| id(if shares_slots { kind } else { slot % 3 }, slot)));
            terms.sort_unstable();
            let directory = Directory::new(&terms, 1);
            let is_dense = matches!(directory, Directory::Dense { .. });
            prop_assert!(shares_slots || is_dense == (gap == 1));
            for term in (0..300).map(|n| id(n % 3, n / 3)) {
                prop_assert_eq!(directory.find(term, &terms, 1), terms.iter().position(|&it| it == term));
            }
        }
    }
}
