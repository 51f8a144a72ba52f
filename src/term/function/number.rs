//! Numbers of any XSD type, with XPath's promotion between them. Overflow gives no value.

use std::cmp::Ordering;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};
use oxsdatatypes::{Decimal, Double, Float, Integer};

#[derive(Clone, Copy)]
pub(super) enum Number {
    Integer(i64),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
}

pub(super) fn binary(
    args: &[Term],
    operation: impl Fn(Number, Number) -> Option<Number>,
) -> Option<Number> {
    let [a, b] = args else { return None };
    operation(Number::of(a)?, Number::of(b)?)
}

impl Number {
    pub fn of(term: &Term) -> Option<Self> {
        let Term::Literal(literal) = term else { return None };
        let text = literal.value();
        match literal.datatype() {
            xsd::DECIMAL => text.parse().ok().map(Self::Decimal),
            xsd::FLOAT => text.parse().ok().map(Self::Float),
            xsd::DOUBLE => text.parse().ok().map(Self::Double),
            xsd::INTEGER
            | xsd::LONG
            | xsd::INT
            | xsd::SHORT
            | xsd::BYTE
            | xsd::UNSIGNED_LONG
            | xsd::UNSIGNED_INT
            | xsd::UNSIGNED_SHORT
            | xsd::UNSIGNED_BYTE
            | xsd::POSITIVE_INTEGER
            | xsd::NON_NEGATIVE_INTEGER
            | xsd::NEGATIVE_INTEGER
            | xsd::NON_POSITIVE_INTEGER => text.parse().ok().map(Self::Integer),
            _ => None,
        }
    }

    /// A plain string that spells a number, which N3 takes for one.
    pub fn from_text(term: &Term) -> Option<Self> {
        let Term::Literal(literal) = term else { return None };
        let text = Some(literal.value()).filter(|_| literal.datatype() == xsd::STRING)?;
        let double = || text.parse().ok().filter(|it: &f64| it.is_finite()).map(Self::Double);
        text.parse()
            .ok()
            .map(Self::Integer)
            .or_else(|| text.parse().ok().map(Self::Decimal))
            .or_else(double)
    }

    fn exact(self) -> Option<Decimal> {
        match self {
            Self::Integer(it) => Some(it.into()),
            Self::Decimal(it) => Some(it),
            Self::Float(_) | Self::Double(_) => None,
        }
    }

    fn approximate(self) -> f64 {
        match self {
            Self::Integer(it) => it as f64,
            Self::Decimal(it) => Double::from(it).into(),
            Self::Float(it) => it.into(),
            Self::Double(it) => it,
        }
    }

    fn combine(
        self,
        other: Self,
        exact: fn(Decimal, Decimal) -> Option<Decimal>,
        approximate: fn(f64, f64) -> f64,
    ) -> Option<Self> {
        let Some((a, b)) = self.exact().zip(other.exact()) else {
            let result = approximate(self.approximate(), other.approximate());
            let is_double = matches!(self, Self::Double(_)) || matches!(other, Self::Double(_));
            return Some(if is_double { Self::Double(result) } else { Self::Float(result as f32) });
        };
        let result = Self::Decimal(exact(a, b)?);
        Some(if matches!((self, other), (Self::Integer(_), Self::Integer(_))) {
            result.whole_if_exact()
        } else {
            result
        })
    }

    pub fn whole_if_exact(self) -> Self {
        let whole = self
            .exact()
            .and_then(|it| Integer::try_from(it).ok().filter(|&whole| Decimal::from(whole) == it));
        whole.map_or(self, |it| Self::Integer(it.into()))
    }

    pub fn add(self, other: Self) -> Option<Self> {
        self.combine(other, |a, b| a.checked_add(b), |a, b| a + b)
    }

    pub fn subtract(self, other: Self) -> Option<Self> {
        self.combine(other, |a, b| a.checked_sub(b), |a, b| a - b)
    }

    pub fn multiply(self, other: Self) -> Option<Self> {
        let is_zero = |it: Self| it.exact() == Some(0.into());
        if is_zero(self) || is_zero(other) {
            return self.combine(other, |_, _| Some(0.into()), |a, b| a * b);
        }
        self.combine(other, |a, b| a.checked_mul(b), |a, b| a * b)
    }

    /// Never an integer, as in SPARQL.
    pub fn divide(self, other: Self) -> Option<Self> {
        let dividend = self.exact().map_or(self, Self::Decimal);
        dividend.combine(
            other,
            |a, b| if a == 0.into() && b != a { Some(a) } else { a.checked_div(b) },
            |a, b| a / b,
        )
    }

    pub fn divide_down(self, other: Self) -> Option<Self> {
        Some(Self::Decimal(self.divide(other)?.exact()?.checked_floor()?).whole_if_exact())
    }

    pub fn divide_as_jena(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => a.checked_div(b).map(Self::Integer),
            _ => self.divide(other),
        }
    }

    pub fn power(self, exponent: Self) -> Option<Self> {
        match (self, exponent) {
            (Self::Integer(a), Self::Integer(b @ 0..)) => {
                a.checked_pow(b.try_into().ok()?).map(Self::Integer)
            }
            _ => Some(Self::Double(self.approximate().powf(exponent.approximate()))),
        }
    }

    /// Jena has no arithmetic in `xsd:float`.
    pub fn widened(self) -> Self {
        if let Self::Float(it) = self { Self::Double(it.into()) } else { self }
    }

    pub fn compare(self, other: Self) -> Option<Ordering> {
        match self.exact().zip(other.exact()) {
            Some((a, b)) => Some(a.cmp(&b)),
            None => self.approximate().partial_cmp(&other.approximate()),
        }
    }

    /// In the datatype and the spelling that Jena gives a result.
    pub fn into_jena(self) -> Term {
        let (text, datatype) = match self.widened() {
            Self::Integer(it) => {
                (it.to_string(), if i32::try_from(it).is_ok() { xsd::INT } else { xsd::LONG })
            }
            Self::Double(it) if it == 0.0 || (1e-3..1e7).contains(&it.abs()) => {
                (format!("{it:?}"), xsd::DOUBLE)
            }
            Self::Double(it) if it.is_finite() => {
                let text = format!("{it:E}");
                (if text.contains('.') { text } else { text.replace('E', ".0E") }, xsd::DOUBLE)
            }
            other => return other.into(),
        };
        Literal::new_typed_literal(text, datatype).into()
    }
}

impl From<Number> for Term {
    fn from(number: Number) -> Self {
        let (text, datatype) = match number {
            Number::Integer(it) => (it.to_string(), xsd::INTEGER),
            Number::Decimal(it) => (it.to_string(), xsd::DECIMAL),
            Number::Float(it) => (Float::from(it).to_string(), xsd::FLOAT),
            Number::Double(it) => (Double::from(it).to_string(), xsd::DOUBLE),
        };
        Literal::new_typed_literal(text, datatype).into()
    }
}
