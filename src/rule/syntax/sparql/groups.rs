//! GROUP BY and aggregates.

use oxrdf::{Literal, Variable};
use spargebra::algebra::{self, AggregateExpression, Expression, Function, GraphPattern};

use super::bodies::{definition, or_unbound, unless_unbound};
use super::grammar::is_fresh;
use super::patterns::{Alternatives, Translator, visible_in};
use crate::SyntaxError;
use crate::rule::expression::{call, variable};
use crate::rule::{
    Aggregate, AggregateFunction, AggregateResult, Arg, Atom, Body, Condition, Variables,
};

impl Translator<'_> {
    /// The solutions go to one helper, with a column that tells the alternatives apart, so that a
    /// solution counts as often as SPARQL counts it.
    pub(super) fn group(
        &mut self,
        inner: &GraphPattern,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Alternatives {
        let mut bodies = self.after(&[], |this| this.pattern(inner, &Body::default()))?;
        let mut group: Vec<String> = keys.iter().map(|it| self.name(it)).collect();
        group.extend(&self.prebound() - &group.iter().cloned().collect());
        let (name, tag) = (self.draft.fresh_helper("solution"), self.draft.fresh_variable());
        let (mut results, mut inputs, mut afterwards) = (Vec::new(), Vec::new(), Vec::new());
        for (target, aggregate) in aggregates {
            let (function, is_distinct, input) = self.function(aggregate, inner)?;
            let column = input.as_ref().map(|_| self.draft.fresh_variable());
            inputs.extend(column.clone().zip(input));
            let (target, mut result) = (self.name(target), None);
            if let Some(finish) = self.finishing(aggregate) {
                let raw = result.insert(self.draft.fresh_variable());
                afterwards.push(Condition::Bind(finish(raw), target.clone()));
            }
            let (input, variable) = (column.map(|it| variable(&it)), result.unwrap_or(target));
            results.push(AggregateResult { function, is_distinct, input, variable });
        }
        for (column, input) in &inputs {
            bodies = self.ready_for(bodies, input, &Body::default())?;
            let value = or_unbound(input.clone());
            bodies =
                self.each(bodies, |this, it| this.bind(it, &value, column, &Body::default()))?;
        }
        if self.drop_idle_seed(&mut bodies) {
            group.retain(|it| !self.prebound().contains(it));
        }
        // A computed value tells no two solutions apart.
        let matched = |it: &Body| {
            Vec::from_iter(it.bound().into_iter().filter(|name| definition(it, name).is_none()))
        };
        let others: Variables =
            bodies.iter().flat_map(matched).filter(|it| !group.contains(it)).collect();
        let mut fallible = Variables::new();
        for (number, body) in (0_i64..).zip(bodies) {
            let (body, keys) = self.stored(body, &group, &mut fallible);
            if let Some(key) = fallible.first().filter(|_| self.shapes.is_none()) {
                let message = format!("?{key} is grouped on, but does not always have a value");
                return Err(self.draft.error(message));
            }
            let (body, others) = self.stored(body, &others, &mut Variables::new());
            let row = [Literal::from(number).into()].into_iter().chain(keys).chain(others);
            self.add(
                vec![Atom::helper(&name, row.chain(inputs.iter().map(|it| Arg::from(&it.0))))],
                body,
            );
        }
        let (of_keys, group) = self.restored(&group, &fallible);
        let columns = [&tag].into_iter().chain(&group).chain(&others);
        let body = Body::of([Atom::helper(&name, columns.chain(inputs.iter().map(|it| &it.0)))]);
        let mut alternatives = Vec::new();
        if keys.is_empty() {
            let none = Body::default().with(self.absent(body.clone(), &self.prebound()));
            let values = results.iter().zip(aggregates).filter_map(|(result, (target, _))| {
                Some(Condition::Bind(of_nothing(result.function)?.into(), self.name(target)))
            });
            alternatives.push(values.fold(none, Body::with));
        }
        let groups = of_keys.with(Condition::Aggregate(Aggregate { body, group, results }));
        alternatives.push(afterwards.into_iter().fold(groups, Body::with));
        Ok(alternatives)
    }

    /// How the aggregate's value follows from the variable with the engine's result, if they differ.
    fn finishing(
        &self,
        aggregate: &AggregateExpression,
    ) -> Option<impl Fn(&str) -> Expression + use<>> {
        let AggregateExpression::FunctionCall { name, .. } = aggregate else { return None };
        let separator = separator(name).map(|it| it.chars().count() as i64);
        let may_be_unbound = self.shapes.is_some() && *name != algebra::AggregateFunction::Count;
        (separator.is_some() || may_be_unbound).then_some(move |raw: &str| {
            let Some(length) = separator else { return unless_unbound(raw) };
            let rest = vec![variable(raw), Literal::from(length + 1).into()];
            Expression::FunctionCall(Function::SubStr, rest)
        })
    }

    /// The function, whether it takes distinct values, and what it takes.
    fn function(
        &self,
        aggregate: &AggregateExpression,
        solutions: &GraphPattern,
    ) -> Result<(AggregateFunction, bool, Option<Expression>), SyntaxError> {
        let (name, mut input, is_distinct) = match aggregate {
            AggregateExpression::FunctionCall { name, expr, distinct } => {
                (name, expr.clone(), *distinct)
            }
            AggregateExpression::CountSolutions { distinct: false } => {
                return Ok((AggregateFunction::Count, false, None));
            }
            // Rows also differ in their alternative, and in the nodes inside a path.
            AggregateExpression::CountSolutions { distinct: true } => {
                let named = visible_in(solutions).into_iter().filter(|it| !is_fresh(it));
                let whole = call("terms", Vec::from_iter(named.map(|it| or_unbound(it.into()))));
                return Ok((AggregateFunction::Count, true, Some(whole)));
            }
        };
        if let Some(separator) = separator(name) {
            let text = Expression::FunctionCall(Function::Str, vec![input]);
            input = Expression::FunctionCall(
                Function::Concat,
                vec![Literal::from(separator).into(), text],
            );
        }
        let function = match name {
            algebra::AggregateFunction::Count => AggregateFunction::Count,
            algebra::AggregateFunction::Sum => AggregateFunction::Sum,
            algebra::AggregateFunction::Avg => AggregateFunction::Avg,
            // SAMPLE may give any value, so it may give the least.
            algebra::AggregateFunction::Min | algebra::AggregateFunction::Sample => {
                AggregateFunction::Min
            }
            algebra::AggregateFunction::Max => AggregateFunction::Max,
            algebra::AggregateFunction::GroupConcat { .. } => AggregateFunction::Concat,
            other => return Err(self.draft.error(format!("unknown aggregate {other}"))),
        };
        Ok((function, is_distinct, Some(input)))
    }
}

/// It goes before each text, and is then cut from the start of the whole.
fn separator(function: &algebra::AggregateFunction) -> Option<&str> {
    let algebra::AggregateFunction::GroupConcat { separator } = function else { return None };
    Some(separator.as_deref().unwrap_or(" "))
}

fn of_nothing(function: AggregateFunction) -> Option<Literal> {
    match function {
        AggregateFunction::Min | AggregateFunction::Max => None,
        AggregateFunction::Concat => Some("".into()),
        _ => Some(0.into()),
    }
}
