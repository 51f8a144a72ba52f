//! One of differential's traces, for an operator that fills it itself.

use differential_dataflow::trace::implementations::spine_fueled::{Spine, SpineBatch};
use differential_dataflow::trace::{Description, Span, Trace as _, TraceReader};
use timely::dataflow::operators::generic::OperatorInfo;
use timely::progress::Antichain;
use timely::progress::frontier::AntichainRef;

use crate::engine::time::Time;

/// It is made on first use, as most relations of a profile stay empty.
pub(in crate::engine) struct Trace<B: SpineBatch>(Option<Box<(Spine<B>, Antichain<Time>)>>);

impl<B: SpineBatch> Default for Trace<B> {
    fn default() -> Self {
        Self(None)
    }
}

impl<B: SpineBatch<Time = Time> + Clone + 'static> Trace<B> {
    /// `time` must be later than that of the last batch.
    pub fn insert(&mut self, batch: B, time: Time) {
        let start = || Antichain::from_elem(Time::default());
        let (spine, upper) = &mut **self.0.get_or_insert_with(|| {
            let mut spine = Spine::new(OperatorInfo::new(0, 0, [].into()), None, None);
            spine.set_physical_compaction(AntichainRef::new(&[]));
            Box::new((spine, start()))
        });
        // Operators compare this commit with all before it, so only those may be summed.
        let since = Time::new(time.outer.saturating_sub(1), 0);
        spine.set_logical_compaction(AntichainRef::new(&[since]));
        let later = [Time::new(time.outer, time.inner + 1), Time::new(time.outer + 1, 0)];
        let lower = std::mem::replace(upper, Antichain::from_iter(later));
        // The spine would put off the merge that this starts. Each lookup pays for each batch.
        let mut fuel = 8 * batch.len() as isize;
        spine.insert(Span::new(Description::new(lower, upper.clone(), start()), Some(batch)));
        spine.apply_fuel(&mut fuel);
    }

    pub fn batches(&self) -> Vec<B> {
        self.0.as_ref().map(|it| batches_of(&it.0)).unwrap_or_default()
    }
}

pub(in crate::engine) fn batches_of<Tr: TraceReader>(trace: &Tr) -> Vec<Tr::Batch> {
    let mut batches = Vec::new();
    trace.map_spans(|span| batches.extend(span.inner.clone()));
    batches
}
