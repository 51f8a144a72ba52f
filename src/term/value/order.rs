//! The total order of values, for ORDER BY, MIN and MAX. Wherever `<` holds, this agrees with it.

use std::cmp::Ordering;

use oxrdf::Term;
use oxsdatatypes::Decimal;

use super::{MomentKind, Number, Value};

/// A value's place. Terms tie just if they are spellings of one value, as `1` and `1.0` are.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Blank(String),
    Iri(String),
    Number(Magnitude),
    Boolean(bool),
    /// All that have a year share one timeline.
    Dated(Option<Decimal>, MomentKind),
    Recurring(MomentKind, Option<Decimal>),
    Span(Option<(Decimal, i64)>),
    /// The text, then its language and direction.
    Text(String, Option<(String, Option<bool>)>),
    /// The datatype, then the text.
    Opaque(String, String),
    Triple(Box<[Self; 3]>),
}

/// Compares exactly. `<` rounds a decimal to compare it with a double, which is not transitive.
#[derive(Clone)]
pub(crate) struct Magnitude {
    nearest: f64,
    number: Number,
}

impl From<Value> for Rank {
    fn from(value: Value) -> Self {
        let of = |term: Term| Self::from(Value::from(term));
        match value {
            Value::Blank(node) => Self::Blank(node.into_string()),
            Value::Iri(iri) => Self::Iri(iri.into_string()),
            Value::Number(number) => Self::Number(Magnitude { nearest: number.to_f64(), number }),
            Value::Boolean(truth) => Self::Boolean(truth),
            Value::Moment(it) if it.kind.fields().year => Self::Dated(it.instant(), it.kind),
            Value::Moment(it) => Self::Recurring(it.kind, it.instant()),
            Value::Span(span) => Self::Span(span.length()),
            Value::Text(text, language) => {
                let is_rtl = |direction| direction == oxrdf::BaseDirection::Rtl;
                Self::Text(text, language.map(|it| (it.tag, it.direction.map(is_rtl))))
            }
            Value::Opaque(it) => Self::Opaque(it.datatype().as_str().into(), it.value().into()),
            Value::Triple(it) => {
                Self::Triple(Box::new([it.subject.into(), it.predicate.into(), it.object].map(of)))
            }
        }
    }
}

impl Ord for Magnitude {
    /// NaN comes last. Rounding keeps the order, so only numbers that round alike need more.
    fn cmp(&self, other: &Self) -> Ordering {
        let (a, b) = (&self.number, &other.number);
        match self.nearest.partial_cmp(&other.nearest) {
            None => self.nearest.is_nan().cmp(&other.nearest.is_nan()),
            Some(Ordering::Equal) => match (a.in_full(), b.in_full()) {
                (Some(a), Some(b)) => a.cmp(&b),
                (a, b) if self.nearest > 0.0 => a.is_none().cmp(&b.is_none()),
                (a, b) => a.is_some().cmp(&b.is_some()),
            },
            Some(order) => order,
        }
    }
}

impl PartialOrd for Magnitude {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Magnitude {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Magnitude {}
