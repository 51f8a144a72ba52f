//! One pass over a batch of triples, a chunk at a time. It reads only the ranges that have demands.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::demands::{Demand, Demands};
use crate::engine::operators::binds::Unbound;
use crate::engine::operators::conclude::Conclusions;
use crate::engine::operators::shapes::{Range, Traits, Uses, fill};
use crate::engine::program::Program;
use crate::engine::store::Rows;
use crate::engine::store::triples::Batch;
use crate::engine::time::{self, Diff, Tick};
use crate::plan::{Operator, RelationId};
use crate::term::{IdTriple, TermId};

/// A triple's subject and object, with its stamp.
type Instance = ([TermId; 2], Tick, Diff);

pub(super) struct Sweep {
    batch: Arc<Batch>,
    demands: Arc<Demands>,
    /// The next key and the next update, and the first key after the present range.
    key: usize,
    update: usize,
    end: usize,
    reading: Reading,
}

/// The range that is being read.
struct Reading {
    range: Range,
    demands: Vec<Demand>,
    /// The present chunk, by shape.
    shapes: Vec<(Traits, Vec<Instance>)>,
    /// The subjects so far, for templates that use nothing else. Summing them first saves work
    /// wherever a subject has many objects.
    subjects: BTreeMap<(Traits, Tick), Rows>,
    /// Those of one shape, once they are summed.
    summed_subjects: Option<(Traits, std::vec::IntoIter<Instance>)>,
    bindings: Vec<TermId>,
}

impl Sweep {
    pub fn new(batch: Arc<Batch>, demands: Arc<Demands>) -> Self {
        let reading = Reading {
            range: Range::EVERY_TRIPLE,
            demands: Vec::new(),
            shapes: Vec::new(),
            subjects: BTreeMap::new(),
            summed_subjects: None,
            bindings: Vec::new(),
        };
        Self { batch, demands, key: 0, update: 0, end: 0, reading }
    }

    /// Returns whether there may be more.
    pub fn advance(&mut self, conclusions: &mut Conclusions<'_>) -> bool {
        let chunk = ((1 << 15) / self.reading.demands.len().max(1)).clamp(1, 2048);
        if self.key < self.end {
            self.read_chunk(chunk, conclusions);
            self.reading.meet_chunk(&self.demands, conclusions);
            return true;
        }
        self.reading.meet_subjects(chunk, &self.demands, conclusions)
            || self.find_range(conclusions.program).is_some()
    }

    /// Moves on to the next range that has a demand.
    pub fn find_range(&mut self, program: &Program) -> Option<()> {
        let (batch, rdf_type) = (&self.batch, program.plan.rdf_type);
        loop {
            let range = Range::of(*batch.keys.get(self.key)?, rdf_type);
            if let Some(starts) = &self.demands.starts {
                let start = range.first_key(rdf_type);
                let wanted = *starts.get(starts.partition_point(|&it| it < start))?;
                if wanted != start {
                    self.key = batch.seek(self.key, wanted);
                    continue;
                }
            }
            self.end = batch.seek(self.key, range.end(rdf_type));
            (self.reading.range, self.reading.demands) = (range, self.demands.of(range));
            if !self.reading.demands.is_empty() {
                self.update = batch.updates_of(self.key).start;
                return Some(());
            }
            self.key = self.end;
        }
    }

    fn read_chunk(&mut self, size: usize, conclusions: &Conclusions<'_>) {
        let (batch, program, now) = (&*self.batch, conclusions.program, conclusions.outbox.now);
        let Reading { range, shapes, .. } = &mut self.reading;
        shapes.retain(|(_, instances)| !instances.is_empty());
        shapes.iter_mut().for_each(|(_, instances)| instances.clear());
        let (stop, mut latest) = (self.update + size, 0);
        while self.key < self.end && self.update < stop {
            let (key, end) = (batch.keys[self.key], batch.updates_of(self.key).end);
            let of_key = Traits::of_key(key, *range, program);
            for update in self.update..end.min(stop) {
                let (val, (time, diff)) = (batch.vals[update], batch.stamp(update));
                let traits = of_key.with_val(val, program);
                if shapes.get(latest).is_none_or(|shape| shape.0 != traits) {
                    latest =
                        shapes.iter().position(|shape| shape.0 == traits).unwrap_or_else(|| {
                            shapes.push((traits, Vec::new()));
                            shapes.len() - 1
                        });
                }
                shapes[latest].1.push(([val.0, key.1], time::both(time.inner, now.inner), diff));
            }
            self.update = end.min(stop);
            self.key += usize::from(self.update == end);
        }
    }
}

impl Reading {
    fn meet_chunk(&mut self, all: &Demands, conclusions: &mut Conclusions<'_>) {
        let Self { range, demands, shapes, subjects, bindings, .. } = self;
        let program = conclusions.program;
        let for_stored = &demands[demands.partition_point(|it| !it.traits.is_of_all_stored())..];
        for (traits, instances) in shapes.iter().filter(|shape| !shape.1.is_empty()) {
            let mut meeting = Meeting { all, bindings, conclusions };
            let (mut objects, mut wants_subjects) = (None, false);
            for demand in for_templates(demands, *traits) {
                let instances = match Uses::of(demand.template) {
                    Uses::Object => {
                        objects.get_or_insert_with(|| summed_by(instances, |[_, object]| object))
                    }
                    // Of one class, no subject comes twice.
                    Uses::Subject if !range.is_class => {
                        wants_subjects = true;
                        continue;
                    }
                    _ => instances,
                };
                meeting.run(demand, demand.template, instances);
            }
            for_stored
                .iter()
                .for_each(|demand| meeting.run_on_stored(demand, (range.term, *traits), instances));
            for run in instances.chunk_by(|a, b| a.1 == b.1).filter(|_| wants_subjects) {
                let rows = subjects
                    .entry((*traits, run[0].1))
                    .or_insert_with(|| Rows::new(1, program.plan.has_counts));
                run.iter().for_each(|&([subject, _], _, diff)| rows.push(&[subject], diff));
                rows.sum_if_due(1 << 20);
            }
        }
    }

