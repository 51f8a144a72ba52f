//! Finds the stored triples that mention given terms, in any position.
//!
//! New triples meet the old terms, and new terms meet all triples.

use std::sync::Arc;

use differential_dataflow::consolidation::consolidate;

use super::Context;
use super::conclude::Conclusions;
use crate::engine::dataflow::{Interest, Item, Node, Operator, Outbox, Parcel};
use crate::engine::program::Program;
use crate::engine::store::triples::{StoreBatch, StoreTrace, by_subject, time_of};
use crate::engine::store::{Age, Run, Shards, batches_of};
use crate::engine::time::{self, Diff, Tick};
use crate::term::{IdTriple, TermId};

pub(super) struct Mentions {
    program: Arc<Program>,
    /// With the index of the terms that each looks for.
    steps: Vec<(usize, Arc<Shards>)>,
    stores: Vec<StoreTrace>,
    arrivals: Vec<StoreBatch>,
    /// When the terms changed, until that has been seen to.
    new_terms: Option<Tick>,
}

impl Mentions {
    pub fn new(node: Node, stores: Vec<StoreTrace>, context: &Context) -> Self {
        let terms = |step: usize| {
            Some((step, context.shards(*context.program.plan.steps[step].wanted.first()?)))
        };
        let (program, steps) =
            (Arc::clone(&context.program), context.steps(node).filter_map(terms).collect());
        Self { program, steps, stores, arrivals: Vec::new(), new_terms: None }
    }
}

impl Operator for Mentions {
    fn receive(&mut self, _: Item, parcel: Parcel) {
        self.new_terms = Some(parcel.time.inner);
    }

    fn receive_triples(&mut self, batch: StoreBatch) {
        self.arrivals.extend(has_old_terms(&self.steps, &batch).then_some(batch));
    }

    fn interest(&self) -> Option<Interest> {
        let steps = self.steps.clone();
        Some(Box::new(move |batch| has_old_terms(&steps, batch)))
    }

    fn next_tick(&self) -> Option<Tick> {
        if self.arrivals.is_empty() { self.new_terms } else { Some(0) }
    }

    fn work(&mut self, outbox: &mut Outbox) {
        let (program, now) = (&*self.program, outbox.now);
        let has_new_terms = self.new_terms.take_if(|tick| *tick == now.inner).is_some();
        let all = self.stores.iter().filter(|_| has_new_terms).flat_map(batches_of).collect();
        let sides = [(std::mem::take(&mut self.arrivals), Age::Old), (all, Age::Fresh)];
        let mut conclusions = Conclusions::new(program, outbox);
        for &(step, ref terms) in &self.steps {
            let (view, clause) = (terms.view(now), program.clause(step));
            let mut bindings = vec![TermId::NONE; clause.variables.len()];
            program.costs.measure(step, || {
                let mut matches = 0;
                let mut found = |triple: IdTriple, tick, diff| {
                    clause.body[1].vars().zip(triple).for_each(|(var, term)| bindings[var] = term);
                    conclusions.draw(step, &bindings, time::both(tick, now.inner), diff);
                    matches += 1;
                };
                for (batches, age) in &sides {
                    for (terms, batch) in view
                        .shards(*age)
                        .flatten()
                        .flat_map(|it| batches.iter().map(move |batch| (it, batch)))
                    {
                        search(Order::ByObject, batch, terms, &mut found);
                        by_subject(batch)
                            .into_iter()
                            .for_each(|it| search(Order::BySubject, it, terms, &mut found));
                    }
                }
                matches
            });
        }
    }
}

fn has_old_terms(steps: &[(usize, Arc<Shards>)], new: &StoreBatch) -> bool {
    steps.iter().any(|(_, terms)| !terms.view(time_of(new)).is_empty(Age::Old))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    ByObject,
    /// Subject and object have changed places.
    BySubject,
}

/// In order by object, finds the terms as predicate or object; in order by subject, as subject.
fn search(
    order: Order,
    triples: &StoreBatch,
    terms: &Run,
    found: &mut impl FnMut(IdTriple, Tick, Diff),
) {
    let history = |term: TermId| {
        let rows = terms.find(term).into_iter().flat_map(|span| span.rows());
        rows.map(|row| terms.stamp(row)).map(|(time, diff)| (time.inner, diff))
    };
    let (mut key, mut wanted) = (0, Vec::new());
    let (mut current, mut of_predicate, mut later_terms) = (TermId::NONE, Vec::new(), terms.all());
    while let Some(&(predicate, second)) = triples.keys.get(key) {
        if std::mem::replace(&mut current, predicate) != predicate {
            of_predicate = history(predicate).filter(|_| order == Order::ByObject).collect();
            later_terms = terms.all();
        }
        let next_term = later_terms.seek(0, second);
        if of_predicate.is_empty() && next_term != Some(second) {
            let after_predicate = (TermId::from_bits(predicate.bits() + 1), TermId::NONE);
            key = triples.seek(key, next_term.map_or(after_predicate, |term| (predicate, term)));
            continue;
        }
        wanted.clear();
        wanted.extend(history(second).chain(of_predicate.iter().copied()));
        consolidate(&mut wanted);
        for update in triples.updates_of(key) {
            let (third, diff) = (triples.vals[update].0, triples.stamp(update).1);
            let triple = match order {
                Order::ByObject => [third, predicate, second],
                Order::BySubject => [second, predicate, third],
            };
            wanted.iter().for_each(|&(tick, count)| found(triple, tick, diff * count));
        }
        key += 1;
    }
}
