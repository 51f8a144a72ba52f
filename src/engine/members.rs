//! After the loop, hands what holds of each representative to the members of its group.

use std::sync::Arc;

use differential_dataflow::operators::ThresholdTotal;

use super::arrange::{arrange_by_key, arrange_everywhere};
use super::dataflow::guarded;
use super::join::join;
use super::mentions::Mentions;
use super::pairs::Pairs;
use super::program::Program;
use super::triples::{self, TripleIndex, store};
use super::types::{Epoch, Updates};
use crate::term::{IdTriple, TermId};

/// `members` pairs a representative with each other member.
pub(super) fn copies<'s>(
    indexes: [TripleIndex<'s, Epoch>; 3],
    members: Updates<'s, Epoch, (TermId, TermId)>,
    program: &Arc<Program>,
) -> TripleIndex<'s, Epoch> {
    let representatives =
        members.clone().map(|(representative, _)| representative).distinct_total_core();
    let representatives =
        arrange_everywhere(representatives.map(|term| (term, ())), "Representatives");
    let found =
        indexes.into_iter().map(|index| join(index, representatives.clone(), "Mentions", Mentions));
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
        let copies = join(by_term, members.clone(), "Copies", Pairs(replace));
        triples = triples.concat(guarded(copies, program, 1));
    }
    triples::arrange(triples.map(|triple| store(triple, TermId::DERIVED)), "Copies")
}
