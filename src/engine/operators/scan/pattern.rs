//! Matches one triple against a scan's pattern.

use crate::plan::{Arg, Atom, Var};
use crate::term::{Dictionary, IdTriple, TermId};

pub(super) struct Pattern {
    gate: Vec<Var>,
    columns: [Column; 3],
    is_exact: bool,
}

#[derive(Clone, Copy)]
enum Column {
    Binds(Var),
    /// Must match a constant, a variable of the gate, or one of an earlier column.
    Known(Arg),
}

impl Pattern {
    pub fn new(gate: &Atom, pattern: &Atom, is_exact: bool) -> Self {
        let columns = [0, 1, 2].map(|at| match pattern.args[at] {
            arg @ Arg::Var(var) if !gate.has(var) && !pattern.args[..at].contains(&arg) => {
                Column::Binds(var)
            }
            arg => Column::Known(arg),
        });
        Self { gate: gate.vars().collect(), columns, is_exact }
    }

    /// Gives all variables a term, and compares nothing.
    #[inline]
    pub fn bind(&self, gate: &[TermId], triple: IdTriple, bindings: &mut [TermId]) {
        self.gate.iter().zip(gate).for_each(|(&var, &term)| bindings[var] = term);
        for (column, term) in self.columns.into_iter().zip(triple) {
            if let Column::Binds(var) = column {
                bindings[var] = term;
            }
        }
    }

    #[inline]
    pub fn matches(
        &self,
        gate: &[TermId],
        triple: IdTriple,
        bindings: &mut [TermId],
        dictionary: &Dictionary,
    ) -> bool {
        self.bind(gate, triple, bindings);
        self.columns.into_iter().zip(triple).all(|(column, term)| match column {
            Column::Binds(_) => true,
            Column::Known(arg) if self.is_exact => arg.resolve(bindings) == term,
            Column::Known(Arg::Const(it)) => {
                it == term || dictionary.value(it) == dictionary.value(term)
            }
            Column::Known(Arg::Var(var)) => {
                dictionary.unify(bindings[var], term).map(|both| bindings[var] = both).is_some()
            }
        })
    }
}
