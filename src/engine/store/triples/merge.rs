//! Lets differential's spine merge two batches of triples, a little at a time.

use std::cmp::Ordering;

use differential_dataflow::consolidation::consolidate;
use differential_dataflow::trace::implementations::spine_fueled::{Merger, SpineBatch};
use timely::progress::Antichain;
use timely::progress::frontier::AntichainRef;

use super::batch::Builder;
use super::{Batch, Position};
use crate::engine::store::stamps::Recoding;
use crate::engine::time::Time;

impl SpineBatch for Batch {
    type Time = Time;
    type Merger = Merge;

    fn len(&self) -> usize {
        self.vals.len()
    }
}

pub(in crate::engine) struct Merge {
    result: Builder,
    sides: [(Position, Recoding); 2],
    since: Antichain<Time>,
}

impl Merger<Batch> for Merge {
    fn new(a: &Batch, b: &Batch, since: AntichainRef<'_, Time>) -> Self {
        Self {
            result: Builder::with_capacity(a.keys.len() + b.keys.len(), a.len() + b.len()),
            sides: [a, b].map(|batch| (Position::default(), Recoding::of(&batch.stamps))),
            since: since.to_owned(),
        }
    }

    fn work(&mut self, a: &Batch, b: &Batch, fuel: &mut isize) {
        let Self { result, sides, since } = self;
        let mut history = Vec::new();
        while *fuel > 0 {
            let (triple, order) = match (sides[0].0.peek(a), sides[1].0.peek(b)) {
                (None, None) => return,
                (Some(triple), None) => (triple, Ordering::Less),
                (None, Some(triple)) => (triple, Ordering::Greater),
                (Some(first), Some(second)) => (first.min(second), first.cmp(&second)),
            };
            let ((at, recoding), batch) =
                if order.is_gt() { (&mut sides[1], b) } else { (&mut sides[0], a) };
            let update = at.step(batch);
            *fuel -= 1;
            if order.is_ne() && at.peek(batch) != Some(triple) {
                result.push(triple);
                result.stamps.copy((&batch.stamps, update), recoding, since.borrow());
                continue;
            }
            history.push(batch.stamps.compacted(update, since.borrow()));
            for ((at, _), batch) in sides.iter_mut().zip([a, b]) {
                while at.peek(batch) == Some(triple) {
                    history.push(batch.stamps.compacted(at.step(batch), since.borrow()));
                    *fuel -= 1;
                }
            }
            consolidate(&mut history);
            for stamp in history.drain(..) {
                result.push(triple);
                result.stamps.push(stamp);
            }
        }
    }

    fn done(self) -> Option<Batch> {
        self.result.finish()
    }
}

#[cfg(test)]
mod tests {
    use differential_dataflow::consolidation::consolidate_updates;
    use proptest::prelude::*;

    use super::*;
    use crate::engine::store::triples::Stored;
    use crate::engine::time::Diff;
    use crate::term::TermId;

    type Update = (Stored, u64, Diff);

    fn build(mut updates: Vec<Update>) -> Option<Batch> {
        consolidate_updates(&mut updates);
        let mut builder = Builder::with_capacity(0, 0);
        for (triple, time, diff) in updates {
            builder.push(triple);
            builder.stamps.push((Time::new(time, 0), diff));
        }
        builder.finish()
    }

    fn updates() -> impl Strategy<Value = Vec<Update>> {
        let pair = |count: u32| (0..count).prop_map(|it| (TermId::from_bits(it), TermId::NONE));
        proptest::collection::vec(((pair(6), pair(3)), 0..4_u64, -2..3_i64), 1..20)
    }

    proptest! {
        #[test]
        fn a_merge_is_the_compacted_sum(a in updates(), b in updates(), since in 0..4_u64) {
            let (Some(first), Some(second)) = (build(a.clone()), build(b.clone())) else { return Ok(()) };
            let mut merger = Merge::new(&first, &second, AntichainRef::new(&[Time::new(since, 0)]));
            let mut fuel = 0;
            while fuel <= 0 {
                fuel = 2;
                merger.work(&first, &second, &mut fuel);
            }
            let mut found = Vec::new();
            merger.done().iter().for_each(|it| it.for_each(|triple, time, diff| found.push((triple, time.outer, diff))));
            let mut expected = [a, b].concat().into_iter().map(|(it, time, diff)| (it, time.max(since), diff)).collect();
            consolidate_updates(&mut expected);
            prop_assert_eq!(found, expected);
        }
    }
}
