//! A sum that numbers can be taken out of again.

use bigdecimal::BigDecimal;

use super::{Number, decimal};

/// It keeps every digit, and rounds once when it is read. So it does not depend on the order of its
/// numbers, nor on those that have come and gone.
#[derive(Clone, Default)]
pub(crate) struct Total {
    /// Of the integers that fit 64 bits, of the other exact numbers, and of the floating ones.
    small: i128,
    exact: BigDecimal,
    floating: BigDecimal,
    /// How many there are of each kind that decides the result.
    decimals: i64,
    floats: i64,
    doubles: i64,
    infinities: [i64; 2],
    not_numbers: i64,
}

impl Total {
    /// `times` is negative to take the number out.
    pub fn add(&mut self, number: &Number, times: i64) {
        match number {
            Number::Integer(it) => return self.small += i128::from(*it) * i128::from(times),
            Number::Large(it) => return self.exact += it * times,
            Number::Decimal(it) => {
                self.exact += it * times;
                return self.decimals += times;
            }
            Number::Float(_) => self.floats += times,
            Number::Double(_) => self.doubles += times,
        }
        match number.in_full() {
            Some(it) => self.floating += &*it * times,
            None if number.to_f64().is_nan() => self.not_numbers += times,
            None => self.infinities[usize::from(number.to_f64() < 0.0)] += times,
        }
    }

    /// In the widest type among its numbers. Nothing, if an exact sum is too large.
    pub fn sum(&self) -> Option<Number> {
        let exact = &self.exact + BigDecimal::from(self.small);
        let typed = |sum: &BigDecimal| match self.doubles {
            0 => Number::Float(decimal::approximate(sum)),
            _ => Number::Double(decimal::approximate(sum)),
        };
        if self.floats + self.doubles == 0 {
            return match self.decimals {
                0 => Number::whole(exact.with_scale(0)),
                _ => decimal::bounded(exact).map(Number::Decimal),
            };
        }
        // As in XPath, the exact numbers are promoted before they meet the others.
        let promoted = typed(&exact);
        let finite =
            promoted.in_full().map_or(promoted.clone(), |it| typed(&(&*it + &self.floating)));
        let [above, below] = self.infinities;
        let others =
            [(above, f32::INFINITY), (below, f32::NEG_INFINITY), (self.not_numbers, f32::NAN)];
        let others = others.into_iter().filter(|&(count, _)| count > 0).map(|(_, it)| it);
        match others.reduce(|a, b| a + b) {
            Some(other) => typed(&BigDecimal::default()).add(&Number::Float(other)),
            None => Some(finite),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(edits: &[(&str, &str, i64)]) -> String {
        let mut total = Total::default();
        edits
            .iter()
            .for_each(|&(text, name, times)| total.add(&Number::parse(text, name).unwrap(), times));
        let (text, datatype) = total.sum().unwrap().spell();
        format!("{text} {}", datatype.as_str().rsplit('#').next().unwrap())
    }

    #[test]
    fn a_number_that_is_taken_out_leaves_no_trace() {
        let kept = ("2", "int", 1);
        for (text, name) in
            [("0.25", "decimal"), ("1e300", "double"), ("NaN", "float"), ("-INF", "double")]
        {
            assert_eq!(sum(&[(text, name, 1), kept, (text, name, -1)]), "2 integer");
        }
        assert_eq!(
            sum(&[("1e300", "double", 1), ("0.1", "double", 1), ("1e300", "double", -1)]),
            "0.1 double"
        );
    }

    #[test]
    fn it_has_the_widest_type_and_rounds_once() {
        assert_eq!(sum(&[]), "0 integer");
        assert_eq!(sum(&[("9223372036854775807", "long", 2)]), "18446744073709551614 integer");
        assert_eq!(sum(&[("1.5", "decimal", 2)]), "3 decimal");
        assert_eq!(sum(&[("1", "int", 1), ("0.5", "float", 1)]), "1.5 float");
        assert_eq!(
            sum(&[("0.1", "decimal", 1), ("0.2", "double", 1)]),
            "0.30000000000000004 double"
        );
        assert_eq!(sum(&[("0.1", "double", 10)]), "1 double");
        assert_eq!(sum(&[("INF", "double", 1), ("1", "int", 1)]), "INF double");
        assert_eq!(sum(&[("INF", "float", 1), ("-INF", "float", 1)]), "NaN float");
    }
}
