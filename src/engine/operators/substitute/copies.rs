//! Sends the copies of one triple. There may be millions, so it can pause.

use std::ops::Range;
use std::sync::Arc;

use super::pairs::{Pairs, Replacement};
use crate::engine::operators::conclude::Conclusions;
use crate::engine::program::Program;
use crate::engine::time::{self, Diff};
use crate::term::{IdTriple, TermId};

pub(super) struct Copies {
    pairs: Arc<Pairs>,
    /// By position, all that may stand there, and where the sought ones start.
    lists: [(Vec<Replacement>, usize); 3],
    diff: Diff,
    /// The products that are yet to be sent, as a range of each list.
    products: Vec<[Range<usize>; 3]>,
}

impl Copies {
    pub fn new(pairs: Arc<Pairs>) -> Self {
        Self { pairs, lists: Default::default(), diff: 0, products: Vec::new() }
    }

    #[inline]
    pub fn begin(&mut self, step: usize, triple: IdTriple, diff: Diff, program: &Program) {
        // The step's own variables are the triple's, and it tests nothing else.
        if !program.clause(step).tests.iter().all(|test| program.holds(step, test, &triple)) {
            return;
        }
        for ((list, first_sought), term) in self.lists.iter_mut().zip(triple) {
            if list.first().map_or(TermId::NONE, |it| it.0) != term {
                *first_sought = self.pairs.list(term, list, program);
            }
        }
        self.diff = if program.plan.has_counts { diff } else { 1 };
        // Each copy is counted at the last position that has a sought pair.
        let [s, p, o] =
            self.lists.each_ref().map(|(list, first_sought)| (list.len(), *first_sought));
        let products =
            [[s.1..s.0, 0..p.1, 0..o.1], [0..s.0, p.1..p.0, 0..o.1], [0..s.0, 0..p.0, o.1..o.0]];
        self.products.extend(products.into_iter().filter(|it| !it.iter().any(Range::is_empty)));
    }

    /// Sending a few copies again costs less than asking.
    #[inline]
    pub fn cancel_if_many_and(&mut self, is_needless: impl FnOnce() -> bool) {
        let sizes = self.products.iter().map(|[s, p, o]| s.len().saturating_mul(p.len() * o.len()));
        if sizes.fold(0, usize::saturating_add) >= 4 && is_needless() {
            self.products.clear();
        }
    }

    /// Returns whether all are sent, and there is room for more.
    #[inline]
    pub fn send(&mut self, step: usize, conclusions: &mut Conclusions<'_>) -> bool {
        let (now, [subjects, predicates, objects]) =
            (conclusions.outbox.now.inner, self.lists.each_ref().map(|it| &it.0));
        while !conclusions.outbox.is_full() {
            let Some([in_subjects, in_predicates, in_objects]) = self.products.last_mut() else {
                return true;
            };
            let object = objects[in_objects.start];
            for predicate in &predicates[in_predicates.clone()] {
                let (tick, diff) = (
                    time::both(time::both(now, object.1), predicate.1),
                    self.diff * object.2 * predicate.2,
                );
                for subject in &subjects[in_subjects.clone()] {
                    let triple = [subject.0, predicate.0, object.0];
                    conclusions.draw(step, &triple, time::both(tick, subject.1), diff * subject.2);
                }
            }
            in_objects.start += 1;
            self.products.pop_if(|it| it[2].is_empty());
        }
        false
    }
}
