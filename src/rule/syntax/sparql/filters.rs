//! FILTER, EXISTS and expressions, in a rule body where every variable has a value.

use oxrdf::Literal;
use spargebra::algebra::{Expression, Function};

use super::patterns::{Alternatives, Translator};
use crate::SyntaxError;
use crate::rule::expression::{self, call, variable};
use crate::rule::{Atom, Body, Condition, Variables};

impl Translator<'_> {
    pub fn filter(&mut self, body: Body, test: &Expression, outer: &Variables) -> Alternatives {
        let known = outer | &body.bound();
        Ok(match test {
            Expression::And(a, b) => {
                let bodies = self
                    .filter(body, a, outer)?
                    .into_iter()
                    .map(|body| self.filter(body, b, outer));
                bodies.collect::<Result<Vec<_>, _>>()?.concat()
            }
            Expression::Not(negated) if let Expression::Exists(pattern) = &**negated => {
                let absent = self
                    .pattern(pattern, &known)?
                    .into_iter()
                    .map(|it| Condition::Not(self.draft.hide(it, &known)));
                vec![absent.fold(body, Body::with)]
            }
            Expression::Exists(pattern) => {
                let found = self.pattern(pattern, &known)?;
                let shared =
                    &found.iter().flat_map(Body::mentioned).collect::<Variables>() & &body.bound();
                let holds = Atom::helper(&self.draft.fresh_helper("exists"), &shared);
                found
                    .into_iter()
                    .for_each(|it| self.add(vec![holds.clone()], body.clone().and(it)));
                vec![body.and(Body::of([holds]))]
            }
            _ => match self.expression(test, &body, outer)? {
                Expression::Literal(it) if it == Literal::from(false) => Vec::new(),
                Expression::Literal(it) if it == Literal::from(true) => vec![body],
                test => vec![body.with(Condition::Filter(test))],
            },
        })
    }

    /// Settles which variables are bound. Where an error can be caught, a BIND is copied in, as a
    /// rule's BIND would stop the rule instead.
    pub fn expression(
        &mut self,
        written: &Expression,
        body: &Body,
        outer: &Variables,
    ) -> Result<Expression, SyntaxError> {
        const MAX_NODES: usize = 100_000;
        let known = outer | &body.bound();
        let from_atoms = Body::of(body.atoms.clone()).bound();
        let definition = |name: &str| {
            body.conditions.iter().find_map(|it| match it {
                Condition::Bind(value, variable)
                    if variable == name && !from_atoms.contains(name) =>
                {
                    Some(value.clone())
                }
                _ => None,
            })
        };
        let (mut result, mut catches_errors) = (written.clone(), false);
        expression::rewrite(&mut result, &mut |node| {
            catches_errors |= matches!(
                node,
                Expression::Coalesce(_)
                    | Expression::Bound(_)
                    | Expression::If(..)
                    | Expression::Or(..)
            );
            *node = match &*node {
                Expression::Variable(it) => Some(self.name(it))
                    .filter(|it| known.contains(it))
                    .map_or_else(expression::error, |it| variable(&it)),
                Expression::Bound(it) if definition(it.as_str()).is_some() => {
                    let is_itself = Expression::SameTerm(
                        Box::new(it.clone().into()),
                        Box::new(it.clone().into()),
                    );
                    Expression::Coalesce(vec![is_itself, Literal::from(false).into()])
                }
                Expression::Bound(it) => Literal::from(known.contains(it.as_str())).into(),
                Expression::Not(it)
                    if let Expression::Literal(it) = &**it
                        && it.datatype() == oxrdf::vocab::xsd::BOOLEAN =>
                {
                    Literal::from(!matches!(it.value(), "true" | "1")).into()
                }
                Expression::FunctionCall(Function::BNode, args) => {
                    call("skolem", [&[self.draft.invent(&from_atoms)], &args[..]].concat())
                }
                _ => return,
            };
        });
        let mut nodes = 0;
        while catches_errors
            && expression::variables(&result).iter().any(|name| definition(name).is_some())
        {
            expression::rewrite(&mut result, &mut |node| {
                nodes += 1;
                if let Expression::Variable(it) = node
                    && let Some(value) = definition(it.as_str())
                {
                    *node = value;
                }
            });
            if nodes > MAX_NODES {
                return Err(self
                    .draft
                    .error("the rule's BINDs build an expression that is too large"));
            }
        }
        Ok(result)
    }
}
