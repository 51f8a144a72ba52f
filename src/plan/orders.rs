//! The orders in which a query may bind its variables.

use std::cmp::Reverse;

use super::clause::Vars;
use super::{Atom, Var};

/// Bounds the indexes of a rule with many cycles, and the time to plan it.
const MOST_ORDERS: usize = 4;

/// The first is the one to start with. There are others where the atoms form a cycle, which can be
/// followed from either end: one end may soon lead to a hub that the other only has to check.
pub(super) fn for_variables(atoms: &[&Atom], given: &Vars, parameters: &Vars) -> Vec<Vec<Var>> {
    let start = Binding::new(atoms, given, parameters);
    let mut entries: Vec<usize> = (0..atoms.len())
        .filter(|&atom| start.reached_at[atom].is_some())
        .filter_map(|atom| start.best(|own| own.len() > 1 && own.contains(&atom)))
        .collect();
    entries.sort_unstable();
    entries.dedup();
    let first = start.best(|_| true);
    let is_on_cycle = |&entry: &usize| {
        let linked = start.linked_with(entry);
        Some(entry) != first && entries.iter().any(|&other| other != entry && linked[other])
    };
    let others = entries.iter().copied().filter(is_on_cycle).map(Some);
    [first].into_iter().chain(others).take(MOST_ORDERS).map(|it| start.clone().finish(it)).collect()
}

#[derive(Clone)]
struct Binding<'a> {
    atoms: &'a [&'a Atom],
    parameters: &'a Vars,
    /// Each variable that has no value yet with the atoms that have it, in order of appearance.
    waiting: Vec<(Var, Vec<usize>)>,
    /// By atom, how many variables were bound when the latest of its own was.
    reached_at: Vec<Option<usize>>,
}

impl<'a> Binding<'a> {
    fn new(atoms: &'a [&'a Atom], given: &Vars, parameters: &'a Vars) -> Self {
        let mut binding =
            Self { atoms, parameters, waiting: Vec::new(), reached_at: vec![None; atoms.len()] };
        for (at, var) in
            atoms.iter().enumerate().flat_map(|(at, it)| it.vars().map(move |var| (at, var)))
        {
            match binding.waiting.iter_mut().find(|it| it.0 == var) {
                _ if given.contains(&var) => binding.reach(at, var, 0),
                Some((_, own)) => own.push(at),
                None => binding.waiting.push((var, vec![at])),
            }
        }
        binding
    }

    /// A parameter is mostly a predicate or a class, and so narrows down only the table that has it.
    fn reach(&mut self, atom: usize, var: Var, bound: usize) {
        let is_parameter = |var: Var| self.parameters.contains(&var);
        if !is_parameter(var) || self.atoms[atom].vars().all(is_parameter) {
            self.reached_at[atom] = Some(bound);
        }
    }

    /// Of the waiting variables whose atoms are `eligible`. Best is one that many atoms can already
    /// narrow down. One that a single atom has can rule nothing out, and comes last.
    fn best(&self, eligible: impl Fn(&[usize]) -> bool) -> Option<usize> {
        let promise = |&at: &usize| {
            let own = &self.waiting[at].1;
            let reached = || own.iter().filter_map(|&atom| self.reached_at[atom]);
            Reverse((own.len() > 1, reached().count(), own.len(), reached().max()))
        };
        (0..self.waiting.len()).filter(|&at| eligible(&self.waiting[at].1)).min_by_key(promise)
    }

    /// For each waiting variable, whether atoms link it to this one through waiting variables.
    fn linked_with(&self, variable: usize) -> Vec<bool> {
        let (mut is_linked, mut found) = (vec![false; self.waiting.len()], vec![variable]);
        while let Some(next) = found.pop() {
            for (other, (_, own)) in self.waiting.iter().enumerate() {
                if !is_linked[other] && own.iter().any(|atom| self.waiting[next].1.contains(atom)) {
                    is_linked[other] = true;
                    found.push(other);
                }
            }
        }
        is_linked
    }

    fn finish(mut self, mut next: Option<usize>) -> Vec<Var> {
        let mut order = Vec::new();
        while let Some((var, own)) = next.map(|at| self.waiting.remove(at)) {
            order.push(var);
            own.into_iter().for_each(|atom| self.reach(atom, var, order.len()));
            next = self.best(|_| true);
        }
        order
    }
}
