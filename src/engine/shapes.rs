//! Reasoning about shapes instead of triples.
//!
//! A triple's *shape* is the triple with placeholders for its subject and object; for `rdf:type`,
//! the class stays. Shape steps run on each shape that occurs, to a fixed point. That yields the
//! shape's *templates*: all that follows from any one triple of it. `expand` fills them in.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::program::Program;
use super::triples::{Key, TripleBatch, Val};
use super::types::{Diff, Time};
use crate::term::{IdTriple, Position, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct Shape {
    pub key: Key,
    /// Derived and asserted triples have separate shapes. Else asserting one triple could move all
    /// the derived ones of its shape to an earlier round, and redo their work.
    pub val: Val,
}

impl Shape {
    pub fn key_of((predicate, object): Key, program: &Program) -> Key {
        if predicate == program.rdf_type {
            return (predicate, object);
        }
        (predicate, TermId::placeholder(Position::Object, program.class(object)))
    }

    pub fn val_of((subject, source): Val, program: &Program) -> Val {
        let is_derived = source == TermId::DERIVED || source == TermId::PATH;
        let subject = TermId::placeholder(Position::Subject, program.class(subject));
        (subject, if is_derived { source } else { TermId::NONE })
    }

    /// The triple that stands for all of this shape.
    pub fn triple(self) -> IdTriple {
        [self.val.0, self.key.0, self.key.1]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct Template {
    pub origin: Shape,
    pub triple: IdTriple,
    /// The origin is a path, and the same steps lead from each of its edges. So what this gives for
    /// the path is, or follows by transitivity from, what it gives for the edges.
    pub follows_from_edges: bool,
}

/// What becomes of a template.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    /// Its shape is known, so shape steps go on from it.
    Settled,
    /// It has no placeholder: it is one derived triple.
    Ground,
    /// Its shape depends on a placeholder, so its instances must go through the loop.
    Unsettled,
}

impl Template {
    pub fn fate(&self, program: &Program) -> Fate {
        let [subject, predicate, object] = self.triple.map(TermId::is_placeholder);
        if predicate || (object && self.triple[1] == program.rdf_type) {
            Fate::Unsettled
        } else if subject || object {
            Fate::Settled
        } else {
            Fate::Ground
        }
    }
}

/// Work that the loop needs done for each triple of a shape.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Demand<R> {
    pub triple: IdTriple,
    /// The row of a scan's schema atom, tagged with the scan. Without one, the triple is derived.
    pub scan: Option<R>,
}

/// The shapes in a batch, each counted once for each of its triples.
pub(super) fn count_shapes<T: Time>(
    batch: &TripleBatch<T>,
    program: &Program,
) -> Vec<(Shape, T, Diff)> {
    let mut counts: HashMap<(Shape, T), Diff, foldhash::fast::RandomState> = HashMap::default();
    // Neighbours mostly share a shape, so runs are summed before they are looked up.
    let mut run: Option<((Shape, T), Diff)> = None;
    let mut last_key = (Key::default(), Key::default());
    batch.for_each(|&key, &val, time, diff| {
        if key != last_key.0 {
            last_key = (key, Shape::key_of(key, program));
        }
        let entry = (Shape { key: last_key.1, val: Shape::val_of(val, program) }, time);
        match &mut run {
            Some((same, sum)) if *same == entry => *sum += diff,
            _ => {
                if let Some((ended, sum)) = run.replace((entry, diff)) {
                    *counts.entry(ended).or_default() += sum;
                }
            }
        }
    });
    counts.into_iter().chain(run).map(|((shape, time), diff)| (shape, time, diff)).collect()
}
