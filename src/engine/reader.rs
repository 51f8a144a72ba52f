//! Reads the batches of triple indexes as one sorted sequence, with history summed.

use differential_dataflow::trace::{Cursor, Navigable};

use super::triples::{Key, Stored, TripleBatch};
use super::types::{Diff, Epoch};
use crate::term::TermId;

pub(super) struct Reader(Vec<Place>);

/// A place in one batch that has not been read to its end.
struct Place {
    batch: TripleBatch<Epoch>,
    cursor: <TripleBatch<Epoch> as Navigable>::Cursor,
    head: Stored,
}

impl Place {
    /// Reads the record at the cursor, or returns false at the end of the batch.
    fn settle(&mut self) -> bool {
        while let Some(&key) = self.cursor.get_key(&self.batch) {
            if let Some(&val) = self.cursor.get_val(&self.batch) {
                self.head = (key, val);
                return true;
            }
            self.cursor.step_key(&self.batch);
        }
        false
    }

    fn seek(&mut self, target: &Stored) -> bool {
        if self.head >= *target {
            return true;
        }
        if self.head.0 != target.0 {
            self.cursor.seek_key(&self.batch, &target.0);
        }
        if self.cursor.get_key(&self.batch) == Some(&target.0) {
            self.cursor.seek_val(&self.batch, &target.1);
        }
        self.settle()
    }
}

impl Reader {
    pub fn new(batches: Vec<TripleBatch<Epoch>>) -> Self {
        let place = |batch: TripleBatch<Epoch>| {
            let mut place = Place { cursor: batch.cursor(), batch, head: Stored::default() };
            place.settle().then_some(place)
        };
        Self(batches.into_iter().filter_map(place).collect())
    }

    pub fn peek(&self) -> Option<Stored> {
        self.0.iter().map(|place| place.head).min()
    }

    /// Moves forward to the first record that is not less than `target`.
    pub fn seek(&mut self, target: &Stored) {
        self.0.retain_mut(|place| place.seek(target));
    }

    /// Consumes the records of one triple, if they are next. A source may be reported repeatedly.
    pub fn take_triple(
        &mut self,
        key: Key,
        subject: TermId,
        mut on_source: impl FnMut(TermId, Diff),
    ) {
        self.take_while(
            |head| head.0 == key && head.1.0 == subject,
            |head, diff| on_source(head.1.1, diff),
        );
    }

    /// Consumes one record and returns its count, which is 0 if it is absent.
    pub fn take(&mut self, record: &Stored) -> Diff {
        let mut count = 0;
        self.seek(record);
        self.take_while(|head| head == record, |_, diff| count += diff);
        count
    }

    fn take_while(
        &mut self,
        wanted: impl Fn(&Stored) -> bool,
        mut on_update: impl FnMut(&Stored, Diff),
    ) {
        self.0.retain_mut(|place| {
            while wanted(&place.head) {
                place.cursor.map_times(&place.batch, |_, &diff| on_update(&place.head, diff));
                place.cursor.step_val(&place.batch);
                if !place.settle() {
                    return false;
                }
            }
            true
        });
    }
}
