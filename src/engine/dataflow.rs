//! The graph of operators. It is the same for every plan.
//!
//! ```text
//!  edits ─▶ asserted ──┬───────────────────────────────────────┐
//!                      ▼                                       ▼
//!        ┌─ loop ──────────────────────────────┐  templates ─▶ expand ─▶ expanded
//!        │ shapes ─▶ templates ─▶ demands      │ ─▶            ▲
//!        │   ▲           ▲           ▼         │  concluded ───┘
//!        │ triples ◀─── rows ◀──── scans       │
//!        │              ▲  ▼                   │
//!        │           joins, maps               │
//!        └─────────────────────────────────────┘
//! ```
//!
//! The closure is the union of the three indexes `asserted`, `concluded` and `expanded`.

use std::sync::Arc;

use differential_dataflow::AsCollection;
use differential_dataflow::operators::iterate::Variable;
use timely::dataflow::Scope;
use timely::dataflow::operators::ToStream;
use timely::order::Product;

use super::distinct::distinct;
use super::expand::{ShapeIndex, arrange_by_shape, expand, fill};
use super::program::{Program, instantiate};
use super::row::Row;
use super::shapes::{self, Demand, Fate, Shape};
use super::triples::{self, Stored, TripleIndex, store};
use super::types::{Epoch, Round, Shared, Updates};
use super::{assert, joins};
use crate::plan::RelationId;
use crate::term::{IdTriple, TermId};

pub(super) const NEXT_ROUND: Round = Product { outer: 0, inner: 1 };

/// Returns the indexes that together hold the closure.
pub(super) fn build<'s, R: Row>(
    edits: Updates<'s, Epoch, Stored>,
    program: &Arc<Program>,
) -> Vec<TripleIndex<'s, Epoch>> {
    let scope = edits.scope();
    let asserted = assert::arrange(edits);
    let (concluded, templates) = scope.iterative(|inner| {
        let (concluded, templates) = fixed_point::<R>(inner, &asserted, program);
        (concluded.leave(scope), templates.leave(scope))
    });
    let concluded = triples::arrange(concluded, "Concluded");
    let templates = arrange_by_shape(templates, "Templates", program);
    let [from_asserted, from_concluded] =
        [&asserted, &concluded].map(|triples| fill_templates(triples, &templates, program));
    let expanded = triples::arrange(from_asserted.concat(from_concluded), "Expanded");
    vec![asserted, concluded, expanded]
}

fn fill_templates<'s>(
    triples: &TripleIndex<'s, Epoch>,
    templates: &ShapeIndex<'s, Epoch, IdTriple>,
    program: &Arc<Program>,
) -> Updates<'s, Epoch, Stored> {
    expand(triples.clone(), templates.clone(), "Expand", program, |&template, terms, results| {
        let triple = fill(template, terms);
        // The loop has drawn all conclusions already, so what will not be shown can go.
        if TermId::is_legal_triple(triple) {
            results.push(store(triple, TermId::DERIVED));
        }
    })
}

/// Returns the triples that the loop derives, and the templates of all shapes.
fn fixed_point<'i, R: Row>(
    scope: Scope<'i, Round>,
    asserted: &TripleIndex<'_, Epoch>,
    program: &Arc<Program>,
) -> (Updates<'i, Round, Stored>, Updates<'i, Round, (Shape, IdTriple)>) {
    let (next_rows, joined_rows) = Variable::new(scope, NEXT_ROUND);
    let (next_triples, derived) = Variable::new(scope, NEXT_ROUND);
    let (next_demands, demands) = Variable::new(scope, NEXT_ROUND);

    let derived = triples::arrange(derived, "Derived");
    let demands = arrange_by_shape(demands, "Demands", program);
    let scanned = [
        expand(asserted.clone().enter(scope), demands.clone(), "Scan", program, scan(program)),
        expand(derived.clone(), demands, "Scan", program, scan(program)),
    ];
    let rows = facts::<R>(scope, program).concatenate(scanned.into_iter().chain([joined_rows]));
    let rows = Shared::new(distinct(rows, "Rows"));

    let joined = Shared::new(joins::joins(&rows, program).concat(joins::maps(&rows, program)));
    next_rows.set(joined.derive("HelperRows", |row, results| {
        results.extend((!row.relation().is_graph()).then(|| row.clone()));
    }));

    let occurring = shapes::occurring(asserted, program).enter(scope);
    let occurring = occurring.concat(shapes::occurring(&derived, program));
    let (templates, new_demands) = shapes::close(occurring, &rows, program);
    next_demands.set(new_demands);

    let ground = templates.derive("Ground", {
        let program = Arc::clone(program);
        move |template, results| {
            if template.fate(&program) == Fate::Ground {
                results.push(store(template.triple, TermId::DERIVED));
            }
        }
    });
    next_triples.set(ground.concatenate([triples_among(&rows), triples_among(&joined)]));

    let program = Arc::clone(program);
    let settled = templates.derive("Settled", move |template, results| {
        if template.fate(&program) == Fate::Settled && template.triple != template.origin.triple() {
            results.push((template.origin, template.triple));
        }
    });
    (derived.as_collection(|&key, &val| (key, val)), settled)
}

fn facts<'i, R: Row>(scope: Scope<'i, Round>, program: &Program) -> Updates<'i, Round, R> {
    let share = program.facts.iter().skip(scope.index()).step_by(scope.peers());
    let rows: Vec<_> = share.map(|fact| (instantiate(fact, &[]), Round::default(), 1)).collect();
    rows.to_stream(scope).as_collection()
}

fn scan<R: Row>(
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

fn triples_among<'i, R: Row>(rows: &Shared<'i, Round, R>) -> Updates<'i, Round, Stored> {
    rows.derive("TripleRows", |row, results| match row.relation() {
        RelationId::TRIPLES => results.push(store(row.triple(), TermId::DERIVED)),
        RelationId::PATHS => results.push(store(row.triple(), TermId::PATH)),
        _ => {}
    })
}
