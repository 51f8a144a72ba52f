//! Smaller columns for differential's batches. Its own would spend more bytes on the offsets, time
//! and count of a triple than on the triple.

use differential_dataflow::trace::implementations::BatchContainer;
use timely::container::PushInto;

use super::types::Diff;

pub(super) type Layout<K, V, T> = (Vec<K>, Vec<V>, Palette<T>, Palette<Diff>, Offsets);

/// Offsets often start 0, 1, 2, ... and then stand still. That much takes no space.
#[derive(Default)]
pub(super) struct Offsets {
    counting: usize,
    /// How many are implicit: the counting ones and the repeats of the last of those.
    implicit: usize,
    rest: Vec<u32>,
    capacity: usize,
}

impl PushInto<usize> for Offsets {
    #[inline]
    fn push_into(&mut self, offset: usize) {
        if self.rest.is_empty() {
            if offset == self.counting && self.implicit == self.counting {
                self.counting += 1;
            }
            if offset + 1 == self.counting {
                self.implicit += 1;
                return;
            }
            self.rest.reserve(self.capacity.saturating_sub(self.implicit));
        }
        self.rest.push(u32::try_from(offset).expect("one worker's batch has under 2^32 updates"));
    }
}

impl BatchContainer for Offsets {
    type Owned = usize;
    type ReadItem<'a> = usize;

    #[inline]
    fn into_owned<'a>(item: Self::ReadItem<'a>) -> usize {
        item
    }

    #[inline]
    fn reborrow<'b, 'a: 'b>(item: Self::ReadItem<'a>) -> Self::ReadItem<'b> {
        item
    }

    #[inline]
    fn push_ref(&mut self, item: usize) {
        self.push_into(item);
    }

    #[inline]
    fn push_own(&mut self, item: &usize) {
        self.push_into(*item);
    }

    fn clear(&mut self) {
        *self = Self::default();
    }

    fn with_capacity(capacity: usize) -> Self {
        Self { capacity, ..Self::default() }
    }

    fn merge_capacity(a: &Self, b: &Self) -> Self {
        Self::with_capacity(a.len() + b.len())
    }

    #[inline]
    fn index(&self, index: usize) -> usize {
        match index.checked_sub(self.implicit) {
            Some(index) => self.rest[index] as usize,
            None => index.min(self.counting - 1),
        }
    }

    #[inline]
    fn len(&self) -> usize {
        self.implicit + self.rest.len()
    }
}

/// For columns with few distinct values: a byte for each item, which picks from its block's values.
pub(super) struct Palette<T> {
    codes: Vec<u8>,
    /// Where each block's values start.
    starts: Vec<usize>,
    values: Vec<T>,
}

const BLOCK: usize = 256;

impl<T: Ord + Copy + 'static> BatchContainer for Palette<T> {
    type Owned = T;
    type ReadItem<'a> = &'a T;

    #[inline]
    fn into_owned<'a>(item: Self::ReadItem<'a>) -> T {
        *item
    }

    #[inline]
    fn reborrow<'b, 'a: 'b>(item: Self::ReadItem<'a>) -> Self::ReadItem<'b> {
        item
    }

    #[inline]
    fn push_ref(&mut self, item: &T) {
        const LOOK_BACK: usize = 8;
        if self.codes.len().is_multiple_of(BLOCK) {
            self.starts.push(self.values.len());
        }
        let block = &self.values[self.starts[self.codes.len() / BLOCK]..];
        let recent = block.iter().rev().take(LOOK_BACK).position(|value| value == item);
        self.codes.push(recent.map_or(block.len(), |back| block.len() - 1 - back) as u8);
        if recent.is_none() {
            self.values.push(*item);
        }
    }

    #[inline]
    fn push_own(&mut self, item: &T) {
        self.push_ref(item);
    }

    fn clear(&mut self) {
        self.codes.clear();
        self.starts.clear();
        self.values.clear();
    }

    fn with_capacity(capacity: usize) -> Self {
        Self { codes: Vec::with_capacity(capacity), starts: Vec::new(), values: Vec::new() }
    }

    fn merge_capacity(a: &Self, b: &Self) -> Self {
        Self::with_capacity(a.len() + b.len())
    }

    #[inline]
    fn index(&self, index: usize) -> &T {
        &self.values[self.starts[index / BLOCK] + usize::from(self.codes[index])]
    }

    #[inline]
    fn len(&self) -> usize {
        self.codes.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn columns_give_back_what_they_took(runs in proptest::collection::vec((0..3_usize, 0..300_usize), 0..6)) {
            let steps = runs.into_iter().flat_map(|(step, count)| std::iter::repeat_n(step, count));
            let items: Vec<usize> = steps.scan(0, |sum, step| Some(std::mem::replace(sum, *sum + step))).collect();
            let (mut offsets, mut palette) = (Offsets::default(), Palette::with_capacity(0));
            for item in &items {
                offsets.push_own(item);
                palette.push_own(&(item % 11));
            }
            assert_eq!((offsets.len(), palette.len()), (items.len(), items.len()));
            for (index, item) in items.iter().enumerate() {
                assert_eq!((offsets.index(index), *palette.index(index)), (*item, item % 11));
            }
        }
    }
}
