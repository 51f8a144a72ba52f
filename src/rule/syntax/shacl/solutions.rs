//! Turns the query of a constraint into rules. All constraints with one query share them.

use oxrdf::Literal;
use spargebra::algebra::{Expression, Function};

use super::Compiler;
use super::graph::Node;
use super::program::Scope;
use super::shape::QueryUse;
use crate::SyntaxError;
use crate::rule::expression::{call, variable};
use crate::rule::syntax::sparql::Translator;
use crate::rule::{Arg, Atom, Body, BuiltInTest, Condition, Relation, Variables};
use crate::term::function::UNBOUND;

impl Compiler<'_> {
    pub fn add_query(
        &mut self,
        scope: &Scope,
        shape: Node,
        used: &QueryUse,
    ) -> Result<(), SyntaxError> {
        let names = Vec::from_iter(used.given.iter().map(|it| it.0.as_str()));
        let content = format!("{} {names:?} {}", scope.name, used.query.key);
        if !self.draft.shared.contains_key(&content) {
            let table = self.draft.fresh_helper("usesQuery");
            self.draft.shared.insert(content.clone(), table.clone());
            self.translating(shape, "sh:sparql", scope.without.as_ref(), |it| {
                it.translate(scope, &table, used)
            })?;
        }
        let row = [used.constraint.clone(), self.id(shape)].into_iter();
        self.add_fact(
            self.draft.shared[&content].clone(),
            row.chain(used.given.iter().map(|it| it.1.clone())),
        );
        Ok(())
    }

    /// `table` has a row for each constraint: its number, its shape, and the values of its parameters.
    fn translate(
        &mut self,
        scope: &Scope,
        table: &str,
        used: &QueryUse,
    ) -> Result<(), SyntaxError> {
        let QueryUse { query, given, .. } = used;
        let [constraint, shape, detail] = [(); 3].map(|()| self.draft.fresh_variable());
        let given = || given.iter().map(|it| it.0.as_str());
        let (relation, nodes): (_, &[&str]) = match query.columns {
            Some(_) => ("focus", &["this"]),
            None => ("value", &["this", "value"]),
        };
        let with_nodes = |first: &String| {
            Vec::from_iter([first.as_str()].iter().chain(nodes).map(|&it| Arg::from(it)))
        };
        let seed = Atom::helper(
            &self.draft.fresh_helper("prebound"),
            with_nodes(&constraint).into_iter().chain(given().map(Arg::from)),
        );
        let row =
            Atom::helper(table, [constraint.as_str(), shape.as_str()].into_iter().chain(given()));
        self.draft.add(
            vec![seed.clone()],
            Body::of([row, self.atom(scope, relation, with_nodes(&shape))]),
        );

        let fault = |value: Arg, detail: Arg| {
            self.atom(scope, "queryFault", [(&constraint).into(), "this".into(), value, detail])
        };
        let (of_ask, of_select) =
            (fault("value".into(), UNBOUND.into()), fault(UNBOUND.into(), (&detail).into()));
        let row = [Arg::from(&constraint), "this".into(), UNBOUND.into(), (&detail).into()];
        let failure = self.atom(scope, "result", row.into_iter().chain([UNBOUND.into()]));
        let is_nested = self.atom(scope, "isNested", [&constraint]);
        let first = self.draft.rules.rules.len();
        let mut translator =
            Translator::for_shapes(&mut self.draft, self.sparql, Some(seed.clone()));
        if scope.only_checks() {
            translator = translator.only_checking();
        }
        let bodies = translator.pattern(&query.pattern, &Body::default())?;
        match &query.columns {
            None => {
                let holds =
                    Atom::helper(&translator.draft.fresh_helper("holds"), with_nodes(&constraint));
                bodies.into_iter().for_each(|body| translator.add(vec![holds.clone()], body));
                translator
                    .add(vec![of_ask], Body::of([seed]).with(Condition::Not(Body::of([holds]))));
            }
            Some(columns) => {
                for (number, body) in (0_i64..).zip(bodies) {
                    let matched =
                        &Body::of(body.atoms.clone()).bound() - &Body::of([seed.clone()]).bound();
                    let grouped =
                        body.conditions.iter().filter(|it| matches!(it, Condition::Aggregate(_)));
                    let others: Variables =
                        matched.into_iter().chain(grouped.flat_map(Condition::outputs)).collect();
                    let (body, row) = translator.stored(body, columns, &mut Variables::new());
                    let mut terms = Vec::from_iter(row.iter().map(Expression::from));
                    // Without DISTINCT, solutions that differ in any way are results of their own.
                    if !query.is_distinct {
                        terms.push(Literal::from(number).into());
                        terms.extend(
                            others.iter().filter(|it| !columns.contains(it)).map(|it| variable(it)),
                        );
                    }
                    let body = body.with(Condition::Bind(call("terms", terms), detail.clone()));
                    // A failure is told even where the shape only decides about another.
                    if let Some(column) = columns.iter().position(|it| it == "failure") {
                        let [given, yes] = [(&row[column]).into(), Literal::from(true).into()];
                        let fails =
                            Condition::Filter(Expression::SameTerm(Box::new(given), Box::new(yes)));
                        let nested = body.clone().and(Body::of([is_nested.clone()]));
                        translator.add(vec![failure.clone()], nested.with(fails));
                    }
                    translator.add(vec![of_select.clone()], body);
                }
            }
        }
        for rule in &mut self.draft.rules.rules[first..] {
            rule.body.visit(&mut |body| require_iris(body, given().collect()));
        }
        Ok(())
    }
}

/// A profile also derives triples with a literal as their subject, which a query must not see.
pub(super) fn require_subjects(body: &mut Body) {
    let subjects = Variables::from_iter(variables_at(body, 0));
    let tests = subjects.iter().map(|it| Condition::Test(BuiltInTest::NotLiteral, vec![it.into()]));
    body.conditions.extend(tests);
}

/// Nor must it see those with a blank node as their predicate.
fn require_iris(body: &mut Body, given: Vec<&str>) {
    let predicates =
        Variables::from_iter(variables_at(body, 1).filter(|it| !given.contains(&it.as_str())));
    let test = |name: &String| Expression::FunctionCall(Function::IsIri, vec![variable(name)]);
    body.conditions.extend(predicates.iter().map(test).map(Condition::Filter));
}

fn variables_at(body: &Body, position: usize) -> impl Iterator<Item = String> {
    let triples = body.atoms.iter().filter(|it| it.relation == Relation::Triples);
    triples.filter_map(move |it| it.args[position].variable().map(String::from))
}
