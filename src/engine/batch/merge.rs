//! Lets differential's spine merge two batches, a little at a time.

use std::cmp::Ordering;

use differential_dataflow::consolidation::consolidate;
use differential_dataflow::trace::implementations::spine_fueled::{Merger, SpineBatch};
use timely::progress::Antichain;
use timely::progress::frontier::AntichainRef;

use super::{Builder, Columns, Position};
use crate::engine::types::{Diff, Time};

impl<T: Time, K: Ord + Clone, V: Ord + Clone> SpineBatch for Columns<T, K, V> {
    type Time = T;
    type Merger = Merge<T, K, V>;

    fn len(&self) -> usize {
        self.vals.len()
    }
}

pub(in crate::engine) struct Merge<T, K, V> {
    result: Builder<T, K, V>,
    sides: [Side; 2],
    since: Antichain<T>,
}

#[derive(Default)]
struct Side {
    at: Position,
    /// The result's code for each of this side's, once it is needed.
    recoded: Vec<Option<u32>>,
}

impl<T: Time, K: Ord + Clone, V: Ord + Clone> Merger<Columns<T, K, V>> for Merge<T, K, V> {
    fn new(a: &Columns<T, K, V>, b: &Columns<T, K, V>, since: AntichainRef<'_, T>) -> Self {
        Self {
            result: Builder::with_capacity(a.keys.len() + b.keys.len(), a.len() + b.len()),
            sides: [a, b]
                .map(|batch| Side { recoded: vec![None; batch.stamps.len()], ..Side::default() }),
            since: since.to_owned(),
        }
    }

    fn work(&mut self, a: &Columns<T, K, V>, b: &Columns<T, K, V>, fuel: &mut isize) {
        let Self { result, sides, since } = self;
        let compact = |(mut time, diff): (T, Diff)| {
            time.advance_by(since.borrow());
            (time, diff)
        };
        let mut history = Vec::new();
        while *fuel > 0 {
            let (record, order) = match (sides[0].at.peek(a), sides[1].at.peek(b)) {
                (None, None) => return,
                (Some(record), None) => (record, Ordering::Less),
                (None, Some(record)) => (record, Ordering::Greater),
                (Some(first), Some(second)) => {
                    let order = first.cmp(&second);
                    (if order.is_gt() { second } else { first }, order)
                }
            };
            let (side, batch) = if order.is_gt() { (&mut sides[1], b) } else { (&mut sides[0], a) };
            let (key, code) = (side.at.key, side.at.step(batch));
            *fuel -= 1;
            if order.is_ne() && (side.at.key != key || batch.vals[side.at.update] != *record.1) {
                let code = *side.recoded[code]
                    .get_or_insert_with(|| result.code_for(compact(batch.stamps[code])));
                result.push_coded(record.0, record.1.clone(), code);
                continue;
            }
            history.push(compact(batch.stamps[code]));
            for (side, batch) in sides.iter_mut().zip([a, b]) {
                while side.at.peek(batch) == Some(record) {
                    history.push(compact(batch.stamps[side.at.step(batch)]));
                    *fuel -= 1;
                }
            }
            consolidate(&mut history);
            history
                .drain(..)
                .for_each(|(time, diff)| result.push(record.0, record.1.clone(), time, diff));
        }
    }

    fn done(self) -> Option<Columns<T, K, V>> {
        self.result.finish()
    }
}
