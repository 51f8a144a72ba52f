//! Makes a timely operator of an [`Operator`]: it routes the mail, holds the capability, and calls
//! for work once a time is complete.

use std::rc::Rc;
use std::sync::Arc;

use differential_dataflow::trace::SpanOf;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::{Exchange, ParallelizationContract, Pipeline};
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{Capability, InputCapability};
use timely::progress::operate::FrontierInterest;

use super::{Item, Node, Outbox, Parcel};
use crate::engine::operators::Context;
use crate::engine::store::triples::{StoreBatch, StoreTrace};
use crate::engine::time::{ScopeTime, Tick, Time};

pub(super) type Mail<'s, T> = Stream<'s, T, Vec<Parcel>>;
/// The new batches of a store of triples.
pub(super) type Batches<'s, T> = Stream<'s, T, Vec<SpanOf<StoreTrace>>>;

/// Whether an operator has any use for a store's new batch.
pub(in crate::engine) type Interest = Box<dyn Fn(&StoreBatch) -> bool>;

pub(in crate::engine) trait Operator {
    fn receive(&mut self, item: Item, parcel: Parcel);

    /// These two are for one that reads stored triples. They belong to the commit's first tick.
    fn receive_triples(&mut self, _: StoreBatch) {}

    fn interest(&self) -> Option<Interest> {
        None
    }

    /// The earliest tick of this commit at which it has work.
    fn next_tick(&self) -> Option<Tick>;

    /// Does some of the work of `outbox.now`. Nothing more will arrive for that time.
    fn work(&mut self, outbox: &mut Outbox);
}

pub(super) struct Inputs<'s, T: ScopeTime> {
    /// At least one.
    pub mail: Vec<Mail<'s, T>>,
    pub triples: Vec<Batches<'s, T>>,
}

/// Returns what the operator sends, and the mail that was not for it.
pub(super) fn build<'s, T: ScopeTime>(
    Context { program, peers, .. }: &Context,
    node: Node,
    mut operator: Box<dyn Operator>,
    inputs: Inputs<'s, T>,
) -> Mail<'s, T> {
    let scope = inputs.mail[0].scope();
    let mut builder = OperatorBuilder::new(node.to_string(), scope);
    let mut mail_inputs: Vec<_> =
        inputs.mail.into_iter().map(|mail| builder.new_input(mail, to_its_worker())).collect();
    let mut triple_inputs: Vec<_> =
        inputs.triples.into_iter().map(|batches| builder.new_input(batches, Pipeline)).collect();
    // So an idle operator costs a commit nothing but the tracking of its frontiers.
    for input in 0..mail_inputs.len() + triple_inputs.len() {
        builder.set_notify_for(input, FrontierInterest::IfCapability);
    }
    let (mut output, stream) = builder.new_output();
    let activator = scope.activator_for(Rc::clone(&builder.operator_info().address));
    let (program, mut outbox) = (Arc::clone(program), Outbox::new(program, node, *peers));

    builder.build(move |mut capabilities| {
        // For the earliest time at which there may be work.
        let mut held = capabilities.pop();
        move |frontiers| {
            for input in &mut mail_inputs {
                input.for_each(|offered, parcels: &mut Vec<Parcel>| {
                    for parcel in parcels.extract_if(.., |it| program.wiring.inlet(it).node == node)
                    {
                        keep_earliest(&mut held, &offered);
                        operator.receive(program.wiring.inlet(&parcel).item, parcel);
                    }
                    if !parcels.is_empty() {
                        output.activate().give(&offered, parcels);
                    }
                });
            }
            for input in &mut triple_inputs {
                input.for_each(|offered, spans: &mut Vec<SpanOf<StoreTrace>>| {
                    keep_earliest(&mut held, &offered);
                    let batches = spans.drain(..).filter_map(|span| span.inner);
                    batches.for_each(|batch| operator.receive_triples(batch));
                });
            }
            let Some(capability) = &mut held else { return };
            let epoch = capability.time().time().outer;
            let next =
                |operator: &dyn Operator| Some(T::at(Time::new(epoch, operator.next_tick()?)));
            let is_complete =
                |time: &T| frontiers.iter().all(|frontier| !frontier.less_equal(time));
            if let Some(now) = next(&*operator).filter(is_complete) {
                capability.downgrade(&now);
                outbox.now = now.time();
                operator.work(&mut outbox);
                let mut parcels = outbox.take();
                if !parcels.is_empty() {
                    output.activate().give(capability, &mut parcels);
                }
            }
            let Some(time) = next(&*operator) else { return held = None };
            capability.downgrade(&time);
            if is_complete(&time) {
                activator.activate();
            }
        }
    });
    stream
}

pub(in crate::engine) fn to_its_worker<T: ScopeTime>()
-> impl ParallelizationContract<T, Vec<Parcel>> {
    Exchange::new(|parcel: &Parcel| u64::from(parcel.worker))
}

fn keep_earliest<T: ScopeTime>(held: &mut Option<Capability<T>>, offered: &InputCapability<T>) {
    for time in offered.stamp().iter() {
        if held.as_ref().is_none_or(|capability| time < capability.time()) {
            *held = Some(offered.delayed(time, 0));
        }
    }
}
