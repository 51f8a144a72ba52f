//! Orders triple patterns by what the data holds, as spareval takes no statistics.
//!
//! Each order is tried on a small sample of matches, which also notices correlated patterns. The
//! result is a chain of lateral joins, which spareval runs as index look-ups in the given order.

use std::collections::HashMap;

use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};

use super::budget;
use crate::Snapshot;
use crate::term::TermId;

const SAMPLE: usize = 24;
/// An order that touches fewer triples than this is good enough.
const CHEAP: f64 = 5_000.0;
const MOST_STARTS: usize = 8;
/// spareval's own planning is slow beyond this many patterns.
const MANY_PATTERNS: usize = 16;

pub(super) fn order_joins(pattern: &mut GraphPattern, snapshot: &Snapshot) {
    visit(pattern, true, snapshot);
}

/// Unless the pattern `runs_once`, it may be given bindings, which only spareval knows of.
fn visit(pattern: &mut GraphPattern, runs_once: bool, snapshot: &Snapshot) {
    use GraphPattern as P;
    match pattern {
        P::Bgp { patterns } if patterns.len() > if runs_once { 1 } else { MANY_PATTERNS } => {
            let order = Planner::new(patterns, snapshot).best_order();
            let steps = order.into_iter().map(|at| P::Bgp { patterns: vec![patterns[at].clone()] });
            let lateral = |left, right| P::Lateral { left: Box::new(left), right: Box::new(right) };
            *pattern = steps.reduce(lateral).unwrap_or_default();
        }
        P::Join { left, right } => {
            [left, right].into_iter().for_each(|it| visit(it, false, snapshot))
        }
        P::Union { left, right } | P::Minus { left, right } => {
            [left, right].into_iter().for_each(|it| visit(it, runs_once, snapshot));
        }
        P::LeftJoin { left, right, .. } | P::Lateral { left, right } => {
            visit(left, runs_once, snapshot);
            visit(right, false, snapshot);
        }
        P::Filter { inner, .. }
        | P::Graph { inner, .. }
        | P::Extend { inner, .. }
        | P::OrderBy { inner, .. }
        | P::Project { inner, .. }
        | P::Distinct { inner }
        | P::Reduced { inner }
        | P::Slice { inner, .. }
        | P::Group { inner, .. } => visit(inner, runs_once, snapshot),
        P::Bgp { .. } | P::Path { .. } | P::Values { .. } | P::Service { .. } => {}
    }
}

#[derive(Clone, Copy)]
enum Slot {
    Constant(TermId),
    Variable(usize),
}

/// By variable.
type Bindings = Vec<Option<TermId>>;

struct Planner<'a> {
    snapshot: &'a Snapshot,
    patterns: Vec<[Slot; 3]>,
    variables: usize,
}

impl<'a> Planner<'a> {
    fn new(patterns: &[TriplePattern], snapshot: &'a Snapshot) -> Self {
        let mut variables = HashMap::new();
        let mut slot = |term: TermPattern| {
            let found = match &term {
                TermPattern::NamedNode(iri) => snapshot.dictionary.find(iri.into()),
                TermPattern::Literal(literal) => snapshot.dictionary.find(literal.into()),
                _ => {
                    let next = variables.len();
                    return Slot::Variable(*variables.entry(term).or_insert(next));
                }
            };
            Slot::Constant(found.unwrap_or(TermId::DERIVED))
        };
        let patterns = patterns.iter().cloned();
        let patterns =
            patterns.map(|it| [it.subject, it.predicate.into(), it.object].map(&mut slot));
        Self { snapshot, patterns: patterns.collect(), variables: variables.len() }
    }

    fn best_order(&self) -> Vec<usize> {
        let unbound = [vec![None; self.variables]];
        let mut starts: Vec<usize> = (0..self.patterns.len()).collect();
        starts.sort_by_cached_key(|&at| self.matches(at, &unbound));
        let mut best = (f64::INFINITY, starts.clone());
        for &start in starts.iter().take(MOST_STARTS) {
            if best.0 < CHEAP.max(self.matches(start, &unbound) as f64) {
                break;
            }
            let tried = self.order_from(start, unbound.to_vec());
            if tried.0 < best.0 {
                best = tried;
            }
        }
        best.1
    }

    /// Always goes on with the pattern that multiplies the rows least. Returns the rows in all.
    fn order_from(&self, start: usize, mut sample: Vec<Bindings>) -> (f64, Vec<usize>) {
        let mut left: Vec<usize> = (0..self.patterns.len()).collect();
        let (mut order, mut rows, mut cost) = (Vec::new(), 1.0, 0.0);
        let mut next = Some(start);
        while let Some(at) = next {
            let matches = self.matches(at, &sample);
            // A sample without matches shows only that they are rare.
            rows *= (matches as f64).max(0.5) / sample.len() as f64;
            cost += rows;
            sample = self.extend(at, &sample, matches);
            order.push(at);
            left.retain(|&other| other != at);
            next = left.iter().copied().min_by_key(|&other| self.matches(other, &sample));
        }
        (cost, order)
    }

    fn pattern(&self, at: usize, bindings: &Bindings) -> [Option<TermId>; 3] {
        self.patterns[at].map(|slot| match slot {
            Slot::Constant(id) => Some(id),
            Slot::Variable(variable) => bindings[variable],
        })
    }

    fn matches(&self, at: usize, sample: &[Bindings]) -> usize {
        budget::step();
        sample.iter().map(|bindings| self.snapshot.estimate(self.pattern(at, bindings))).sum()
    }

    /// If the sample dies out, any of the pattern's triples stand in, so that planning can go on.
    fn extend(&self, at: usize, sample: &[Bindings], matches: usize) -> Vec<Bindings> {
        let unbound = vec![None; self.variables];
        let mut extended = Vec::new();
        for bindings in sample {
            let pattern = self.pattern(at, if matches > 0 { bindings } else { &unbound });
            let stride = self.snapshot.estimate(pattern).div_ceil(SAMPLE).max(matches / SAMPLE);
            let triples = self.snapshot.sample(pattern, stride.max(1));
            for triple in triples.take(if matches > 0 { SAMPLE } else { 1 }) {
                let mut bindings = bindings.clone();
                for (slot, term) in self.patterns[at].iter().zip(triple) {
                    if let Slot::Variable(variable) = *slot {
                        bindings[variable].get_or_insert(term);
                    }
                }
                extended.push(bindings);
            }
        }
        if extended.is_empty() { sample.to_vec() } else { extended }
    }
}
