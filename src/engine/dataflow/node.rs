//! Makes a timely operator of an [`Operator`]: it routes the mail, holds the capability, and calls
//! for work once a time is complete.

use std::rc::Rc;
use std::sync::Arc;

use parking_lot::Mutex;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{Capability, InputCapability};
use timely::progress::operate::FrontierInterest;

use super::{Graph, Item, Node, Outbox, Parcel};
use crate::engine::time::{ScopeTime, Tick, Time};

pub(super) type Mail<'s, T> = Stream<'s, T, Vec<Parcel>>;

/// Only its worker and the courier use it, and never at once.
pub(in crate::engine) type SharedOperator = Arc<Mutex<dyn Operator>>;

pub(in crate::engine) trait Operator: Send {
    fn receive(&mut self, item: Item, parcel: Parcel);

    /// The earliest tick of this commit at which it has work.
    fn next_tick(&self) -> Option<Tick>;

    /// Does some of the work of `outbox.now`. Nothing more will arrive for that time.
    fn work(&mut self, outbox: &mut Outbox);
}

/// Returns what the operator sends, and the mail that was not for it.
pub(super) fn build<'s, T: ScopeTime>(
    graph: &Graph<'_>,
    node: Node,
    mail: Vec<Mail<'s, T>>,
) -> Mail<'s, T> {
    let (scope, operator) = (mail[0].scope(), Arc::clone(&graph.operators[&node]));
    let mut builder = OperatorBuilder::new(node.to_string(), scope);
    let to_its_worker = || Exchange::new(|parcel: &Parcel| u64::from(parcel.worker));
    let mut inputs =
        Vec::from_iter(mail.into_iter().map(|it| builder.new_input(it, to_its_worker())));
    // So an idle operator costs a commit nothing but the tracking of its frontiers.
    (0..inputs.len())
        .for_each(|input| builder.set_notify_for(input, FrontierInterest::IfCapability));
    let (mut output, stream) = builder.new_output();
    let activator = scope.activator_for(Rc::clone(&builder.operator_info().address));
    let (program, mut outbox) =
        (Arc::clone(graph.program), Outbox::new(graph.program, node, graph.peers));

    builder.build(move |mut capabilities| {
        // For the earliest time at which there may be work.
        let mut held = capabilities.pop();
        move |frontiers| {
            let mut operator = operator.lock();
            for input in &mut inputs {
                input.for_each(|offered, parcels: &mut Vec<Parcel>| {
                    for parcel in parcels.extract_if(.., |it| program.wiring.inlet(it).node == node)
                    {
                        keep_earliest(&mut held, &offered);
                        match program.wiring.inlet(&parcel).item {
                            Item::Reminder => {}
                            item => operator.receive(item, parcel),
                        }
                    }
                    if !parcels.is_empty() {
                        output.activate().give(&offered, parcels);
                    }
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
                program.guard.reach(node.stage);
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

fn keep_earliest<T: ScopeTime>(held: &mut Option<Capability<T>>, offered: &InputCapability<T>) {
    for time in offered.stamp().iter() {
        if held.as_ref().is_none_or(|capability| time < capability.time()) {
            *held = Some(offered.delayed(time, 0));
        }
    }
}
