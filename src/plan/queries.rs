//! Works out how a join reacts to a change of one of its atoms.
//!
//! Δ(A ⋈ B ⋈ C) = ΔA ⋈ B_old ⋈ C_old + A_new ⋈ ΔB ⋈ C_old + A_new ⋈ B_new ⋈ ΔC, and each term is
//! one *query*. It starts from a changed row, and finds values for the other variables one at a
//! time. Only a few orders of the variables are fixed here. Which one to take, and which atom offers
//! the values, is decided for each row, so no statistics are needed.

use std::collections::HashMap;

use super::clause::{Vars, vars_of};
use super::{Arg, Atom, Clause, IndexId, Var};

#[derive(Debug)]
pub(crate) struct Query {
    /// The atom whose changes start the query. What it knows in advance is its constants.
    pub changed: Lookup,
    /// The other atoms.
    pub lookups: Vec<Lookup>,
    /// A lookup whose first columns are the changed rows' first variables, and how many those are. Both
    /// are sorted alike, so the rows that it lacks can be skipped.
    pub guide: Option<(usize, usize)>,
    /// The tests, by position, that a changed row has all the variables for.
    pub first_tests: Vec<usize>,
    pub levels: Vec<Level>,
    /// In order, the variables that are read on a whole match.
    pub needed: Vec<Var>,
    /// The same query with its variables in other orders.
    pub others: Vec<Self>,
}

/// An atom, with its columns in the order of the index that it is read from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lookup {
    /// Its position in the body, or after that among the negated atoms.
    pub atom: usize,
    pub index: IndexId,
    pub args: Vec<Arg>,
    /// How many of the first columns have values once a changed row is given.
    pub known: usize,
    /// How many levels it takes to give the others theirs.
    pub depth: usize,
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
    /// them. The same search may then come up again.
    pub context: Option<Vec<Var>>,
    /// Whether a value can turn out to be a dead end.
    pub can_fail: bool,
    /// The earlier variables that are needed from here on, if that is not all of them.
    pub needed_before: Option<Vec<Var>>,
    /// Of this variable and the later ones, those that the step needs, if that is not all of them.
    pub needed_after: Option<Vec<Var>>,
    /// How many levels can have a bearing on this one and the later ones.
    pub depends_on: usize,
}

impl Query {
    /// Each lookup's later columns must follow `order`.
    pub(super) fn new(
        changed: Lookup,
        mut lookups: Vec<Lookup>,
        order: &[Var],
        step: &Clause,
        is_by_value: bool,
    ) -> Self {
        let given: Vars = changed.vars().collect();
        let depths: HashMap<Var, usize, foldhash::fast::RandomState> =
            given.iter().map(|&var| (var, 0)).chain(order.iter().copied().zip(1..)).collect();
        // How many levels it takes to bind some variables. Nothing, if one is a BIND's.
        let depth =
            |vars: &[Var]| vars.iter().try_fold(0, |most, var| Some(most.max(*depths.get(var)?)));
        let tests = step.tests.iter().map(|test| {
            let vars: Vec<Var> = test.vars().collect();
            (depth(&vars).filter(|_| test.output().is_none()), vars)
        });
        let tests: Vec<(Option<usize>, Vec<Var>)> = tests.collect();
        let tests_at = |level| (0..tests.len()).filter(|&it| tests[it].0 == Some(level)).collect();
        for lookup in &mut lookups {
            lookup.depth = depth(&Vec::from_iter(lookup.vars())).unwrap_or(0);
        }
        let positive = || lookups.iter().enumerate().filter(|(_, lookup)| !lookup.is_negated);
        let atoms: Vec<_> =
            positive().map(|(_, it)| (Some(it.depth), Vec::from_iter(it.vars()))).collect();
        // A whole match is also what negations, BINDs and tests of spellings run on.
        let mut needed = vars_of(step.heads.iter().chain(&step.negated));
        let on_match = step
            .tests
            .iter()
            .zip(&tests)
            .filter(|it| (is_by_value && it.0.reads_spellings()) || it.1.0.is_none());
        needed.extend(on_match.flat_map(|it| &it.1.1));

        let levels = order.iter().enumerate().map(|(above, &var)| {
            let is_bound = |var: &Var| depths.get(var).is_some_and(|&depth| depth <= above);
            let open = atoms.iter().chain(&tests).filter(|it| it.0 > Some(above));
            let context: Vars = open.flat_map(|it| &it.1).copied().filter(is_bound).collect();
            let before = context.iter().chain(&needed).copied().filter(is_bound).collect();
            let after: Vec<Var> =
                order[above..].iter().copied().filter(|it| needed.contains(it)).collect();
            let if_fewer =
                |vars: Vars| (vars.len() < given.len() + above).then(|| Vec::from_iter(vars));
            let column = |it: &Lookup| it.args.iter().position(|&arg| arg == Arg::Var(var));
            let places: Vec<_> =
                positive().filter_map(|(at, lookup)| Some((at, column(lookup)?))).collect();
            Level {
                var,
                can_fail: places.len() > 1 || tests.iter().any(|it| it.0 > Some(above)),
                places,
                tests: tests_at(above + 1),
                depends_on: context.iter().map(|var| depths[var]).max().unwrap_or(0),
                context: if_fewer(context),
                needed_before: if_fewer(before),
                needed_after: (after.len() < order.len() - above).then_some(after),
            }
        });
        let shared =
            positive().map(|(at, it)| (at, it.shared_start(&changed.args[changed.known..])));
        Self {
            guide: shared.filter(|it| it.1 > 0).max_by_key(|it| it.1),
            levels: levels.collect(),
            needed: needed.iter().copied().filter(|var| depths.contains_key(var)).collect(),
            first_tests: tests_at(0),
            changed,
            lookups,
            others: Vec::new(),
        }
    }

    /// This one and its others.
    pub fn routes(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.others)
    }
}

impl Lookup {
    /// How many of the columns that it knows in advance are the first of `args`.
    pub(super) fn shared_start(&self, args: &[Arg]) -> usize {
        self.args[..self.known].iter().zip(args).take_while(|(own, other)| own == other).count()
    }

    fn vars(&self) -> impl Iterator<Item = Var> {
        self.args.iter().filter_map(|arg| arg.var())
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
