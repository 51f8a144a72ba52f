//! SPARQL's set functions.

use oxrdf::Term;

use super::number::Number;
use super::{compare, text};
use crate::rule::AggregateFunction;

/// `values` come in a fixed order, so that rounding and ties come out the same each time.
pub(crate) fn aggregate(
    function: AggregateFunction,
    values: impl ExactSizeIterator<Item = Term>,
) -> Option<Term> {
    let count = Number::Integer(values.len() as i64);
    let kind = |term: &Term| (!term.is_blank_node(), term.is_literal(), Number::of(term).is_none());
    let order = |a: &Term, b: &Term| {
        kind(a).cmp(&kind(b)).then_with(|| compare(a, b).unwrap_or_else(|| text(a).cmp(&text(b))))
    };
    match function {
        AggregateFunction::Count => Some(count.into()),
        AggregateFunction::Avg if values.len() == 0 => Some(count.into()),
        AggregateFunction::Avg => sum(values)?.divide(count).map(Into::into),
        AggregateFunction::Sum => sum(values).map(Into::into),
        AggregateFunction::Min => values.min_by(order),
        AggregateFunction::Max => values.max_by(order),
    }
}

fn sum(mut values: impl Iterator<Item = Term>) -> Option<Number> {
    values.try_fold(Number::Integer(0), |sum, value| sum.add(Number::of(&value)?))
}
