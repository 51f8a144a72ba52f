//! Finds the triples that mention given terms, in an index of either order.

use differential_dataflow::operators::join::{Fresh, JoinTactic};
use differential_dataflow::trace::{Cursor, Navigable};

use super::expand::TripleCursor;
use super::triples::Order;
use super::types::{Batch, Container, Diff, Time};
use crate::term::{IdTriple, TermId};

/// For an index by object, the triples with one of `terms` as predicate or object; for one by
/// subject, those with one as subject. No result is earlier than `meet`.
pub(super) fn mentions<T: Time, B: Navigable<Cursor: TripleCursor<T>> + 'static>(
    order: Order,
    triples: Vec<B>,
    terms: Vec<Batch<T, TermId, ()>>,
    meet: T,
) -> impl Iterator<Item = Container<T, IdTriple>> + use<T, B> {
    triples.into_iter().map(move |triples| {
        let mut found = Vec::new();
        terms.iter().for_each(|terms| search(order, &triples, terms, meet, &mut found));
        found
    })
}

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
pub(super) struct Mentions(pub Order);

impl<T: Time, B: Navigable<Cursor: TripleCursor<T>> + 'static>
    JoinTactic<T, B, Batch<T, TermId, ()>, Container<T, IdTriple>> for Mentions
{
    fn prep(
        &mut self,
        triples: Vec<B>,
        terms: Vec<Batch<T, TermId, ()>>,
        _: Fresh,
        meet: T,
    ) -> Box<dyn Iterator<Item = Container<T, IdTriple>>> {
        Box::new(mentions(self.0, triples, terms, meet))
    }
}
