//! The map and join steps of all rules, on one pair of indexes and one join operator.
//! A commit's latency grows with the number of operators, so it must not grow with the rules.

use std::sync::Arc;

use differential_dataflow::AsCollection;
use differential_dataflow::operators::join::join_traces;
use timely::container::{CapacityContainerBuilder, PushInto};

use super::arrange::arrange_by_key;
use super::program::Program;
use super::row::Row;
use super::types::{Diff, Index, Round, Shared, Updates};

pub(super) fn maps<'s, R: Row>(
    rows: &Shared<'s, Round, R>,
    program: &Arc<Program>,
) -> Updates<'s, Round, R> {
    let (program, mut bindings) = (Arc::clone(program), program.new_bindings());
    rows.derive("Maps", move |row, results| {
        for &step in &program.readers(row.relation()).maps {
            let step = &program.steps[step];
            if program.fires(step, row.terms(), &[], &mut bindings) {
                results.extend(step.heads::<R>(&bindings));
            }
        }
    })
}

pub(super) fn joins<'s, R: Row>(
    rows: &Shared<'s, Round, R>,
    program: &Arc<Program>,
) -> Updates<'s, Round, R> {
    let (left, right) = (left_sides(rows, program), right_sides(rows, program));
    let (program, mut bindings) = (Arc::clone(program), program.new_bindings());
    join(left, right, "Joins", move |left, right, results| {
        let step = &program.steps[left.tag() as usize];
        if right.relation() == step.second_relation
            && program.fires(step, left.terms(), right.terms(), &mut bindings)
        {
            results.extend(step.heads::<R>(&bindings));
        }
    })
}

/// Each row once for each join that it is the left side of, tagged with that join.
fn left_sides<'s, R: Row>(
    rows: &Shared<'s, Round, R>,
    program: &Arc<Program>,
) -> Index<'s, Round, u64, R> {
    let (program, mut bindings) = (Arc::clone(program), program.new_bindings());
    let keyed = rows.derive("KeyLeft", move |row, results| {
        for &index in &program.readers(row.relation()).left_of_joins {
            let step = &program.steps[index];
            if program.matches(&step.first, row.terms(), &mut bindings) {
                let key = program.key(step.index_id, step.second.known_terms(&bindings));
                results.push((key, row.with_tag(index)));
            }
        }
    });
    arrange_by_key(keyed, "Left")
}

fn right_sides<'s, R: Row>(
    rows: &Shared<'s, Round, R>,
    program: &Arc<Program>,
) -> Index<'s, Round, u64, R> {
    let program = Arc::clone(program);
    let keyed = rows.derive("KeyRight", move |row, results| {
        for index in &program.readers(row.relation()).right_indexes {
            let terms = index.columns.iter().map(|&column| row.terms()[column]);
            results.push((program.key(index.id, terms), row.clone()));
        }
    });
    arrange_by_key(keyed, "Right")
}

/// Differential's join, with logic that pushes any number of results for each matching pair.
pub(super) fn join<'s, K, A, B, D>(
    left: Index<'s, Round, K, A>,
    right: Index<'s, Round, K, B>,
    name: &str,
    mut logic: impl FnMut(&A, &B, &mut Vec<D>) + 'static,
) -> Updates<'s, Round, D>
where
    K: Ord + Clone + 'static,
    A: Ord + Clone + 'static,
    B: Ord + Clone + 'static,
    D: Clone + 'static,
{
    type Output<D> = CapacityContainerBuilder<Vec<(D, Round, Diff)>>;
    let mut results = Vec::new();
    let pair =
        move |_: &K, a: &A, b: &B, time, a_diff: &Diff, b_diff: &Diff, output: &mut Output<D>| {
            logic(a, b, &mut results);
            results.drain(..).for_each(|result| output.push_into((result, time, a_diff * b_diff)));
        };
    join_traces::<_, _, Vec<K>, _, Output<D>>(left, right, name, pair).as_collection()
}
