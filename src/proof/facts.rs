//! Matches conjunctions of atoms against the closure and the helper relations.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::ControlFlow;
use std::rc::Rc;

use crate::Snapshot;
use crate::plan::{Arg, Atom, Clause, RelationId};
use crate::term::TermId;

pub(super) type Row = Box<[TermId]>;
type Rows = Rc<[Row]>;
type RowsByKey = HashMap<Vec<TermId>, Rows>;

/// Fetches a helper relation from the engine.
type Helpers<'a> = &'a mut dyn FnMut(RelationId) -> Vec<Row>;

pub(crate) struct Facts<'a> {
    pub(super) snapshot: &'a Snapshot,
    helpers: RefCell<Helpers<'a>>,
    /// Each relation by each set of known columns that has come up.
    indexes: RefCell<HashMap<(RelationId, Vec<bool>), RowsByKey>>,
}

/// The choices left for one atom.
struct Level<'a> {
    candidates: Box<dyn Iterator<Item = Row> + 'a>,
    unbound: Vec<usize>,
}

impl<'a> Facts<'a> {
    pub fn new(snapshot: &'a Snapshot, helpers: Helpers<'a>) -> Self {
        Self { snapshot, helpers: RefCell::new(helpers), indexes: RefCell::default() }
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

    /// Whether the rule's tests and negations hold for a match of its body.
    pub(super) fn meets_conditions(&self, rule: &Clause, bindings: &[TermId]) -> bool {
        let mut bindings = bindings.to_vec();
        rule.tests.iter().all(|test| test.run(&mut bindings, &self.snapshot.dictionary))
            && rule.negated.iter().all(|atom| self.candidates(atom, &bindings).next().is_none())
    }

    /// Calls `found` with the bindings and each atom's row, for each way that all atoms match.
    /// It keeps its own stack, as a graph to be entailed may have any number of triples.
    pub(super) fn solve(
        &self,
        atoms: &[Atom],
        bindings: &mut [TermId],
        mut found: impl FnMut(&mut [TermId], &[Row]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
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
                _ => self.helper_rows(atom.relation, &known).len(),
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
                let rows = self.helper_rows(atom.relation, &known);
                Box::new((0..rows.len()).map(move |index| rows[index].clone()))
            }
        }
    }

    fn helper_rows(&self, relation: RelationId, known: &[Option<TermId>]) -> Rows {
        let key = |row: &[TermId]| -> Vec<TermId> {
            let known_columns = row.iter().zip(known).filter(|(_, known)| known.is_some());
            known_columns.map(|(&term, _)| self.snapshot.dictionary.value(term)).collect()
        };
        let mut indexes = self.indexes.borrow_mut();
        let index = indexes
            .entry((relation, known.iter().map(Option::is_some).collect()))
            .or_insert_with(|| {
                let mut index: HashMap<_, Vec<Row>> = HashMap::new();
                for row in self.helpers.borrow_mut()(relation) {
                    index.entry(key(&row)).or_default().push(row);
                }
                index.into_iter().map(|(key, rows)| (key, rows.into())).collect()
            });
        let probe: Vec<TermId> = known.iter().map(|term| term.unwrap_or_default()).collect();
        index.get(&key(&probe)).cloned().unwrap_or_default()
    }
}

fn known_terms(atom: &Atom, bindings: &[TermId]) -> Vec<Option<TermId>> {
    atom.args
        .iter()
        .map(|arg| Some(arg.resolve(bindings)).filter(|&term| term != TermId::NONE))
        .collect()
}
