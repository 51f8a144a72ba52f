//! Matches conjunctions of atoms against the closure and the helper relations.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{ControlFlow, Range};
use std::rc::Rc;
use std::sync::Arc;

use crate::plan::{Arg, Atom, Clause, RelationId};
use crate::snapshot::Indexed;
use crate::term::{FlatRows, TermId};

pub(super) type Row = Box<[TermId]>;

/// Fetches a helper relation from the engine.
type Fetch<'a> = &'a mut dyn FnMut(RelationId) -> Arc<FlatRows>;

pub(super) struct Facts<'a> {
    pub(super) snapshot: &'a Indexed,
    fetch: RefCell<Fetch<'a>>,
    helpers: RefCell<HashMap<RelationId, Helper>>,
    /// Once it says so, a search breaks off, and its result means nothing.
    pub(super) gives_up: &'a dyn Fn() -> bool,
}

struct Helper {
    rows: Arc<FlatRows>,
    /// The rows' numbers, sorted by each set of known columns that has come up.
    orders: HashMap<Vec<usize>, Rc<[usize]>>,
}

/// The choices left for one atom.
struct Level<'a> {
    candidates: Box<dyn Iterator<Item = Row> + 'a>,
    unbound: Vec<usize>,
}

impl<'a> Facts<'a> {
    pub fn new(snapshot: &'a Indexed, fetch: Fetch<'a>, gives_up: &'a dyn Fn() -> bool) -> Self {
        Self { snapshot, fetch: RefCell::new(fetch), helpers: RefCell::default(), gives_up }
    }

    /// Extends `bindings`, in which `NONE` means unbound, so that `row` matches `atom`.
    pub(super) fn unify(&self, atom: &Atom, row: &[TermId], bindings: &mut [TermId]) -> bool {
        let dictionary = &self.snapshot.dictionary;
        atom.args.iter().zip(row).all(|(&arg, &term)| match (arg, arg.resolve(bindings)) {
            (Arg::Var(var), TermId::NONE) => {
                bindings[var] = term;
                true
            }
            (_, known) => dictionary.value(known) == dictionary.value(term),
        })
    }

    /// Whether the rule's tests and negations hold for a match of its body. It binds what they compute.
    pub(super) fn meets_conditions(&self, rule: &Clause, bindings: &mut [TermId]) -> bool {
        let dictionary = &self.snapshot.dictionary;
        rule.tests.iter().all(|test| test.run(bindings, dictionary).unwrap_or(false))
            && rule.negated.iter().all(|atom| {
                let terms = || atom.args.iter().map(|arg| arg.resolve(bindings));
                let mut rows = self.candidates(atom, bindings);
                !rows.any(|row| !rule.is_exact || terms().eq(row))
            })
    }

