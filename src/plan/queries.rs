//! Works out how a join reacts to a change of one of its atoms.
//!
//! Δ(A ⋈ B ⋈ C) = ΔA ⋈ B_old ⋈ C_old + A_new ⋈ ΔB ⋈ C_old + A_new ⋈ B_new ⋈ ΔC, and each term is
//! one *query*. It starts from a changed row, and finds values for the other variables one at a
//! time. Only the order of the variables is fixed here. Which atom offers the values is decided for
//! each row, so no statistics are needed.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::clause::{Vars, vars_of};
use super::{Arg, Atom, IndexId, Test, Var};

#[derive(Debug)]
pub(crate) struct Query {
    /// The atom whose changes start the query. What it knows in advance is its constants.
    pub changed: Lookup,
    /// The other atoms.
    pub lookups: Vec<Lookup>,
    /// The tests, by position, that a changed row has all the variables for.
    pub first_tests: Vec<usize>,
    pub levels: Vec<Level>,
}

/// An atom, with its columns in the order of the index that it is read from.
#[derive(Debug, Default)]
pub(crate) struct Lookup {
    /// Its position in the body, or after that among the negated atoms.
    pub atom: usize,
    pub index: IndexId,
    pub args: Vec<Arg>,
    /// How many of the first columns have values once a changed row is given.
    pub known: usize,
    /// Whether the changes of the present moment count, as in `A_new`.
    pub sees_changes: bool,
    /// It is checked last, on a whole match.
    pub is_negated: bool,
}

/// One variable of a query.
#[derive(Debug)]
pub(crate) struct Level {
    pub var: Var,
    /// The lookups that have it, each with its column.
    pub places: Vec<(usize, usize)>,
    /// The tests, by position, that it completes.
    pub tests: Vec<usize>,
    /// The earlier variables that this level and the later ones depend on, if that is not all of
    /// them and there can be dead ends. Those may then come up again.
    pub context: Option<Vec<Var>>,
    /// How many levels can have a bearing on this one and the later ones.
    pub depends_on: usize,
}

/// The order in which to bind the variables of `atoms` that are not `bound`. Best is one that many
/// atoms can already narrow down. One that a single atom has can rule nothing out, and comes last.
pub(super) fn order_variables(atoms: &[&Atom], bound: &Vars) -> Vec<Var> {
    // Each variable with the atoms that have it, in order of appearance.
    let mut waiting: Vec<(Var, Vec<usize>)> = Vec::new();
    let mut is_reached = vec![false; atoms.len()];
    for (at, atom) in atoms.iter().enumerate() {
        for var in atom.vars() {
            match waiting.iter_mut().find(|it| it.0 == var) {
                _ if bound.contains(&var) => is_reached[at] = true,
                Some((_, own)) => own.push(at),
                None => waiting.push((var, vec![at])),
            }
        }
    }
    let next = || {
        let promise = |&at: &usize| {
            let own = &waiting[at].1;
            Reverse((own.len() > 1, own.iter().filter(|&&it| is_reached[it]).count(), own.len()))
        };
        let (var, own) = waiting.remove((0..waiting.len()).min_by_key(promise)?);
        own.into_iter().for_each(|at| is_reached[at] = true);
        Some(var)
    };
    std::iter::from_fn(next).collect()
}

impl Query {
    /// Each lookup's later columns must follow `order`.
    pub(super) fn new(
        changed: Lookup,
        lookups: Vec<Lookup>,
        order: &[Var],
        tests: &[Test],
    ) -> Self {
        let given: Vars = changed.args.iter().filter_map(|arg| arg.var()).collect();
        // How many levels it takes to bind a variable. One that a BIND gives has none.
        let depths: HashMap<Var, usize, foldhash::fast::RandomState> =
            given.iter().map(|&var| (var, 0)).chain(order.iter().copied().zip(1..)).collect();
        let depth = |var: Var| depths.get(&var).copied();
        let test_depth = |test: &Test| {
            let deepest = test.vars().map(depth).try_fold(0, |most, depth| Some(depth?.max(most)));
            deepest.filter(|_| test.output().is_none())
        };
        let tests_at =
            |level| (0..tests.len()).filter(move |&it| test_depth(&tests[it]) == Some(level));
        let positive = || lookups.iter().enumerate().filter(|(_, lookup)| !lookup.is_negated);
        let of_atoms =
            positive().map(|(_, it)| it.args.iter().filter_map(|arg| arg.var()).collect());
        let of_tests =
            tests.iter().filter(|it| test_depth(it).is_some()).map(|it| it.vars().collect());
        let groups: Vec<Vec<Var>> = of_atoms.chain(of_tests).collect();
        let deepest: Vec<_> =
            groups.iter().map(|it| it.iter().map(|&var| depth(var)).max()).collect();
        let levels = order.iter().enumerate().map(|(above, &var)| {
            let is_bound = |var: &Var| depth(*var) <= Some(above);
            let open = groups.iter().zip(&deepest).filter(|it| it.1.flatten() > Some(above));
            let context: Vars = open.flat_map(|it| it.0).copied().filter(is_bound).collect();
            let is_shared = positive().filter(|it| it.1.args.contains(&Arg::Var(var))).count() > 1;
            let can_fail = is_shared || tests.iter().any(|it| test_depth(it) > Some(above));
            let column = |it: &Lookup| it.args.iter().position(|&arg| arg == Arg::Var(var));
            Level {
                var,
                places: positive().filter_map(|(at, lookup)| Some((at, column(lookup)?))).collect(),
                tests: tests_at(above + 1).collect(),
                depends_on: context.iter().filter_map(|&var| depth(var)).max().unwrap_or(0),
                context: (context.len() < given.len() + above && can_fail)
                    .then(|| Vec::from_iter(context)),
            }
        });
        Self { levels: levels.collect(), first_tests: tests_at(0).collect(), changed, lookups }
    }
}

/// The variable to split a join on, among the processes of a cluster. An atom without it must be
/// whole in each. Among equals a later column wins, as predicates and classes come first.
pub(super) fn pivot(atoms: &[Atom]) -> Option<Var> {
    let columns = |var| atoms.iter().filter_map(move |it| it.vars().position(|other| other == var));
    vars_of(atoms)
        .into_iter()
        .max_by_key(|&var| (columns(var).count(), columns(var).sum::<usize>()))
}
