//! After the loop, hands what holds of each representative to the members of its group.

use std::sync::Arc;

use differential_dataflow::AsCollection;
use differential_dataflow::operators::ThresholdTotal;
use differential_dataflow::operators::join::join_with_tactic;

use super::arrange::{arrange_by_key, arrange_everywhere};
use super::dataflow::guarded;
use super::mentions::Mentions;
use super::pairs::Pairs;
use super::program::Program;
use super::triples::{self, Order, TripleIndex, store};
use super::types::{Epoch, Updates};
use crate::term::{IdTriple, TermId};

/// `members` pairs a representative with each other member. `indexes` hold each triple in both orders.
pub(super) fn copies<'s>(
    indexes: Vec<(Order, TripleIndex<'s, Epoch>)>,
    members: Updates<'s, Epoch, (TermId, TermId)>,
    program: &Arc<Program>,
) -> TripleIndex<'s, Epoch> {
    let representatives =
        members.clone().map(|(representative, _)| representative).distinct_total_core();
    let representatives =
        arrange_everywhere(representatives.map(|term| (term, ())), "Representatives");
    let found = indexes.into_iter().map(|(order, index)| {
        join_with_tactic(index, representatives.clone(), "Mentions", Mentions(order))
            .as_collection()
    });
    let mut triples = differential_dataflow::collection::concatenate(members.scope(), found);
    let members = arrange_by_key(members, "Members");
    for position in [1, 2, 0] {
        let by_term =
            arrange_by_key(triples.clone().map(move |triple| (triple[position], triple)), "ByTerm");
        let replace = move |triple: &IdTriple, member: &TermId| {
            let mut copy = *triple;
            copy[position] = *member;
            copy
        };
        let copies = join_with_tactic(by_term, members.clone(), "Copies", Pairs(replace));
        triples = triples.concat(guarded(copies.as_collection(), program, 1));
    }
    triples::arrange(triples.map(|triple| store(triple, TermId::DERIVED)), "Copies")
}
