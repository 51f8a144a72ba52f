//! Reasoning about shapes instead of triples.
//!
//! A triple's *shape* is the triple with placeholders for its subject and object; for `rdf:type`,
//! the class stays. Shape steps run on each shape that occurs, to a fixed point. That yields the
//! shape's *templates*: all that follows from any one triple of it. `expand` fills them in.

use std::collections::HashMap;
use std::sync::Arc;

use differential_dataflow::AsCollection;
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::trace::{Cursor, Navigable};
use serde::{Deserialize, Serialize};
use timely::dataflow::operators::vec::Map;

use super::arrange::arrange_by_key;
use super::dataflow::NEXT_ROUND;
use super::distinct::distinct;
use super::joins::join;
use super::program::{Bindings, Program};
use super::row::Row;
use super::triples::{Key, TripleBatch, TripleIndex, Val};
use super::types::{Diff, Index, Round, Shared, Time, Updates};
use crate::plan::{Operator, RelationId};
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

type Demands<'s, R> = Updates<'s, Round, (Shape, Demand<R>)>;

/// The shapes in an index, each counted once for each of its triples.
pub(super) fn occurring<'s, T: Time>(
    triples: &TripleIndex<'s, T>,
    program: &Arc<Program>,
) -> Updates<'s, T, Shape> {
    let program = Arc::clone(program);
    let batches = triples.stream.clone();
    batches.flat_map(move |span| count_shapes(span.inner, &program)).as_collection()
}

fn count_shapes<T: Time>(
    batch: Option<TripleBatch<T>>,
    program: &Program,
) -> Vec<(Shape, T, Diff)> {
    let Some(batch) = batch else { return Vec::new() };
    let mut counts: HashMap<(Shape, T), Diff, foldhash::fast::RandomState> = HashMap::default();
    // Neighbours mostly share a shape, so runs are summed before they are looked up.
    let mut run: Option<((Shape, T), Diff)> = None;
    let mut cursor = batch.cursor();
    while let Some(&key) = cursor.get_key(&batch) {
        let key = Shape::key_of(key, program);
        while let Some(&val) = cursor.get_val(&batch) {
            let shape = Shape { key, val: Shape::val_of(val, program) };
            cursor.map_times(&batch, |&time, &diff| match &mut run {
                Some((same, sum)) if *same == (shape, time) => *sum += diff,
                _ => {
                    if let Some((ended, sum)) = run.replace(((shape, time), diff)) {
                        *counts.entry(ended).or_default() += sum;
                    }
                }
            });
            cursor.step_val(&batch);
        }
        cursor.step_key(&batch);
    }
    counts.into_iter().chain(run).map(|((shape, time), diff)| (shape, time, diff)).collect()
}

#[derive(Clone)]
enum Outcome<R> {
    Template(Template),
    Demand(Shape, Demand<R>),
}

/// All templates of the `shapes`, and what the loop needs from their triples.
pub(super) fn close<'s, R: Row>(
    shapes: Updates<'s, Round, Shape>,
    rows: &Shared<'s, Round, R>,
    program: &Arc<Program>,
) -> (Shared<'s, Round, Template>, Demands<'s, R>) {
    let (variable, derived) = Variable::new(shapes.scope(), NEXT_ROUND);
    let rdf_type = program.rdf_type;
    let seeds = shapes.map(move |origin| Template {
        origin,
        triple: origin.triple(),
        // The edges of an `rdf:type` path have other shapes than the path.
        follows_from_edges: origin.val.1 == TermId::PATH && origin.key.0 != rdf_type,
    });
    let templates = Shared::new(distinct(seeds.concat(derived), "Templates"));

    let outcomes = Shared::new({
        let (settled, patterns) = (settled(&templates, program), patterns(rows, program));
        let (program, mut bindings) = (Arc::clone(program), program.new_bindings());
        join(settled, patterns, "ShapeSteps", move |template, schema, results| {
            apply(&program, template, schema, &mut bindings, results);
        })
    });
    variable.set(outcomes.derive("NextTemplates", |outcome, results| {
        if let Outcome::Template(template) = outcome {
            results.push(*template);
        }
    }));
    let scans = outcomes.derive("Scans", |outcome, results| {
        if let Outcome::Demand(origin, demand) = outcome {
            results.push((*origin, demand.clone()));
        }
    });
    let program = Arc::clone(program);
    let unsettled = templates.derive("Unsettled", move |template, results| {
        if template.fate(&program) == Fate::Unsettled {
            results.push((template.origin, Demand { triple: template.triple, scan: None }));
        }
    });
    (templates, scans.concat(unsettled))
}

const ANY: TermId = TermId::NONE;

/// Settled templates, under the key of every pattern that they could match.
fn settled<'s>(
    templates: &Shared<'s, Round, Template>,
    program: &Arc<Program>,
) -> Index<'s, Round, u64, Template> {
    let program = Arc::clone(program);
    let keyed = templates.derive("KeyTemplates", move |template, results| {
        if template.fate(&program) == Fate::Settled {
            let [_, predicate, object] = template.triple;
            let by_class = (predicate == program.rdf_type).then_some([predicate, object]);
            let keys = [[ANY, ANY], [predicate, ANY]].into_iter().chain(by_class);
            results.extend(keys.map(|key| (program.key(0, key.into_iter()), *template)));
        }
    });
    arrange_by_key(keyed, "SettledTemplates")
}

/// Schema rows, each tagged with a step that reads it and keyed by the shapes it wants.
fn patterns<'s, R: Row>(
    rows: &Shared<'s, Round, R>,
    program: &Arc<Program>,
) -> Index<'s, Round, u64, R> {
    let (program, mut bindings) = (Arc::clone(program), program.new_bindings());
    let keyed = rows.derive("KeyPatterns", move |row, results| {
        for &index in &program.readers(row.relation()).schema_of {
            let step = &program.steps[index];
            if program.matches(&step.first, row.terms(), &mut bindings) {
                let predicate = step.second.known(1, &bindings).unwrap_or(ANY);
                let class =
                    step.second.known(2, &bindings).filter(|_| predicate == program.rdf_type);
                let key = [predicate, class.unwrap_or(ANY)];
                results.push((program.key(0, key.into_iter()), row.with_tag(index)));
            }
        }
    });
    arrange_by_key(keyed, "Patterns")
}

fn apply<R: Row>(
    program: &Program,
    template: &Template,
    schema: &R,
    bindings: &mut Bindings,
    results: &mut Vec<Outcome<R>>,
) {
    let step = &program.steps[schema.tag() as usize];
    if step.operator == Operator::Shape {
        if program.fires(step, schema.terms(), &template.triple, bindings) {
            // A test may pass for a path's ends and fail in its middle.
            let follows_from_edges = template.follows_from_edges && !step.has_tests();
            results.extend(step.heads::<R>(bindings).map(|head| {
                Outcome::Template(Template {
                    triple: head.triple(),
                    follows_from_edges,
                    ..*template
                })
            }));
        }
    } else if !(step.second_relation == RelationId::EDGES && template.follows_from_edges) {
        // Placeholders cannot be compared yet, but they can be tested.
        step.first.bind(schema.terms(), bindings);
        step.second.bind(&template.triple, bindings);
        if program.passes_tests(step, bindings) {
            let demand = Demand { triple: template.triple, scan: Some(schema.clone()) };
            results.push(Outcome::Demand(template.origin, demand));
        }
    }
}
