//! Chooses which two operands to join next. There are no statistics, since a plan outlives any data.

use std::cmp::Reverse;

use super::clause::{Vars, vars_of};
use super::{Atom, Var};

pub(super) struct Operand {
    pub atom: Atom,
    /// The variable that the operand's rows are about.
    pub subject: Option<Var>,
}

/// The variables of operands `pair` that the other operands or `wanted` still need.
pub(super) fn still_needed(operands: &[Operand], pair: [usize; 2], wanted: &Vars) -> Vars {
    let others = operands.iter().enumerate().filter(|(index, _)| !pair.contains(index));
    let needed = &vars_of(others.map(|(_, operand)| &operand.atom)) | wanted;
    &vars_of(pair.map(|index| &operands[index].atom)) & &needed
}

/// Prefers, in this order: no cross product; a join that only filters; a join of two statements
/// about one subject; few columns in the result; many columns in the key.
pub(super) fn best_pair(operands: &[Operand], wanted: &Vars) -> Option<[usize; 2]> {
    let pairs =
        (0..operands.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs.min_by_key(|&pair| {
        let [first, second] = pair.map(|index| &operands[index]);
        let [first_vars, second_vars] = [first, second].map(|operand| vars_of([&operand.atom]));
        let shared = first_vars.intersection(&second_vars).count();
        (
            shared == 0,
            shared != first_vars.len().min(second_vars.len()),
            first.subject.is_none() || first.subject != second.subject,
            still_needed(operands, pair, wanted).len(),
            Reverse(shared),
        )
    })
}
