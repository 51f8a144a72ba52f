//! Rows of one width that are being gathered, in any order and with repeats.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::{compare, packed, sort_by_number, with_width};
use crate::engine::time::Diff;
use crate::term::TermId;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::engine) struct Rows {
    width: usize,
    /// If so, each row has a count after it. A large one is spread over up to three rows: see `append`.
    has_counts: bool,
    /// Sorted, and each row once.
    summed: Vec<TermId>,
    fresh: Vec<TermId>,
}

impl Rows {
    pub fn new(width: usize, has_counts: bool) -> Self {
        debug_assert!(width > 0);
        Self { width, has_counts, ..Self::default() }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    fn stride(&self) -> usize {
        self.width + usize::from(self.has_counts)
    }

    pub fn len(&self) -> usize {
        (self.summed.len() + self.fresh.len()).checked_div(self.stride()).unwrap_or(0)
    }

    #[inline]
    pub fn push(&mut self, row: &[TermId], diff: Diff) {
        debug_assert!(row.len() == self.width && (self.has_counts || diff > 0));
        append(&mut self.fresh, row, self.has_counts.then_some(diff));
    }

    pub fn extend(&mut self, other: Self) {
        debug_assert_eq!(self.stride(), other.stride());
        for terms in [other.summed, other.fresh] {
            if self.fresh.is_empty() { self.fresh = terms } else { self.fresh.extend(terms) }
        }
    }

    /// Sums repeats once there are `least` terms to sum and the rows have doubled. So many
    /// derivations of few rows stay small.
    #[inline]
    pub fn sum_if_due(&mut self, least: usize) {
        if self.fresh.len() >= least.max(self.summed.len()) {
            self.sum();
        }
    }

    /// A row whose counts cancel stays, with a count of 0. A count that would overflow stays large.
    pub fn sum(&mut self) {
        if !self.fresh.is_empty() {
            let (stride, width) = (self.stride(), self.width);
            sort(&mut self.fresh, stride, width);
            self.summed = match self.has_counts || !self.summed.is_empty() {
                true => with_width!(width, merged(self)),
                false => {
                    with_width!(width, without_repeats(std::mem::take(&mut self.fresh), width))
                }
            };
            self.fresh = Vec::new();
        }
    }

    /// After `sum`, these are in order and distinct.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&[TermId], Diff)> {
        let (mut rest, mut later, stride) =
            (&self.summed[..], &self.fresh[..], self.stride().max(1));
        std::iter::from_fn(
            #[inline(always)]
            move || {
                if rest.is_empty() {
                    rest = std::mem::take(&mut later);
                }
                let mut last = rest.split_off(..stride)?;
                let (row, mut diff) = split(last, self.width);
                while last.get(self.width).is_some_and(|count| count.bits() & 3 != 0) {
                    last = rest.split_off(..stride)?;
                    diff += split(last, self.width).1;
                }
                Some((row, diff))
            },
        )
    }

    /// The summed rows, if they have no counts.
    pub(super) fn into_set(self) -> Result<Vec<TermId>, Self> {
        if self.has_counts || !self.fresh.is_empty() { Err(self) } else { Ok(self.summed) }
    }
}

const DIGIT_BITS: u32 = 28;

#[inline(always)]
fn split(row: &[TermId], width: usize) -> (&[TermId], Diff) {
    let count = |bits: u32| Diff::from(bits as i32 >> 2) << (DIGIT_BITS * (bits & 3));
    (&row[..width], row.get(width).map_or(1, |column| count(column.bits())))
}

/// A count's column holds a signed digit, and in its two low bits the digit's place. The digit of
/// place 0 comes last, and mostly is the only one.
#[inline(always)]
fn append(terms: &mut Vec<TermId>, row: &[TermId], count: Option<Diff>) {
    let Some(mut rest) = count else { return copy(terms, row) };
    let digit = |digit: Diff, place: u32| TermId::from_bits((digit as u32) << 2 | place);
    if rest.unsigned_abs() >> DIGIT_BITS != 0 {
        for place in [2, 1] {
            terms.extend(row.iter().copied().chain([digit(rest >> (DIGIT_BITS * place), place)]));
            rest &= (1 << (DIGIT_BITS * place)) - 1;
        }
    }
    copy(terms, row);
    terms.push(digit(rest, 0));
}

