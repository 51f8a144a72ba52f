//! Follows single edges, as joining paths with paths would take cubic time.
//!
//! A rule *moves along* `[?b, p, ?c]` if its head is another body atom with `?b` replaced by `?c`,
//! or the reverse. Such a rule can cover a path one edge at a time. So if `p` is transitive, the
//! rule need not read the triples that transitivity derived. Transitivity itself is such a rule,
//! and has an operator of its own.

use std::collections::HashSet;

use super::test::TestKind;
use super::{Arg, Atom, Clause, Operator, Plan, RelationId, Step, Test, Var, tautologies};
use crate::term::ClassSet;

pub(super) fn follow_edges(clauses: &mut Vec<Clause>, is_by_value: bool) {
    let (mut always_transitive, mut bridges) = (HashSet::new(), Vec::new());
    for clause in clauses.iter_mut() {
        let Some(edge) = find_move(clause, is_path_before) else {
            continue;
        };
        if let (Arg::Const(predicate), 2) = (clause.body[edge].args[1], clause.body.len()) {
            always_transitive.insert(Arg::Const(predicate));
        }
        clause.body[edge].relation = RelationId::EDGES;
        if is_by_value {
            bridges.extend(across_spellings(clause, edge));
        }
        clause.heads[0].relation = RelationId::PATHS;
    }
    for clause in clauses.iter_mut() {
        if let Some(edge) = find_move(clause, |_, edge| always_transitive.contains(&edge.args[1])) {
            clause.body[edge].relation = RelationId::EDGES;
        }
    }
    clauses.extend(bridges);
}

/// The operator matches terms, not values. So two edges that meet in a literal, or have one as their
/// property, are joined into one. Such triples are not RDF, and are rare.
fn across_spellings(clause: &Clause, edge: usize) -> impl Iterator<Item = Clause> {
    let shared = clause.body[edge].args[..2].iter().filter(|arg| arg.var().is_some());
    shared.map(move |&arg| {
        let mut bridge = clause.clone();
        let paths = bridge.body.iter_mut().filter(|it| is_path_before(it, &clause.body[edge]));
        paths.for_each(|path| path.relation = RelationId::EDGES);
        let kind = TestKind::Class(ClassSet::NON_SUBJECTS);
        bridge.tests.push(Test { kind, args: vec![arg], name: "mayBeRespelled".into() });
        bridge
    })
}

/// For a rule of transitivity, a clause that gathers its edges, and one that says what their paths give.
pub(super) fn as_edges_and_paths(clause: &Clause, plan: &mut Plan) -> Option<(Clause, Clause)> {
    let head = clause.heads.first().filter(|head| head.relation == RelationId::PATHS)?;
    let mut body = clause.body.clone();
    // Only the path has the start, and only the edge has the end.
    body.retain(|atom| !atom.args.contains(&head.args[0]));
    let edge = body.iter().find(|atom| atom.args.contains(&head.args[2]))?;
    let relation = plan.add_part([]).relation;
    let tests = [&clause.tests[..], &[tautologies::not_a_loop(edge)]].concat();
    let edges = clause.with(vec![Atom { relation, args: edge.args.clone() }], body, tests);
    let ends = |atom: &Atom| Atom::of_vars(atom.relation, 0..3);
    let heads = clause.heads.iter().map(ends).map(|mut it| {
        // A constant tells the planner what the step may write.
        it.args[1] = head.args[1].substitute(|_| 1);
        it
    });
    let paths = clause.with(heads.collect(), vec![Atom::of_vars(relation, 0..3)], vec![]);
    Some((edges, Clause { variables: ["s", "p", "o"].map(String::from).into(), ..paths }))
}

/// The operator knows no passes, so a loop that has them extends its paths by one edge in each round.
pub(super) fn join_where_sealed(plan: &mut Plan) {
    let seals = plan.steps.iter().filter(|step| step.operator == Operator::Seal);
    let sealed: HashSet<usize> = seals.map(|step| step.stage).collect();
    let is_affected = |it: &mut Step| it.operator == Operator::Paths && sealed.contains(&it.stage);
    for Step { mut clause, stage, .. } in Vec::from_iter(plan.steps.extract_if(.., is_affected)) {
        let (middle, edges, paths) =
            (clause.new_var("between"), clause.body[0].relation, plan.add_part(0..3));
        clause.heads.push(paths.clone());
        for first in [edges, paths.relation] {
            let body =
                vec![Atom::of_vars(first, [0, 1, middle]), Atom::of_vars(edges, [middle, 1, 2])];
            plan.add_step(Operator::Join, Clause { body, ..clause.clone() }, stage);
        }
    }
}

/// `[?a, p, ?b]` before `[?b, p, ?c]`.
fn is_path_before(path: &Atom, edge: &Atom) -> bool {
    path.relation == RelationId::TRIPLES && path.args[1..] == [edge.args[1], edge.args[0]]
}

/// The index of a body atom that the rule moves along, if `accept` takes that and the moved atom.
fn find_move(clause: &Clause, accept: impl Fn(&Atom, &Atom) -> bool) -> Option<usize> {
    let ([head], true) = (clause.heads.as_slice(), clause.is_monotone()) else { return None };
    let uses = |var: Var| {
        let in_atoms = clause.body.iter().flat_map(Atom::vars);
        in_atoms.chain(clause.tests.iter().flat_map(Test::vars)).filter(|&v| v == var).count()
    };
    clause.body.iter().position(|edge| {
        let (RelationId::TRIPLES, &[Arg::Var(subject), _, Arg::Var(object)]) =
            (edge.relation, edge.args.as_slice())
        else {
            return false;
        };
        [(subject, object), (object, subject)].into_iter().any(|(from, to)| {
            uses(from) == 2
                && uses(to) == 1
                && clause.body.iter().any(|moved| {
                    moved != edge
                        && moved.has(from)
                        && moved.substitute(|var| if var == from { to } else { var }) == *head
                        && accept(moved, edge)
                        && (!is_path_before(moved, edge) || starts_anywhere(moved, &uses))
                })
        })
    })
}

/// A condition on where paths start makes the rule something less than transitivity.
fn starts_anywhere(path: &Atom, uses: &impl Fn(Var) -> usize) -> bool {
    path.args[0].var().is_some_and(|start| uses(start) == 1)
}
