//! Finds the triples that mention given terms, in any position.

use differential_dataflow::operators::join::{Fresh, JoinTactic};
use differential_dataflow::trace::{Cursor, Navigable};

use super::expand::TripleCursor;
use super::triples::{Order, TripleBatch, by_subject};
use super::types::{Batch, Container, Diff, Epoch, Time};
use crate::term::{IdTriple, TermId};

/// `terms` must not be empty, or the triples are reordered for nothing.
/// `enter` brings a batch of triples to the time of `terms`. No result is earlier than `meet`.
pub(super) fn mentions<T: Time, B: Navigable<Cursor: TripleCursor<T>> + 'static>(
    triples: Vec<TripleBatch<Epoch>>,
    enter: fn(TripleBatch<Epoch>) -> B,
    terms: Vec<Batch<T, TermId, ()>>,
    meet: T,
) -> impl Iterator<Item = Container<T, IdTriple>> + use<T, B> {
    triples.into_iter().map(move |triples| {
        let mut found = Vec::new();
        let reordered = by_subject(&triples).map(|it| (Order::BySubject, it));
        for (order, triples) in reordered.into_iter().chain([(Order::ByObject, triples)]) {
            let triples = enter(triples);
            terms.iter().for_each(|terms| search(order, &triples, terms, meet, &mut found));
        }
        found
    })
}

/// In order by object, finds the terms as predicate or object; in order by subject, as subject.
fn search<T: Time, B: Navigable<Cursor: TripleCursor<T>>>(
    order: Order,
    triples: &B,
    terms: &Batch<T, TermId, ()>,
    meet: T,
    found: &mut Container<T, IdTriple>,
) {
    let sorted_terms: &[TermId] = &terms.keys;
    let history = |term: TermId| {
        let mut history: Vec<(T, Diff)> = Vec::new();
        let mut cursor = terms.cursor();
        cursor.seek_key(terms, &term);
        while cursor.get_key(terms) == Some(&term) && cursor.val_valid(terms) {
            cursor.map_times(terms, |time, &diff| history.push((time.join(&meet), diff)));
            cursor.step_val(terms);
        }
        history
    };
    let mut cursor = triples.cursor();
    let mut of_predicate = (TermId::NONE, Vec::new());
    while let Some(&(predicate, second)) = cursor.get_key(triples) {
        if of_predicate.0 != predicate && order == Order::ByObject {
            of_predicate = (predicate, history(predicate));
        }
        let next_term = sorted_terms.get(sorted_terms.partition_point(|&term| term < second));
        if of_predicate.1.is_empty() && next_term != Some(&second) {
            let after_predicate = (TermId::from_bits(predicate.bits() + 1), TermId::NONE);
            cursor.seek_key(triples, &next_term.map_or(after_predicate, |&term| (predicate, term)));
            continue;
        }
        let mut wanted = history(second);
        wanted.extend(&of_predicate.1);
        differential_dataflow::consolidation::consolidate(&mut wanted);
        while !wanted.is_empty()
            && let Some(&(third, _)) = cursor.get_val(triples)
        {
            let triple = order.triple(predicate, second, third);
            cursor.map_times(triples, |time, diff| {
                let (time, diff) = (B::Cursor::owned_time(time), B::Cursor::owned_diff(diff));
                found.extend(
                    wanted.iter().map(|(since, count)| (triple, time.join(since), diff * count)),
                );
            });
            cursor.step_val(triples);
        }
        cursor.step_key(triples);
    }
}

/// `mentions` as the logic of a join operator.
pub(super) struct Mentions;

impl JoinTactic<Epoch, TripleBatch<Epoch>, Batch<Epoch, TermId, ()>, Container<Epoch, IdTriple>>
    for Mentions
{
    fn prep(
        &mut self,
        triples: Vec<TripleBatch<Epoch>>,
        terms: Vec<Batch<Epoch, TermId, ()>>,
        _: Fresh,
        meet: Epoch,
    ) -> Box<dyn Iterator<Item = Container<Epoch, IdTriple>>> {
        Box::new(mentions(triples, std::convert::identity, terms, meet))
    }
}