    /// Returns whether there were any left.
    fn meet_subjects(
        &mut self,
        chunk: usize,
        all: &Demands,
        conclusions: &mut Conclusions<'_>,
    ) -> bool {
        let next = self.summed_subjects.take().or_else(|| {
            let ((traits, tick), mut rows) = self.subjects.pop_first()?;
            rows.sum();
            let rows = rows.iter().filter(|&(_, diff)| diff != 0);
            let subjects = rows.map(|(row, diff)| ([row[0], TermId::NONE], tick, diff));
            Some((traits, Vec::from_iter(subjects).into_iter()))
        });
        let Some((traits, mut subjects)) = next else { return false };
        let instances: Vec<Instance> = subjects.by_ref().take(chunk).collect();
        let mut meeting = Meeting { all, bindings: &mut self.bindings, conclusions };
        for demand in for_templates(&self.demands, traits) {
            if Uses::of(demand.template) == Uses::Subject {
                meeting.run(demand, demand.template, &instances);
            }
        }
        self.summed_subjects = (subjects.len() > 0).then_some((traits, subjects));
        true
    }
}

fn for_templates(demands: &[Demand], traits: Traits) -> impl Iterator<Item = &Demand> {
    let first = demands.partition_point(|demand| demand.traits < traits);
    demands[first..].iter().take_while(move |demand| demand.traits == traits)
}

/// Sums the neighbours that agree on their tick and on `key`.
fn summed_by<K: PartialEq>(
    instances: &[Instance],
    key: impl Fn([TermId; 2]) -> K,
) -> Vec<Instance> {
    let runs = instances.chunk_by(|a, b| (key(a.0), a.1) == (key(b.0), b.1));
    let sums = runs.map(|run| (run[0].0, run[0].1, run.iter().map(|it| it.2).sum()));
    sums.filter(|it| it.2 != 0).collect()
}

/// Where triples meet demands.
struct Meeting<'a, 'c> {
    all: &'a Demands,
    bindings: &'a mut Vec<TermId>,
    conclusions: &'a mut Conclusions<'c>,
}

impl Meeting<'_, '_> {
    fn run_on_stored(
        &mut self,
        demand: &Demand,
        (term, traits): (TermId, Traits),
        instances: &[Instance],
    ) {
        let (program, step) = (self.conclusions.program, demand.step);
        let (clause, own) =
            (program.clause(step), traits.own_template(term, program.plan.rdf_type));
        if program.plan.steps[step].operator == Operator::Census {
            let traits = traits.following_from_edges(traits.is_of_paths());
            let bindings = [own[0], own[1], own[2], term, traits.column()];
            let sums = summed_by(instances, |_| ()).into_iter();
            return sums
                .for_each(|(_, tick, diff)| self.conclusions.draw(step, &bindings, tick, diff));
        }
        let is_skipped = match clause.body[1].relation {
            RelationId::EDGES => traits.is_of_paths(),
            RelationId::ORIGINALS => traits.is_of_echoes(),
            _ => false,
        };
        // A test on the placeholders may rule out the whole shape.
        self.bindings.resize(clause.variables.len(), TermId::NONE);
        self.all.standing.patterns[&step].bind(&demand.gate, own, self.bindings);
        let mut tests = clause.tests.iter().take_while(|test| test.output().is_none());
        if !is_skipped && tests.all(|test| program.holds(step, test, self.bindings)) {
            self.run(demand, own, instances);
        }
    }

    fn run(&mut self, demand: &Demand, template: IdTriple, instances: &[Instance]) {
        let Self { all, bindings, conclusions } = self;
        let (program, step, now) = (conclusions.program, demand.step, conclusions.outbox.now);
        let (pattern, is_fill) =
            (&all.standing.patterns[&step], program.plan.steps[step].operator == Operator::Fill);
        bindings.resize(program.clause(step).variables.len(), TermId::NONE);
        let (mut unbound, has_binds) =
            (Unbound::default(), program.late_tests(step).next().is_some());
        program.costs.measure(step, || {
            let mut matches = 0;
            let mut draw = |bindings: &[TermId], tick, diff| {
                conclusions.draw(step, bindings, tick, diff);
                matches += 1;
            };
            for &(terms, tick, diff) in instances {
                let (triple, tick) = (fill(template, terms), time::both(tick, demand.tick));
                if is_fill {
                    draw(&triple, tick, diff * demand.diff);
                } else if pattern.matches(&demand.gate, triple, bindings, &program.dictionary)
                    && program.early_tests(step).all(|test| program.holds(step, test, bindings))
                {
                    match has_binds {
                        true => unbound.push(bindings, tick, diff * demand.diff),
                        false => draw(bindings, tick, diff * demand.diff),
                    }
                }
            }
            unbound.complete(step, program, now, draw);
            matches
        });
    }
}
