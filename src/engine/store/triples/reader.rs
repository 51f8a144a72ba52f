//! Reads the batches of triple stores as one sorted sequence, with history summed.

use super::{Position, StoreBatch, Stored, stored};
use crate::engine::time::Diff;
use crate::term::{IdQuad, IdTriple, TermId};

/// A stored triple as one number, which compares as it does.
type Packed = u128;

/// After every record, as no id has all its bits set.
const END: Packed = Packed::MAX;

#[inline]
fn pack(&((predicate, object), (subject, source)): &Stored) -> Packed {
    [predicate, object, subject, source]
        .iter()
        .fold(0, |all, term| all << 32 | Packed::from(term.bits()))
}

#[inline]
fn unpack(packed: Packed) -> Stored {
    let [predicate, object, subject, source] =
        [96, 64, 32, 0].map(|at| TermId::from_bits((packed >> at) as u32));
    ((predicate, object), (subject, source))
}

pub(in crate::engine) struct Reader(Vec<Place>);

struct Place {
    batch: StoreBatch,
    position: Position,
    head: Packed,
}

impl Place {
    #[inline]
    fn read_head(&mut self) {
        self.head = self.position.peek(&self.batch).map_or(END, |triple| pack(&triple));
    }

    #[inline]
    fn take_until(&mut self, last: Packed, mut on_source: impl FnMut(TermId, Diff)) {
        while self.head <= last {
            let update = self.position.step(&self.batch);
            on_source(TermId::from_bits(self.head as u32), self.batch.stamp(update).1);
            self.read_head();
        }
    }
}

impl Reader {
    pub fn new(batches: Vec<StoreBatch>) -> Self {
        let place = |batch| Place { batch, position: Position::default(), head: END };
        let mut places: Vec<Place> = batches.into_iter().map(place).collect();
        places.iter_mut().for_each(Place::read_head);
        Self(places)
    }

    #[inline]
    pub fn peek(&self) -> Option<Stored> {
        self.0.iter().map(|place| place.head).min().filter(|&head| head != END).map(unpack)
    }

    /// Consumes the next triples for as long as each has one record in all, and the same predicate and
    /// object. Most triples go this way, which compares no batch with another.
    #[inline]
    pub fn take_lone(&mut self, most: usize, mut visit: impl FnMut(IdQuad, Diff)) -> usize {
        let (mut first, mut heads) = (0, [END; 2]);
        for (number, place) in self.0.iter().enumerate() {
            if place.head < heads[0] {
                (first, heads) = (number, [place.head, heads[0]]);
            } else {
                heads[1] = heads[1].min(place.head);
            }
        }
        let Some(place) = self.0.get_mut(first).filter(|it| it.head != END) else { return 0 };
        let (key @ (predicate, object), _) = unpack(place.head);
        let (other_key, (other_subject, _)) = unpack(heads[1]);
        let (batch, mut updates) = (&*place.batch, place.position.rest_of_key(&place.batch));
        let is_lone = |&update: &usize| {
            let subject = batch.vals[update].0;
            (other_key != key || subject < other_subject)
                && (update + 1 == updates.end || batch.vals[update + 1].0 != subject)
        };
        let count = updates.clone().take(most).take_while(is_lone).count();
        updates.end = updates.start + count;
        for update in updates {
            let (subject, source) = batch.vals[update];
            visit([subject, predicate, object, source], batch.stamp(update).1);
        }
        place.position.skip(batch, count);
        place.read_head();
        count
    }

    /// Consumes the next triple, and returns it. A source may be reported repeatedly.
    #[inline]
    pub fn take_next(&mut self, mut on_source: impl FnMut(TermId, Diff)) -> Option<IdTriple> {
        let least = self.0.iter().map(|place| place.head).min().filter(|&head| head != END)?;
        self.0
            .iter_mut()
            .for_each(|it| it.take_until(least | Packed::from(u32::MAX), &mut on_source));
        let ((predicate, object), (subject, _)) = unpack(least);
        Some([subject, predicate, object])
    }

    /// Consumes one triple's records, and passes over all before them. A source may be reported repeatedly.
    #[inline]
    pub fn take_triple(&mut self, triple: IdTriple, on_source: impl FnMut(TermId, Diff)) {
        let first = stored(triple, TermId::NONE);
        self.take_range(first, pack(&first) | Packed::from(u32::MAX), on_source);
    }

    /// Consumes one record and returns its count, which is 0 if it is absent.
    #[inline]
    pub fn take(&mut self, record: &Stored) -> Diff {
        let mut count = 0;
        self.take_range(*record, pack(record), |_, diff| count += diff);
        count
    }

    #[inline]
    fn take_range(&mut self, first: Stored, last: Packed, mut on_source: impl FnMut(TermId, Diff)) {
        for place in &mut self.0 {
            if place.head < pack(&first) {
                place.position.seek(&place.batch, first);
                place.read_head();
            }
            place.take_until(last, &mut on_source);
        }
    }
}
