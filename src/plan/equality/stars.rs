//! Links the terms that share a key to one of them, where the rule would pair each with each.
//!
//! The rule concludes that `?a` is the same as `?b`, and its body says the same of both. A value that
//! is shared by mistake would otherwise give it a match for each pair of its holders.

use super::is_triple_with;
use crate::plan::clause::vars_of;
use crate::plan::test::TestKind;
use crate::plan::{Arg, Atom, Clause, Operator, Plan, RelationId, Test, Var};
use crate::term::{ClassSet, TermId};

pub(super) fn link_by_keys(
    plan: &mut Plan,
    clauses: &mut Vec<Clause>,
    predicate: TermId,
    link: RelationId,
) {
    let mut added = Vec::new();
    for clause in clauses.iter_mut() {
        let Some([a, b]) = equated(clause, predicate) else { continue };
        let half = Vec::from_iter(clause.body.iter().filter(|atom| !atom.has(b)).cloned());
        // The first column picks a worker, so it should have many values.
        let about_a =
            half.iter().filter(|atom| atom.has(a)).flat_map(|atom| atom.args.iter().rev());
        let mut columns: Vec<Arg> = Vec::new();
        for &arg in about_a.filter(|arg| arg.var().is_some_and(|var| var != a)) {
            columns.extend((!columns.contains(&arg)).then_some(arg));
        }
        columns.extend(columns.is_empty().then_some(Arg::Const(predicate)));
        columns.push(Arg::Var(a));
        let keyed = Atom { args: columns, ..plan.add_part([]) };
        added.push(clause.with(vec![keyed.clone()], half.clone(), vec![]));
        if !clause.tests.iter().any(|test| test.kind == TestKind::Different) {
            let itself = clause.heads[0].substitute(|_| a);
            added.push(clause.with(vec![itself], half, vec![]));
        }

        // The operator gives a member and its star's centre, in that order.
        let heads = vec![Atom::of_vars(link, [0, 1]), Atom::of_vars(link, [1, 0])];
        let keys = 2..keyed.args.len() + 1;
        let names = ["member", "centre"].into_iter().chain(keys.clone().map(|_| "key"));
        let star = clause.with(heads, vec![Atom::of_vars(keyed.relation, keys.chain([0]))], vec![]);
        plan.add_step(
            Operator::Star,
            Clause { variables: names.map(String::from).collect(), ..star },
            0,
        );

        // No literal is a centre, so pairs of them are left to the rule.
        clause.tests.extend([a, b].map(|var| Test {
            kind: TestKind::Class(ClassSet::LITERALS),
            args: vec![Arg::Var(var)],
            name: "entail:literal".into(),
        }));
    }
    clauses.extend(added);
}

/// `?a` and `?b`, if the clause has that form.
fn equated(clause: &Clause, predicate: TermId) -> Option<[Var; 2]> {
    let [head] = &clause.heads[..] else { return None };
    let [Arg::Var(a), _, Arg::Var(b)] = head.args[..] else { return None };
    let swapped = |var| {
        if var == a {
            b
        } else if var == b {
            a
        } else {
            var
        }
    };
    let is_mirrored = |atom: &Atom| {
        !(atom.has(a) && atom.has(b)) && clause.body.contains(&atom.substitute(swapped))
    };
    let passes_names = |test: &Test| {
        matches!(test.kind, TestKind::Different | TestKind::MayBeSame)
            && [[a, b], [b, a]].iter().any(|pair| test.args == pair.map(Arg::Var))
    };
    let is_form = is_triple_with(head, predicate)
        && clause.is_monotone()
        && vars_of(&clause.body).contains(&a)
        && clause.body.iter().all(is_mirrored)
        && clause.tests.iter().all(passes_names);
    is_form.then_some([a, b])
}
