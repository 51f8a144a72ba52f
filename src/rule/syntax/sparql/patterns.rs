//! Graph patterns as alternatives, each a rule body that binds a fixed set of variables.

use std::collections::{BTreeMap, HashMap};

use oxrdf::{Literal, Term, Variable};
use spargebra::algebra::{self, AggregateExpression, Expression, Function, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

use crate::SyntaxError;
use crate::rule::expression::{self, call, variable};
use crate::rule::syntax::draft::Draft;
use crate::rule::{
    Aggregate, AggregateFunction, AggregateResult, Arg, Atom, Body, Condition, Variables,
};
use crate::term::function::UNBOUND;

pub(super) const NO_GRAPHS: &str =
    "a rule cannot name a graph, as reasoning covers the union of all graphs";

pub(super) struct Translator<'a> {
    pub draft: &'a mut Draft,
    /// For blank nodes and the parser's own variables, whose names are random.
    pub names: HashMap<String, String>,
}

type Alternatives = Result<Vec<Body>, SyntaxError>;

impl Translator<'_> {
    pub fn rule(
        &mut self,
        template: &[TriplePattern],
        pattern: &GraphPattern,
        this: Option<&[Body]>,
    ) -> Result<(), SyntaxError> {
        let this = this.map_or(vec![Body::default()], <[Body]>::to_vec);
        let given: Variables = this.iter().flat_map(Body::bound).collect();
        let mut pattern = pattern;
        while let GraphPattern::Project { inner, .. } = pattern {
            pattern = inner;
        }
        let found = self.pattern(pattern, &given)?;
        let bodies = self.draft.product(&found, &this)?;
        let blanks = template
            .iter()
            .flat_map(|triple| [&triple.subject, &triple.object])
            .filter(|term| matches!(term, TermPattern::BlankNode(_)));
        let blanks: Vec<Arg> = blanks.map(|term| self.arg(term)).collect();
        let blanks: Variables = blanks.iter().filter_map(Arg::variable).map(String::from).collect();
        let heads: Vec<Atom> = template.iter().map(|triple| self.atom(triple)).collect();
        let ever_bound =
            bodies.iter().flat_map(Body::bound).chain(blanks.clone()).collect::<Variables>();
        if let Some(name) = heads
            .iter()
            .flat_map(Atom::variables)
            .find(|&name| !ever_bound.contains(name) && !bodies.is_empty())
        {
            return Err(self.draft.error(format!(
                "the variable ?{name} is unsafe: the pattern never gives it a value"
            )));
        }
        for mut body in bodies {
            let solution = Body::of(body.atoms.clone())
                .bound()
                .into_iter()
                .chain(aggregate_outputs(&body))
                .collect();
            body = blanks.iter().fold(body, |body, name| {
                body.with(Condition::Bind(self.draft.invent(&solution), name.clone()))
            });
            self.merge_empty_paths(&mut body, &Variables::new());
            // A BIND without a value costs only the triples that need it.
            let mut by_needs: Vec<(Body, Vec<Atom>)> = Vec::new();
            for head in
                heads.iter().filter(|head| head.variables().all(|name| body.bound().contains(name)))
            {
                let needed = without_unused_binds(&body, head);
                match by_needs.iter_mut().find(|(known, _)| *known == needed) {
                    Some((_, heads)) => heads.push(head.clone()),
                    None => by_needs.push((needed, vec![head.clone()])),
                }
            }
            by_needs.into_iter().for_each(|(body, heads)| self.draft.add_unguarded(heads, body));
        }
        Ok(())
    }

    pub fn add(&mut self, heads: Vec<Atom>, mut body: Body) {
        self.merge_empty_paths(&mut body, &Variables::new());
        self.draft.add(heads, body);
    }

    fn renamed(&mut self, random: &str) -> String {
        self.names.entry(random.to_owned()).or_insert_with(|| self.draft.fresh_variable()).clone()
    }

    fn name(&mut self, variable: &Variable) -> String {
        let name = variable.as_str();
        if name.len() > 20 && name.bytes().all(|b| b.is_ascii_hexdigit()) {
            self.renamed(name)
        } else {
            name.to_owned()
        }
    }

    fn arg(&mut self, term: &TermPattern) -> Arg {
        match term {
            TermPattern::NamedNode(iri) => iri.clone().into(),
            TermPattern::Literal(literal) => literal.clone().into(),
            TermPattern::Variable(variable) => Arg::Variable(self.name(variable)),
            TermPattern::Triple(_) => unreachable!("triple terms are refused before parsing"),
            TermPattern::BlankNode(node) => Arg::Variable(self.renamed(&node.to_string())),
        }
    }

    fn atom(&mut self, triple: &TriplePattern) -> Atom {
        let predicate = match &triple.predicate {
            NamedNodePattern::NamedNode(iri) => iri.clone().into(),
            NamedNodePattern::Variable(variable) => Arg::Variable(self.name(variable)),
        };
        Atom::triple(self.arg(&triple.subject), predicate, self.arg(&triple.object))
    }

    /// `outer` are the variables that have values from outside, as they do within EXISTS.
    fn pattern(&mut self, pattern: &GraphPattern, outer: &Variables) -> Alternatives {
        let bodies = match pattern {
            GraphPattern::Bgp { patterns } => {
                vec![Body::of(patterns.iter().map(|it| self.atom(it)).collect::<Vec<_>>())]
            }
            GraphPattern::Path { subject, path, object } => {
                let (from, to) = (self.arg(subject), self.arg(object));
                self.path(&from, path, &to)?
            }
            GraphPattern::Join { left, right } => {
                let (left, right) = (self.pattern(left, outer)?, self.pattern(right, outer)?);
                self.draft.product(&left, &right)?
            }
            GraphPattern::Union { left, right } => {
                [self.pattern(left, outer)?, self.pattern(right, outer)?].concat()
            }
            GraphPattern::Filter { expr, inner } => {
                self.each(inner, outer, |this, body| this.filter(body, expr, outer))?
            }
            GraphPattern::Extend { inner, variable, expression } => {
                self.each(inner, outer, |this, body| {
                    let value = this.expression(expression, &body, outer)?;
                    Ok(vec![body.with(Condition::Bind(value, this.name(variable)))])
                })?
            }
            GraphPattern::Minus { left, right } => {
                let right = self.pattern(right, outer)?;
                self.each(left, outer, |this, body| {
                    let bound = body.bound();
                    let overlapping = right.iter().filter(|it| !it.bound().is_disjoint(&bound));
                    Ok(vec![overlapping.fold(body, |body, it| {
                        body.with(Condition::Not(
                            this.draft.hide(it.clone(), &(&it.bound() & &bound)),
                        ))
                    })])
                })?
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                let right = self.pattern(right, outer)?;
                self.each(left, outer, |this, body| {
                    this.optional(body, &right, expression.as_ref(), outer)
                })?
            }
            GraphPattern::Values { variables, bindings } => self.values(variables, bindings),
            GraphPattern::Project { inner, variables } => {
                let visible: Variables = variables.iter().map(|it| self.name(it)).collect();
                self.each(inner, &(outer & &visible), |this, body| {
                    Ok(vec![this.draft.hide(body, &visible)])
                })?
            }
            GraphPattern::Distinct { inner } => {
                let visible: Variables = visible_in(inner).iter().map(|it| self.name(it)).collect();
                let bodies = self.pattern(inner, outer)?;
                self.distinct(bodies, &visible)
            }
            GraphPattern::Reduced { inner } | GraphPattern::OrderBy { inner, .. } => {
                self.pattern(inner, outer)?
            }
            GraphPattern::Group { inner, variables, aggregates } => {
                self.group(inner, variables, aggregates)?
            }
            GraphPattern::Graph { .. } => return Err(self.draft.error(NO_GRAPHS)),
            GraphPattern::Slice { .. } => {
                return Err(self
                    .draft
                    .error("LIMIT and OFFSET cannot be maintained: use MIN or MAX"));
            }
            GraphPattern::Service { .. } => {
                return Err(self
                    .draft
                    .error("SERVICE cannot be maintained, and nothing is fetched"));
            }
            GraphPattern::Lateral { .. } => {
                return Err(self.draft.error("LATERAL is not supported in rules"));
            }
        };
        self.draft.limit_alternatives(bodies.len())?;
        Ok(bodies)
    }

    fn each(
        &mut self,
        pattern: &GraphPattern,
        outer: &Variables,
        mut step: impl FnMut(&mut Self, Body) -> Alternatives,
    ) -> Alternatives {
        let bodies = self.pattern(pattern, outer)?.into_iter().map(|body| step(self, body));
        Ok(bodies.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn filter(&mut self, body: Body, test: &Expression, outer: &Variables) -> Alternatives {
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
    fn expression(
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

    fn optional(
        &mut self,
        body: Body,
        right: &[Body],
        test: Option<&Expression>,
        outer: &Variables,
    ) -> Alternatives {
        let known = outer | &body.bound();
        let mut matches = Vec::new();
        for it in right.iter().cloned() {
            matches.extend(if let Some(test) = test {
                self.filter(it, test, &known)?
            } else {
                vec![it]
            });
        }
        let absent = matches.iter().map(|it| Condition::Not(self.draft.hide(it.clone(), &known)));
        let alone = absent.fold(body.clone(), Body::with);
        Ok([self.draft.product(&[body], &matches)?, vec![alone]].concat())
    }

    /// One helper for each set of variables that rows give values.
    fn values(&mut self, variables: &[Variable], rows: &[Vec<Option<GroundTerm>>]) -> Vec<Body> {
        let mut tables: BTreeMap<Vec<String>, Vec<Vec<Term>>> = BTreeMap::new();
        for row in rows {
            let given = variables
                .iter()
                .zip(row)
                .filter_map(|(name, term)| Some((self.name(name), Term::from(term.clone()?))));
            let (names, terms) = given.unzip();
            tables.entry(names).or_default().push(terms);
        }
        let bodies = tables.into_iter().map(|(names, rows)| {
            let table = self.draft.fresh_helper("values");
            self.draft.add(
                rows.into_iter().map(|row| Atom::helper(&table, row)).collect(),
                Body::default(),
            );
            Body::of([Atom::helper(&table, &names)])
        });
        bodies.collect()
    }

    fn distinct(&mut self, bodies: Vec<Body>, visible: &Variables) -> Vec<Body> {
        let mut helpers: BTreeMap<Variables, Atom> = BTreeMap::new();
        for body in bodies {
            let head = helpers.entry(&body.bound() & visible).or_insert_with_key(|names| {
                Atom::helper(&self.draft.fresh_helper("distinct"), names)
            });
            self.add(vec![head.clone()], body);
        }
        helpers.into_values().map(|atom| Body::of([atom])).collect()
    }

    /// The solutions go to one helper, with a column that tells the alternatives apart, so that a
    /// solution counts as often as SPARQL counts it.
    fn group(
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

fn visible_in(pattern: &GraphPattern) -> Vec<Variable> {
    let mut variables = Vec::new();
    pattern.on_in_scope_variable(|variable| variables.push(variable.clone()));
    variables
}

fn aggregate_outputs(body: &Body) -> impl Iterator<Item = String> {
    body.conditions
        .iter()
        .filter(|it| matches!(it, Condition::Aggregate(_)))
        .flat_map(Condition::outputs)
}

fn without_unused_binds(body: &Body, head: &Atom) -> Body {
    let mut body = body.clone();
    let is_unused = |body: &Body, index: usize| {
        let Condition::Bind(_, name) = &body.conditions[index] else { return false };
        let mut rest = body.clone();
        rest.conditions.remove(index);
        !head.variables().any(|it| it == name) && !rest.mentioned().contains(name)
    };
    while let Some(index) = (0..body.conditions.len()).rfind(|&index| is_unused(&body, index)) {
        body.conditions.remove(index);
    }
    body
}
