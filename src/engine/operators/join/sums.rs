//! Matches of some of a query's atoms, summed over the variables that nothing needs any more.

use super::spellings::{Choice, Spellings};
use crate::engine::store::Rows;
use crate::engine::time::{Diff, Tick};
use crate::limits::MAX_DERIVATIONS;
use crate::plan::Var;
use crate::term::TermId;

/// A row has the values of some variables, a tick in two halves, and any spellings.
pub(super) struct Sums {
    plain: Rows,
    respelled: Rows,
}

/// What one match counts for.
pub(super) enum Counts<'a> {
    Plain(&'a [(Tick, Diff)]),
    Respelled(Vec<Choice>),
}

impl Sums {
    pub fn new(vars: &[Var], needed: &[Var]) -> Self {
        let rows = |spellings| Rows::new(vars.len() + 2 + spellings, true);
        Self { plain: rows(0), respelled: rows(needed.len()) }
    }

    /// `row` is a buffer.
    pub fn add(
        &mut self,
        vars: &[Var],
        values: &[TermId],
        counts: Counts<'_>,
        row: &mut Vec<TermId>,
    ) {
        let mut push = |rows: &mut Rows, tick: Tick, spellings: &[TermId], diff: Diff| {
            row.clear();
            row.extend(vars.iter().map(|&var| values[var]));
            row.extend([tick >> 32, tick].map(|half| TermId::from_bits(half as u32)));
            row.extend(spellings);
            // Beyond the limit a count is no longer exact, so no other may cancel it.
            rows.push(row, if diff.abs() > MAX_DERIVATIONS { Diff::MAX / 2 } else { diff });
            rows.sum_if_due(1 << 16);
        };
        match counts {
            Counts::Plain(stamps) => {
                stamps.iter().for_each(|&(tick, diff)| push(&mut self.plain, tick, &[], diff));
            }
            Counts::Respelled(choices) => {
                for ((spellings, tick), diff) in choices {
                    push(&mut self.respelled, tick, &spellings, diff);
                }
            }
        }
    }

    pub fn summed(mut self) -> Self {
        self.plain.sum();
        self.respelled.sum();
        self
    }

    pub fn len(&self) -> usize {
        self.plain.len() + self.respelled.len()
    }

    pub fn terms(&self) -> usize {
        [&self.plain, &self.respelled].iter().map(|rows| rows.len() * rows.width()).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[TermId], Diff)> {
        self.plain.iter().chain(self.respelled.iter()).filter(|&(_, diff)| diff != 0)
    }

    /// Gives the variables their values, and returns the rest of the row.
    pub fn read(row: &[TermId], vars: &[Var], values: &mut [TermId]) -> (Tick, Option<Spellings>) {
        vars.iter().zip(row).for_each(|(&var, &value)| values[var] = value);
        let (halves, spellings) = row[vars.len()..].split_at(2);
        let tick = halves.iter().fold(0, |tick, half| tick << 32 | Tick::from(half.bits()));
        (tick, (!spellings.is_empty()).then(|| spellings.into()))
    }
}
