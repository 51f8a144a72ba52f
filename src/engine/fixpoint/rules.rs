//! What the plan's steps make of each new row, template or match, and where that is posted.

use std::sync::Arc;

use super::mail::{Outbox, Output, Stamp};
use crate::engine::expand::{Uses, fill, range_of};
use crate::engine::program::{Bindings, CompiledStep, Program};
use crate::engine::row::Row;
use crate::engine::shapes::{Demand, Fate, Shape, Template};
use crate::engine::triples::{self, store};
use crate::engine::types::Diff;
use crate::plan::{Operator, RelationId, Report};
use crate::term::{IdTriple, TermId};

const ANY: TermId = TermId::NONE;

pub(super) struct Rules<R> {
    pub program: Arc<Program>,
    bindings: Bindings,
    pub outbox: Outbox<R>,
    pub output: Output<R>,
    pub reported: Vec<(R, Diff)>,
    /// Rows that changed after they were sealed, each with its seal step.
    pub late: Vec<((usize, R), Diff)>,
}

impl<R: Row> Rules<R> {
    pub fn new(program: &Arc<Program>, workers: usize) -> Self {
        Self {
            program: Arc::clone(program),
            bindings: program.new_bindings(),
            outbox: Outbox::new(workers),
            output: Output::default(),
            reported: Vec::new(),
            late: Vec::new(),
        }
    }

    /// A row has entered or left its relation.
    pub fn on_row(&mut self, row: &R, stamp: Stamp) {
        let Self { program, bindings, outbox, .. } = self;
        if row.relation().is_graph() {
            return outbox.post(row.clone(), stamp);
        }
        let readers = program.readers(row.relation());
        for &index in &readers.first_of {
            let step = &program.steps[index];
            if !program.matches(&step.first, row.terms(), bindings) {
                continue;
            }
            match step.operator {
                Operator::Map => {
                    let known =
                        (!step.outputs.is_empty()).then(|| program.dictionary.interned_bytes());
                    if !program.guard.is_tripped() && program.passes_tests(step, bindings) {
                        step.heads(bindings).for_each(|head| outbox.post(head, stamp));
                    }
                    if let Some(added @ 1..) =
                        known.map(|known| program.dictionary.interned_bytes() - known)
                    {
                        program.guard.invented(&step.rule, added, stamp.round);
                    }
                }
                Operator::Seal if stamp.round.inner <= step.start => {
                    step.heads(bindings)
                        .for_each(|head| outbox.post(head, stamp.not_before(step.start)));
                }
                Operator::Seal => {
                    self.late.extend(step.heads(bindings).map(|head| ((index, head), stamp.diff)))
                }
                Operator::Join | Operator::Antijoin => {
                    if step.operator == Operator::Antijoin {
                        // In the very round in which a match takes it back, so that it never shows.
                        let stamp =
                            Stamp::after(stamp.not_before(step.start + 1).round, stamp.diff);
                        step.heads(bindings).for_each(|head| outbox.post(head, stamp));
                    }
                    let key = program.key(step.index_id, step.second.known_terms(bindings));
                    outbox.at(key).left.push(stamp.on((key, row.with_tag(index))));
                }
                Operator::Shape | Operator::Scan => {
                    let key = pattern_key(program, step, bindings);
                    outbox.at(key).patterns.push(stamp.on((key, row.with_tag(index))));
                }
                Operator::Choose | Operator::Aggregate => {
                    let keys = &row.terms()[..step.aggregation.as_ref().map_or(1, |it| it.keys)];
                    let group =
                        R::new(index as u32, keys.iter().map(|&key| program.dictionary.value(key)));
                    outbox.owner_of(&group).groups.push(stamp.on((group, row.clone())));
                }
                Operator::Mentions => {
                    outbox
                        .everyone()
                        .for_each(|mail| mail.sought.push(stamp.on((row.terms()[0], ()))));
                }
            }
        }
        for index in &readers.right_indexes {
            let key =
                program.key(index.id, index.columns.iter().map(|&column| row.terms()[column]));
            outbox.at(key).right.push(stamp.on((key, row.clone())));
        }
        if readers.report == Some(Report::Representative) {
            self.output.members.push((
                (row.terms()[0], row.terms()[1]),
                stamp.round.outer,
                stamp.diff,
            ));
        }
        if readers.report.is_some() {
            self.reported.push((row.clone(), stamp.diff));
        }
    }

    /// Two rows have the same join key. The left one is tagged with its step.
    pub fn on_pair(&mut self, left: &R, right: &R, mut stamp: Stamp) {
        let Self { program, bindings, outbox, .. } = self;
        let step = &program.steps[left.tag() as usize];
        if right.relation() == step.second_relation
            && program.fires(step, left.terms(), right.terms(), bindings)
        {
            if step.operator == Operator::Antijoin {
                // The match may have changed a spelling.
                step.first.bind(left.terms(), bindings);
                stamp.diff = -stamp.diff;
            }
            step.heads(bindings).for_each(|head| outbox.post(head, stamp));
        }
    }

