//! GROUP BY and aggregates.

use oxrdf::{Literal, Variable};
use spargebra::algebra::{self, AggregateExpression, Expression, GraphPattern};

use super::patterns::{Alternatives, Translator};
use crate::SyntaxError;
use crate::rule::expression::variable;
use crate::rule::{
    Aggregate, AggregateFunction, AggregateResult, Arg, Atom, Body, Condition, Variables,
};
use crate::term::function::UNBOUND;

impl Translator<'_> {
    /// The solutions go to one helper, with a column that tells the alternatives apart, so that a
    /// solution counts as often as SPARQL counts it.
    pub fn group(
        &mut self,
        inner: &GraphPattern,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Alternatives {
        let bodies = self.pattern(inner, &Variables::new())?;
        let group: Vec<String> = keys.iter().map(|it| self.name(it)).collect();
        let columns: Variables = bodies.iter().flat_map(Body::bound).chain(group.clone()).collect();
        let (name, tag) = (self.draft.fresh_helper("solution"), self.draft.fresh_variable());
        let (mut results, mut inputs) = (Vec::new(), Vec::new());
        for (target, aggregate) in aggregates {
            let (function, is_distinct, input) = match aggregate {
                AggregateExpression::CountSolutions { distinct } => {
                    (AggregateFunction::Count, *distinct, None)
                }
                AggregateExpression::FunctionCall { name, expr, distinct } => {
                    (self.function(name)?, *distinct, Some(expr))
                }
            };
            let column = input.map(|_| self.draft.fresh_variable());
            inputs.extend(column.clone().zip(input));
            results.push(AggregateResult {
                function,
                is_distinct,
                input: column.map(|it| variable(&it)),
                variable: self.name(target),
            });
        }
        let all_columns =
            || std::iter::once(&tag).chain(&columns).chain(inputs.iter().map(|it| &it.0));
        for (number, mut body) in (0_i64..).zip(bodies) {
            for (column, input) in &inputs {
                let or_unbound =
                    Expression::Coalesce(vec![(*input).clone(), UNBOUND.into_owned().into()]);
                let value = self.expression(&or_unbound, &body, &Variables::new())?;
                body = body.with(Condition::Bind(value, column.clone()));
            }
            let bound = body.bound();
            if let Some(key) = group.iter().find(|key| !bound.contains(*key)) {
                return Err(self
                    .draft
                    .error(format!("?{key} is grouped on, but does not always have a value")));
            }
            let fill = |name: &String| {
                if *name == tag {
                    Literal::from(number).into()
                } else if bound.contains(name) {
                    name.into()
                } else {
                    Arg::from(UNBOUND)
                }
            };
            self.add(vec![Atom::helper(&name, all_columns().map(fill))], body);
        }
        let body = Body::of([Atom::helper(&name, all_columns())]);
        let mut alternatives = Vec::new();
        if group.is_empty() {
            let zeros = results.iter().filter(|it| {
                ![AggregateFunction::Min, AggregateFunction::Max].contains(&it.function)
            });
            let zeros =
                zeros.map(|it| Condition::Bind(Literal::from(0).into(), it.variable.clone()));
            alternatives.push(
                zeros.fold(
                    Body::default()
                        .with(Condition::Not(self.draft.hide(body.clone(), &Variables::new()))),
                    Body::with,
                ),
            );
        }
        alternatives.push(Body::default().with(Condition::Aggregate(Aggregate {
            body,
            group,
            results,
        })));
        Ok(alternatives)
    }

    fn function(
        &self,
        name: &algebra::AggregateFunction,
    ) -> Result<AggregateFunction, SyntaxError> {
        Ok(match name {
            algebra::AggregateFunction::Count => AggregateFunction::Count,
            algebra::AggregateFunction::Sum => AggregateFunction::Sum,
            algebra::AggregateFunction::Avg => AggregateFunction::Avg,
            // SAMPLE may give any value, so it may give the least.
            algebra::AggregateFunction::Min | algebra::AggregateFunction::Sample => {
                AggregateFunction::Min
            }
            algebra::AggregateFunction::Max => AggregateFunction::Max,
            other => {
                return Err(self.draft.error(format!(
                    "{other} cannot be maintained, as its result depends on the order of solutions"
                )));
            }
        })
    }
}
