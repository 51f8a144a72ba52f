//! The loop, as one timely operator that owns all its indexes and takes them through the rounds
//! together.
//!
//! With an operator for each index, join and map, tracking their progress cost far more than a
//! small commit's own work, and it was paid again in every round of a deep recursion.

mod index;
mod mail;
mod reduce;
mod rounds;
mod rules;
mod seen;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use differential_dataflow::AsCollection;
use differential_dataflow::trace::SpanOf;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{
    Capability, ConnectLoop, Enter, Feedback, InputCapability, Leave,
};
use timely::order::Product;

use super::program::Program;
use super::row::Row;
use super::shapes::Shape;
use super::triples::{Key, Stored, TripleIndex, Val};
use super::types::{Diff, Epoch, Round, Trace, Updates};
use crate::plan::RelationId;
use crate::term::{FlatRows, IdTriple, Marks, TermId};
use mail::Mail;
use rounds::Rounds;

/// What the loop gives to the rest of the dataflow.
pub(super) struct Results<'s> {
    pub concluded: Updates<'s, Epoch, Stored>,
    pub templates: Updates<'s, Epoch, (Shape, IdTriple)>,
    /// Representatives, each with a term that it stands for.
    pub members: Updates<'s, Epoch, (TermId, TermId)>,
    pub relations: Rc<RefCell<dyn Relations>>,
}

/// A message asks the loop to run again with the rows that came too late for their stratum.
pub(super) type Corrections<'s> = timely::dataflow::Stream<'s, Epoch, Vec<()>>;

pub(crate) type RowUpdate = (RelationId, Box<[TermId]>, Diff);

/// One worker's share of the helper relations, between commits.
pub(super) trait Relations {
    /// The changes to reported relations since the last call.
    fn take_reported(&mut self) -> Vec<RowUpdate>;
    fn rows(&self, relation: RelationId) -> FlatRows;
    /// The seal steps whose relations changed after they were sealed.
    fn unsettled(&mut self) -> Vec<usize>;
    fn mark(&self, marks: &mut Marks);
}

pub(super) fn build<'s, R: Row>(
    asserted: &TripleIndex<'s, Epoch>,
    corrections: Option<Corrections<'s>>,
    program: &Arc<Program>,
) -> Results<'s> {
    let outer = asserted.stream.scope();
    outer.iterative::<u64, _, _>(|scope| {
        let (feedback, incoming) = scope.feedback::<Vec<(usize, Mail<R>)>>(Product::new(0, 1));
        let mut builder = OperatorBuilder::new("FixedPoint".to_owned(), scope);
        let mut mail_input =
            builder.new_input(incoming, Exchange::new(|(to, _): &(usize, Mail<R>)| *to as u64));
        let mut batch_input = builder.new_input(asserted.stream.clone().enter(scope), Pipeline);
        let mut correction_input =
            corrections.map(|it| builder.new_input(it.enter(scope), Pipeline));
        let (mut mail_output, outgoing) = builder.new_output();
        let (mut concluded_output, concluded) = builder.new_output();
        let (mut templates_output, templates) = builder.new_output();
        let (mut members_output, members) = builder.new_output();
        outgoing.connect_loop(feedback);

        let info = builder.operator_info();
        let activator = scope.activator_for(Rc::clone(&info.address));
        let rounds = Rc::new(RefCell::new(Rounds::<R>::new(
            program,
            &info,
            scope.index(),
            scope.peers(),
            asserted.trace.clone(),
        )));
        let relations = Rc::clone(&rounds);

        builder.build(move |mut capabilities| {
            move |frontiers| {
                let mut rounds = rounds.borrow_mut();
                mail_input.for_each(|capability, parcels| {
                    keep_earliest(&mut capabilities, &capability);
                    parcels.drain(..).for_each(|(_, mut mail)| rounds.receive(&mut mail));
                });
                batch_input.for_each(
                    |capability, spans: &mut Vec<SpanOf<Trace<Epoch, Key, Val>>>| {
                        keep_earliest(&mut capabilities, &capability);
                        let epoch = capabilities[0].time().outer;
                        for batch in spans.drain(..).filter_map(|span| span.inner) {
                            rounds.receive_asserted(batch, epoch);
                        }
                    },
                );
                if let Some(input) = &mut correction_input {
                    input.for_each(|capability, _| {
                        keep_earliest(&mut capabilities, &capability);
                        rounds.correct(capabilities[0].time().outer);
                    });
                }
                let is_complete = |round: &Round| frontiers.iter().all(|it| !it.less_equal(round));
                if let Some(round) = rounds.next_round().filter(is_complete) {
                    capabilities.iter_mut().for_each(|capability| capability.downgrade(&round));
                    let mut output = rounds.work(round);
                    mail_output.activate().give(&capabilities[0], &mut output.mail);
                    concluded_output.activate().give(&capabilities[1], &mut output.concluded);
                    templates_output.activate().give(&capabilities[2], &mut output.templates);
                    members_output.activate().give(&capabilities[3], &mut output.members);
                }
                match rounds.next_round() {
                    Some(round) => {
                        capabilities.iter_mut().for_each(|capability| capability.downgrade(&round));
                        if is_complete(&round) {
                            activator.activate();
                        }
                    }
                    None => capabilities.clear(),
                }
            }
        });
        Results {
            concluded: concluded.leave(outer).as_collection(),
            templates: templates.leave(outer).as_collection(),
            members: members.leave(outer).as_collection(),
            relations,
        }
    })
}

/// `held` has a capability for each output, all for one round, or none.
fn keep_earliest(held: &mut Vec<Capability<Round>>, offered: &InputCapability<Round>) {
    const OUTPUTS: usize = 4;
    for round in offered.stamp().iter() {
        if held.first().is_none_or(|capability| round < capability.time()) {
            *held = (0..OUTPUTS).map(|output| offered.delayed(round, output)).collect();
        }
    }
}