    /// A shape has gained or lost triples.
    pub fn on_shape(&mut self, origin: Shape, stamp: Stamp) {
        // The edges of an `rdf:type` path have other shapes than the path.
        let follows_from_edges =
            origin.val.1 == TermId::PATH && origin.key.0 != self.program.rdf_type;
        self.outbox
            .post_template(Template { origin, triple: origin.triple(), follows_from_edges }, stamp);
    }

    pub fn on_template(&mut self, template: &Template, stamp: Stamp) {
        let Self { program, outbox, .. } = self;
        let &Template { origin, triple, .. } = template;
        match template.fate(program) {
            Fate::Ground => outbox.post_triple(triple, TermId::DERIVED, stamp),
            Fate::Unsettled => {
                outbox.post_demand(origin, Demand { triple, scan: None }, stamp, program)
            }
            Fate::Settled => {
                let [_, predicate, object] = triple;
                let by_class = (predicate == program.rdf_type).then_some([predicate, object]);
                for key in [[ANY, ANY], [predicate, ANY]].into_iter().chain(by_class) {
                    let key = program.key(0, key.into_iter());
                    outbox.at(key).settled.push(stamp.on((key, *template)));
                }
                if triple != origin.triple() && program.may_be_kept(triple) {
                    self.output.templates.push(((origin, triple), stamp.round.outer, stamp.diff));
                }
            }
        }
    }

    /// A template has the shape that a schema row asks for. The row is tagged with its step.
    pub fn on_match(&mut self, template: &Template, schema: &R, stamp: Stamp) {
        let Self { program, bindings, outbox, .. } = self;
        let step = &program.steps[schema.tag() as usize];
        if step.operator == Operator::Shape {
            if program.fires(step, schema.terms(), &template.triple, bindings) {
                // A test may pass for a path's ends and fail in its middle.
                let follows_from_edges = template.follows_from_edges && !step.has_tests();
                for head in step.heads::<R>(bindings) {
                    let next = Template { triple: head.triple(), follows_from_edges, ..*template };
                    // What a path gives for one of its ends, its first or last edge gives too.
                    if !follows_from_edges || Uses::of(next.triple) == Uses::Both {
                        outbox.post_template(next, stamp);
                    }
                }
            }
        } else if !(step.second_relation == RelationId::EDGES && template.follows_from_edges) {
            // Placeholders cannot be matched yet, but a test may already rule them out.
            step.first.bind(schema.terms(), bindings);
            step.second.bind(&template.triple, bindings);
            if program.passes_tests(step, bindings) {
                let demand = Demand { triple: template.triple, scan: Some(schema.clone()) };
                outbox.post_demand(template.origin, demand, stamp, program);
            }
        }
    }
}

/// The shapes that a step wants, given its schema row.
fn pattern_key(program: &Program, step: &CompiledStep, bindings: &Bindings) -> u64 {
    let predicate = step.second.known(1, bindings).unwrap_or(ANY);
    let class = step.second.known(2, bindings).filter(|_| predicate == program.rdf_type);
    program.key(0, [predicate, class.unwrap_or(ANY)].into_iter())
}

/// Meets a demand for one triple, given that triple's subject and object.
pub(super) fn scan<R: Row>(
    program: &Arc<Program>,
) -> impl FnMut(&Demand<R>, [TermId; 2], &mut Vec<R>) + use<R> {
    let (program, mut bindings) = (Arc::clone(program), program.new_bindings());
    move |demand, terms, results| {
        let triple = fill(demand.triple, terms);
        let Some(schema) = &demand.scan else {
            return results.push(R::new(RelationId::TRIPLES.0, triple.into_iter()));
        };
        let step = &program.steps[schema.tag() as usize];
        if program.fires(step, schema.terms(), &triple, &mut bindings) {
            results.extend(step.heads::<R>(&bindings));
        }
    }
}

impl<R: Row> Outbox<R> {
    /// A triple is not made distinct: any cycle that it is on goes through a scan, whose rows are.
    pub fn post(&mut self, row: R, stamp: Stamp) {
        match row.relation() {
            RelationId::TRIPLES => self.post_triple(row.triple(), TermId::DERIVED, stamp),
            RelationId::PATHS => self.post_triple(row.triple(), TermId::PATH, stamp),
            _ => self.post_row(row, stamp),
        }
    }

    pub fn post_row(&mut self, row: R, stamp: Stamp) {
        self.owner_of(&row).rows.push(stamp.on((row, ())));
    }

    fn post_triple(&mut self, triple: IdTriple, source: TermId, stamp: Stamp) {
        let stored = store(triple, source);
        self.at(triples::route(&stored)).derived.push(stamp.on(stored));
    }

    fn post_template(&mut self, template: Template, stamp: Stamp) {
        self.owner_of(&template).templates.push(stamp.on((template, ())));
    }

    fn post_demand(&mut self, origin: Shape, demand: Demand<R>, stamp: Stamp, program: &Program) {
        let key = range_of(origin.key, program.rdf_type);
        self.everyone()
            .for_each(|mail| mail.demands.push(stamp.on((key, (origin, demand.clone())))));
    }
}
