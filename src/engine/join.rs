//! Joins two indexes outside the loop.
//!
//! Differential's own operator yields after a million results, which then wait in memory, far from
//! any cache. With one commit in flight, little else of it is needed.

use differential_dataflow::operators::join::{Fresh, JoinTactic};
use differential_dataflow::trace::TraceReader;
use differential_dataflow::{AsCollection, ExchangeData};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::{Capability, Operator};
use timely::progress::frontier::AntichainRef;

use super::types::{Batch, Container, Epoch, Index, Updates, batches_of};

const RESULTS_BETWEEN_PAUSES: usize = 1 << 14;

/// `right` should be the smaller: its batches are kept until the next commit has used them.
pub(super) fn join<'s, K1, V1, K2, V2, D>(
    left: Index<'s, Epoch, K1, V1>,
    right: Index<'s, Epoch, K2, V2>,
    name: &str,
    mut tactic: impl JoinTactic<Epoch, Batch<Epoch, K1, V1>, Batch<Epoch, K2, V2>, Container<Epoch, D>>
    + 'static,
) -> Updates<'s, Epoch, D>
where
    K1: ExchangeData,
    V1: ExchangeData,
    K2: ExchangeData,
    V2: ExchangeData,
    D: Clone + 'static,
{
    let (mut left_trace, mut right_trace, scope) = (left.trace, right.trace, left.stream.scope());
    left_trace.set_physical_compaction(AntichainRef::new(&[]));
    right_trace.set_physical_compaction(AntichainRef::new(&[]));
    let joined = left
        .stream
        .binary_frontier::<_, CapacityContainerBuilder<Container<Epoch, D>>, _, _, _, _>(
            right.stream,
            Pipeline,
            Pipeline,
            name,
            move |_, info| {
                let activator = scope.activator_for(info.address);
                let (mut new_left, mut new_right, mut old_right) =
                    (Vec::new(), Vec::new(), Vec::new());
                let mut held: Option<Capability<Epoch>> = None;
                let mut work: Option<Box<dyn Iterator<Item = Container<Epoch, D>>>> = None;
                move |(left, left_frontier), (right, right_frontier), output| {
                    left.for_each(|capability, spans| {
                        hold(&mut held, &capability);
                        new_left.extend(spans.drain(..).filter_map(|span| span.inner));
                    });
                    right.for_each(|capability, spans| {
                        hold(&mut held, &capability);
                        new_right.extend(spans.drain(..).filter_map(|span| span.inner));
                    });
                    let is_complete = |it: &&Capability<Epoch>| {
                        !left_frontier.less_equal(it.time())
                            && !right_frontier.less_equal(it.time())
                    };
                    let Some(capability) = held.as_ref().filter(is_complete) else { return };
                    let epoch = *capability.time();
                    let results = work.get_or_insert_with(|| {
                        let old_right = std::mem::replace(&mut old_right, batches_of(&right_trace));
                        let (new_left, new_right) =
                            (std::mem::take(&mut new_left), std::mem::take(&mut new_right));
                        let sides = [
                            (new_left, old_right, Fresh::Input0),
                            (batches_of(&left_trace), new_right, Fresh::Input1),
                        ];
                        let sides = sides
                            .into_iter()
                            .filter(|(left, right, _)| !left.is_empty() && !right.is_empty());
                        let sides: Vec<_> = sides
                            .map(|(left, right, fresh)| tactic.prep(left, right, fresh, epoch))
                            .collect();
                        Box::new(sides.into_iter().flatten())
                    });
                    let mut count = 0;
                    for mut chunk in results {
                        count += chunk.len();
                        output.session(capability).give_container(&mut chunk);
                        if count >= RESULTS_BETWEEN_PAUSES {
                            return activator.activate();
                        }
                    }
                    (work, held) = (None, None);
                    left_trace.set_logical_compaction(AntichainRef::new(&[epoch]));
                    right_trace.set_logical_compaction(AntichainRef::new(&[epoch]));
                }
            },
        );
    joined.as_collection()
}

fn hold(
    held: &mut Option<Capability<Epoch>>,
    offered: &timely::dataflow::operators::InputCapability<Epoch>,
) {
    for epoch in offered.stamp().iter() {
        held.get_or_insert_with(|| offered.delayed(epoch, 0));
    }
}