    /// Calls `found` with the bindings and each atom's row, for each way that all atoms match.
    /// It keeps its own stack, as a graph to be entailed may have any number of triples.
    pub(super) fn solve(
        &self,
        atoms: &[Atom],
        bindings: &mut [TermId],
        found: impl FnMut(&mut [TermId], &[Row]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.solve_within(usize::MAX, atoms, bindings, found)
    }

    /// Breaks off once it has tried this many rows.
    pub(super) fn solve_within(
        &self,
        most_steps: usize,
        atoms: &[Atom],
        bindings: &mut [TermId],
        mut found: impl FnMut(&mut [TermId], &[Row]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        const STEPS_BETWEEN_CHECKS: usize = 1024;
        let mut steps = 0;
        let mut order: Vec<usize> = (0..atoms.len()).collect();
        let mut rows: Vec<Row> = vec![Row::default(); atoms.len()];
        let mut levels: Vec<Level<'a>> = Vec::new();
        loop {
            let depth = levels.len();
            if depth == atoms.len() {
                found(bindings, &rows)?;
            } else {
                let next = depth
                    + self.most_selective(order[depth..].iter().map(|&it| &atoms[it]), bindings);
                order[depth..=next].rotate_right(1);
                let atom = &atoms[order[depth]];
                let unbound = atom.vars().filter(|&var| bindings[var] == TermId::NONE).collect();
                levels.push(Level { candidates: self.candidates(atom, bindings), unbound });
            }
            loop {
                let Some(depth) = levels.len().checked_sub(1) else {
                    return ControlFlow::Continue(());
                };
                steps += 1;
                if steps > most_steps || steps % STEPS_BETWEEN_CHECKS == 0 && (self.gives_up)() {
                    return ControlFlow::Break(());
                }
                let level = &mut levels[depth];
                level.unbound.iter().for_each(|&var| bindings[var] = TermId::NONE);
                match level.candidates.next() {
                    Some(row) if self.unify(&atoms[order[depth]], &row, bindings) => {
                        rows[order[depth]] = row;
                        break;
                    }
                    Some(_) => {}
                    None => drop(levels.pop()),
                }
            }
        }
    }

    fn most_selective<'b>(
        &self,
        atoms: impl ExactSizeIterator<Item = &'b Atom>,
        bindings: &[TermId],
    ) -> usize {
        const LOOK_AHEAD: usize = 16;
        let mut best = (usize::MAX, 0);
        let has_choice = atoms.len() > 1;
        for (index, atom) in atoms.take(LOOK_AHEAD).enumerate().filter(|_| has_choice) {
            let known = known_terms(atom, bindings);
            let count = match known[..] {
                [s, p, o] if atom.relation.is_graph() => self.snapshot.estimate([s, p, o]),
                _ => self.helper_rows(atom.relation, &known).2.len(),
            };
            best = best.min((count, index));
            if count <= 1 {
                break;
            }
        }
        best.1
    }

    fn candidates(&self, atom: &Atom, bindings: &[TermId]) -> Box<dyn Iterator<Item = Row> + 'a> {
        let known = known_terms(atom, bindings);
        match known[..] {
            [s, p, o] if atom.relation.is_graph() => {
                Box::new(self.snapshot.matches([s, p, o]).map(|(triple, _)| triple.into()))
            }
            _ => {
                let (rows, order, range) = self.helper_rows(atom.relation, &known);
                Box::new(range.map(move |at| rows.row(order[at]).into()))
            }
        }
    }

    /// The relation, an order of its rows, and the part of that order which matches.
    fn helper_rows(
        &self,
        relation: RelationId,
        known: &[Option<TermId>],
    ) -> (Arc<FlatRows>, Rc<[usize]>, Range<usize>) {
        let mut helpers = self.helpers.borrow_mut();
        let fetch = || Helper { rows: self.fetch.borrow_mut()(relation), orders: HashMap::new() };
        let Helper { rows, orders } = helpers.entry(relation).or_insert_with(fetch);
        let columns: Vec<usize> = (0..known.len()).filter(|&at| known[at].is_some()).collect();
        let compare = |a: &[TermId], b: &[TermId]| {
            let value = |term| self.snapshot.dictionary.value(term);
            columns.iter().map(|&at| value(a[at])).cmp(columns.iter().map(|&at| value(b[at])))
        };
        let order = orders.entry(columns.clone()).or_insert_with(|| {
            let mut order: Vec<usize> = (0..rows.len()).collect();
            order.sort_by(|&a, &b| compare(rows.row(a), rows.row(b)));
            order.into()
        });
        let probe: Vec<TermId> = known.iter().map(|term| term.unwrap_or_default()).collect();
        let start = order.partition_point(|&at| compare(rows.row(at), &probe).is_lt());
        let end = order.partition_point(|&at| compare(rows.row(at), &probe).is_le());
        (Arc::clone(rows), Rc::clone(order), start..end)
    }
}

fn known_terms(atom: &Atom, bindings: &[TermId]) -> Vec<Option<TermId>> {
    atom.args
        .iter()
        .map(|arg| Some(arg.resolve(bindings)).filter(|&term| term != TermId::NONE))
        .collect()
}
