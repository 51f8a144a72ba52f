//! Gives the body of each negation and aggregate a helper relation, so that clauses are flat.

use spargebra::algebra::{Expression, Function};

use super::lower::Lowering;
use super::{Aggregation, Clause};
use crate::Error;
use crate::rule::{
    Aggregate, AggregateFunction, Arg, Atom, Body, BuiltInTest, Condition, Rule, Variables,
};
use crate::term::function::UNBOUND;

pub(super) struct Flat {
    pub atoms: Vec<Atom>,
    /// Tests, filters and binds, each after those that give it its inputs.
    pub conditions: Vec<Condition>,
    pub negated: Vec<Atom>,
}

impl Lowering<'_> {
    pub(super) fn flatten(&mut self, rule: &Rule) -> Result<Flat, Error> {
        let mut positive = Body::of(rule.body.atoms.clone());
        let mut waiting = Vec::new();
        for condition in &rule.body.conditions {
            match condition {
                Condition::Aggregate(aggregate) => {
                    positive.atoms.push(self.aggregate(rule, aggregate)?)
                }
                Condition::Not(_) => {}
                other => waiting.push(as_class_test(other).unwrap_or_else(|| other.clone())),
            }
        }
        // Tests go before binds, so that a rule invents nothing that it then rejects.
        waiting.sort_by_key(|it| {
            matches!(it, Condition::Bind(..) | Condition::Test(BuiltInTest::WithPair, _))
        });
        while let Some(ready) =
            waiting.iter().position(|it| it.inputs().is_subset(&positive.bound()))
        {
            positive.conditions.push(waiting.remove(ready));
        }
        let mut negated = Vec::new();
        for condition in &rule.body.conditions {
            if let Condition::Not(body) = condition {
                let shared = &body.mentioned() & &positive.bound();
                let matched = Body::of(body.atoms.clone()).bound();
                let body = if shared.is_subset(&matched) {
                    body.clone()
                } else {
                    positive.clone().and(body.clone())
                };
                negated.push(self.define_helper(rule, "found", shared, body)?);
            }
        }
        Ok(Flat { atoms: positive.atoms, conditions: positive.conditions, negated })
    }

    fn new_helper(&mut self, purpose: &str, columns: impl IntoIterator<Item = String>) -> Atom {
        let atom = Atom::helper(
            &format!("${purpose}{}", self.plan.relations.len()),
            columns.into_iter().map(Arg::Variable),
        );
        self.relation(&atom.relation);
        atom
    }

    fn define_helper(
        &mut self,
        rule: &Rule,
        purpose: &str,
        columns: impl IntoIterator<Item = String>,
        body: Body,
    ) -> Result<Atom, Error> {
        let head = self.new_helper(purpose, columns);
        let clauses = self.clauses(&rule.helper(head.clone(), body))?;
        self.plan.rules.extend(clauses);
        Ok(head)
    }

    fn aggregate(&mut self, rule: &Rule, aggregate: &Aggregate) -> Result<Atom, Error> {
        let Aggregate { body, group, results } = aggregate;
        let mut body = body.clone();
        let mut inputs = Vec::new();
        for (index, result) in results.iter().enumerate() {
            inputs.push(match &result.input {
                Some(Expression::Variable(variable)) => Some(variable.as_str().to_owned()),
                Some(value) => {
                    let or_unbound =
                        Expression::Coalesce(vec![value.clone(), UNBOUND.into_owned().into()]);
                    body = body.with(Condition::Bind(or_unbound, format!("input-{index}")));
                    Some(format!("input-{index}"))
                }
                None => None,
            });
        }
        let keys: Variables = group.iter().cloned().collect();
        // Other variables only make a value come more than once.
        let counts_repeats = results.iter().any(|it| {
            it.input.is_none()
                || !(it.is_distinct
                    || matches!(it.function, AggregateFunction::Min | AggregateFunction::Max))
        });
        let kept: Variables =
            if counts_repeats { body.bound() } else { inputs.iter().flatten().cloned().collect() };
        let columns: Vec<String> = keys.iter().cloned().chain(&kept - &keys).collect();
        let column_of =
            |name: Option<String>| columns.iter().position(|column| Some(column) == name.as_ref());
        let functions = results
            .iter()
            .zip(inputs)
            .map(|(result, input)| (result.function, result.is_distinct, column_of(input)));
        let aggregation = Some(Aggregation {
            keys: keys.len(),
            is_exact: rule.manner.is_exact,
            results: functions.collect(),
        });
        let input = self.define_helper(rule, "solutions", columns, body)?;
        let head = self.new_helper(
            "groups",
            keys.iter().cloned().chain((0..results.len()).map(|index| format!("result-{index}"))),
        );
        let clauses = self.clauses(&rule.helper(head.clone(), Body::of([input])))?;
        self.plan.rules.extend(
            clauses.into_iter().map(|clause| Clause { aggregation: aggregation.clone(), ..clause }),
        );
        Ok(Atom {
            args: keys.iter().chain(results.iter().map(|it| &it.variable)).map(Arg::from).collect(),
            ..head
        })
    }
}

/// `isLiteral` can be decided for a whole shape, which a filter cannot.
fn as_class_test(condition: &Condition) -> Option<Condition> {
    let (test, call) = match condition {
        Condition::Filter(Expression::Not(call)) => (BuiltInTest::NotLiteral, &**call),
        Condition::Filter(call) => (BuiltInTest::Literal, call),
        _ => return None,
    };
    let Expression::FunctionCall(Function::IsLiteral, args) = call else { return None };
    let [Expression::Variable(variable)] = args.as_slice() else { return None };
    Some(Condition::Test(test, vec![variable.as_str().into()]))
}