/// A call to `memcpy` costs more than copying a few terms.
#[inline(always)]
fn copy(terms: &mut Vec<TermId>, row: &[TermId]) {
    match *row {
        [a] => terms.push(a),
        [a, b] => terms.extend([a, b]),
        [a, b, c] => terms.extend([a, b, c]),
        [a, b, c, d] => terms.extend([a, b, c, d]),
        [a, b, c, d, e] => terms.extend([a, b, c, d, e]),
        _ => terms.extend_from_slice(row),
    }
}

/// The rows are sorted, and have no counts.
fn without_repeats<const N: usize>(mut terms: Vec<TermId>, width: usize) -> Vec<TermId> {
    let width = if N == 0 { width } else { N };
    let mut end = width;
    for start in (width..terms.len()).step_by(width) {
        let is_new = compare::<N>(&terms[end - width..], &terms[start..], width).is_ne();
        terms.copy_within(start..start + width, end);
        end += if is_new { width } else { 0 };
    }
    terms.truncate(end);
    terms.shrink_to_fit();
    terms
}

fn merged<const N: usize>(rows: &Rows) -> Vec<TermId> {
    let width = if N == 0 { rows.width } else { N };
    let stride = width + usize::from(rows.has_counts);
    let (mut a, mut b) = (&rows.summed[..], &rows.fresh[..]);
    let mut result = Vec::with_capacity(a.len() + b.len());
    while !b.is_empty() {
        let row = if !a.is_empty() && compare::<N>(a, b, width).is_le() { a } else { b };
        let mut count: Diff = 0;
        for side in [&mut a, &mut b] {
            while !side.is_empty() && compare::<N>(side, row, width) == Ordering::Equal {
                count = count.saturating_add(split(&side[..stride], width).1);
                *side = &side[stride..];
            }
        }
        append(&mut result, &row[..width], rows.has_counts.then_some(count));
    }
    result.extend_from_slice(a);
    result.shrink_to_fit();
    result
}

/// By at least the first `width` terms of each row.
fn sort(terms: &mut Vec<TermId>, stride: usize, width: usize) {
    fn narrow<const N: usize, const KEY: usize>(terms: &mut [TermId]) {
        sort_by_number(terms.as_chunks_mut::<N>().0, |row| packed(&row[..KEY]) as u64);
    }
    fn wide<const N: usize>(terms: &mut [TermId]) {
        let key = |row: &[TermId; N]| (packed(&row[..N.min(4)]), packed(&row[N.min(4)..]));
        terms.as_chunks_mut::<N>().0.sort_by_key(key);
    }
    match (stride, width) {
        (1, _) => narrow::<1, 1>(terms),
        (2, _) => narrow::<2, 2>(terms),
        (3, 2) => narrow::<3, 2>(terms),
        (3, _) => wide::<3>(terms),
        (4, _) => wide::<4>(terms),
        (5, _) => wide::<5>(terms),
        (6, _) => wide::<6>(terms),
        (7, _) => wide::<7>(terms),
        (8, _) => wide::<8>(terms),
        _ => {
            let mut rows: Vec<&[TermId]> = terms.chunks_exact(stride).collect();
            rows.sort_unstable();
            *terms = rows.concat();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_sum_that_would_overflow_stays_large() {
        let mut rows = Rows::new(1, true);
        (0..8).for_each(|_| rows.push(&[TermId::NONE], 1 << 61));
        rows.sum();
        assert_eq!(Vec::from_iter(rows.iter().map(|it| it.1)), [Diff::MAX]);
    }

    proptest! {
        #[test]
        fn summing_at_any_moments_gives_each_rows_total(
            width in 1..11_usize,
            has_counts: bool,
            updates in vec((vec(0..2_u32, 10), -3..4_i64, prop_oneof![Just(1_i64), Just(1 << 27), Just(1 << 55)], 0..8), 0..60),
        ) {
            let (mut rows, mut expected) = (Rows::new(width, has_counts), BTreeMap::new());
            for (bits, diff, scale, pause) in updates {
                let row: Vec<TermId> = bits[..width].iter().map(|&it| TermId::from_bits(it)).collect();
                rows.push(&row, if has_counts { diff * scale } else { 1 });
                let total = expected.entry(row).or_insert(0);
                *total = if has_counts { *total + diff * scale } else { 1 };
                if pause == 0 {
                    rows.sum();
                }
            }
            rows.sum();
            let found: Vec<_> = rows.iter().map(|(row, diff)| (row.to_vec(), diff)).collect();
            prop_assert_eq!(found, Vec::from_iter(expected));
        }
    }
}
