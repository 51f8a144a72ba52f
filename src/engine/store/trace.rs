//! One of differential's traces, for an operator that fills it itself. Other threads may read its batches.

use std::sync::Arc;

use differential_dataflow::trace::implementations::spine_fueled::{Merger, Spine, SpineBatch};
use differential_dataflow::trace::{Description, Span, Trace as _, TraceReader};
use timely::dataflow::operators::generic::OperatorInfo;
use timely::progress::Antichain;
use timely::progress::frontier::AntichainRef;

use crate::engine::time::Time;

pub(in crate::engine) trait Mergeable: SpineBatch<Time = Time> + 'static {}

impl<B: SpineBatch<Time = Time> + 'static> Mergeable for B {}

/// It is made on first use, as most relations of a profile stay empty.
pub(in crate::engine) struct Trace<B: Mergeable>(Option<Box<Started<B>>>);

/// A spine, and the times from which it has no batch.
type Started<B> = (Spine<Shared<B>>, Antichain<Time>);

// SAFETY: a spine is not `Send` only for the `Rc`s of its operator's address, its logger and its
// activator. `insert` gives it an address that nothing else holds, and neither of the others.
#[allow(unsafe_code)]
unsafe impl<B: Mergeable<Merger: Send> + Send + Sync> Send for Trace<B> {}

impl<B: Mergeable> Default for Trace<B> {
    fn default() -> Self {
        Self(None)
    }
}

impl<B: Mergeable> Trace<B> {
    /// `time` must be later than that of the last batch.
    pub fn insert(&mut self, batch: Arc<B>, time: Time) {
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
        spine.insert(Span::new(
            Description::new(lower, upper.clone(), start()),
            Some(Shared(batch)),
        ));
        spine.apply_fuel(&mut fuel);
    }

    pub fn batches(&self) -> Vec<Arc<B>> {
        let mut batches = Vec::new();
        if let Some((spine, _)) = self.0.as_deref() {
            spine.map_spans(|span| batches.extend(span.inner.iter().map(|it| Arc::clone(&it.0))));
        }
        batches
    }
}

/// A trace whose last batch is kept out of its merges, as readers must tell the two apart.
pub(in crate::engine) struct Layers<B: Mergeable> {
    earlier: Trace<B>,
    last: Option<(Arc<B>, Time)>,
}

impl<B: Mergeable> Default for Layers<B> {
    fn default() -> Self {
        Self { earlier: Trace::default(), last: None }
    }
}

impl<B: Mergeable> Layers<B> {
    pub fn push(&mut self, batch: Arc<B>, time: Time) {
        if let Some((batch, time)) = self.last.replace((batch, time)) {
            self.earlier.insert(batch, time);
        }
    }

    /// The last comes last.
    pub fn batches(&self) -> Vec<Arc<B>> {
        let mut batches = self.earlier.batches();
        batches.extend(self.last.iter().map(|it| Arc::clone(&it.0)));
        batches
    }

    pub fn has_changed_at(&self, time: Time) -> bool {
        self.last.as_ref().is_some_and(|it| it.1 == time)
    }
}

/// Differential shares batches by `Rc` only.
struct Shared<B>(Arc<B>);

struct SharedMerger<B: SpineBatch>(B::Merger);

impl<B> Clone for Shared<B> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<B: SpineBatch> SpineBatch for Shared<B> {
    type Time = B::Time;
    type Merger = SharedMerger<B>;

    fn len(&self) -> usize {
        self.0.len()
    }
}

impl<B: SpineBatch> Merger<Shared<B>> for SharedMerger<B> {
    fn new(a: &Shared<B>, b: &Shared<B>, since: AntichainRef<'_, B::Time>) -> Self {
        Self(B::Merger::new(&a.0, &b.0, since))
    }

    fn work(&mut self, a: &Shared<B>, b: &Shared<B>, fuel: &mut isize) {
        self.0.work(&a.0, &b.0, fuel);
    }

    fn done(self) -> Option<Shared<B>> {
        self.0.done().map(|batch| Shared(Arc::new(batch)))
    }
}
