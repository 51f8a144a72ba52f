//! Node expressions, as rule bodies.

use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, Term};
use spargebra::algebra::{Expression, Function};

use super::Compiler;
use super::graph::Node;
use super::program::Scope;
use crate::SyntaxError;
use crate::limits::{MAX_RULE_NESTING, MAX_RULE_SIZE};
use crate::rule::expression::{not, variable};
use crate::rule::syntax::sparql::{Grammar, Translator};
use crate::rule::syntax::terms::TermParser;
use crate::rule::{Aggregate, AggregateFunction, AggregateResult, Arg, Atom, Body, Condition};
use crate::term::function::UNBOUND;
use crate::term::{Kind, sh};

/// It has SPARQL's functions and operators under their names.
const SPARQL_NAMESPACE: &str = "http://datashapes.org/sparql#";
const OPERATORS: [(&str, &str); 12] = [
    ("add", "+"),
    ("subtract", "-"),
    ("multiply", "*"),
    ("divide", "/"),
    ("eq", "="),
    ("ne", "!="),
    ("lt", "<"),
    ("le", "<="),
    ("gt", ">"),
    ("ge", ">="),
    ("and", "&&"),
    ("or", "||"),
];
const AGGREGATES: [(&str, AggregateFunction); 4] = [
    ("count", AggregateFunction::Count),
    ("sum", AggregateFunction::Sum),
    ("min", AggregateFunction::Min),
    ("max", AggregateFunction::Max),
];

/// The ways in which an expression gives a node: a body that has the seed, and the node.
type Nodes = Vec<(Body, Arg)>;
/// The same for several expressions together.
type Tuples = Vec<(Body, Vec<Arg>)>;

struct Evaluation<'c, 'g> {
    compiler: &'c mut Compiler<'g>,
    scope: &'c Scope,
    /// Its last column has the focus nodes, and no other column has a variable.
    seed: &'c Atom,
    parts: usize,
    /// Of the rule that it is for, if any.
    heads: Vec<Atom>,
    /// Those that the rule is a default for.
    keys: Vec<Term>,
}

impl Compiler<'_> {
    /// What the three expressions of a rule give, and the keys that its filter shapes make it a default for.
    pub fn triples(
        &mut self,
        scope: &Scope,
        seed: &Atom,
        expressions: &[Node],
        head: Atom,
    ) -> Result<(Tuples, Vec<Term>), SyntaxError> {
        let mut evaluation = Evaluation { heads: vec![head], ..Evaluation::new(self, scope, seed) };
        let mut tuples = vec![(Body::of([seed.clone()]), Vec::new())];
        for &expression in expressions {
            let nodes = evaluation.nodes(expression, 0)?;
            tuples = evaluation.extended(tuples, &nodes)?;
        }
        Ok((tuples, evaluation.keys))
    }

    /// `sh:expression`, which must give `true` and nothing else.
    pub fn add_expression_constraint(
        &mut self,
        scope: &Scope,
        shape: Node,
        constraint: &Term,
        expression: Node,
    ) -> Result<(), SyntaxError> {
        self.translating(shape, "sh:expression", scope.without.as_ref(), |compiler| {
            let row = [Arg::from(compiler.id(shape)), "focus".into(), "this".into()];
            let value = Body::of([compiler.atom(scope, "value", row)]);
            let seed = Atom::helper(&compiler.draft.fresh_helper("tested"), ["this"]);
            compiler.draft.add(vec![seed.clone()], value.clone());
            let given = Evaluation::new(compiler, scope, &seed).stored(expression, 0)?;
            let row =
                [constraint.clone().into(), "focus".into(), "this".into(), Arg::from(UNBOUND)];
            let (fault, yes) =
                (compiler.atom(scope, "queryFault", row), Arg::from(Literal::from(true)));
            let gives =
                |node: &Arg| Body::of([Atom::helper(&given, [Arg::from("this"), node.clone()])]);
            let is_other =
                not(Expression::SameTerm(Box::new(variable("node")), Box::new((&yes).into())));
            compiler
                .draft
                .add(vec![fault.clone()], value.clone().with(Condition::Not(gives(&yes))));
            compiler.draft.add(
                vec![fault],
                value.and(gives(&"node".into())).with(Condition::Filter(is_other)),
            );
            Ok(())
        })
    }
}

impl<'c, 'g> Evaluation<'c, 'g> {
    fn new(compiler: &'c mut Compiler<'g>, scope: &'c Scope, seed: &'c Atom) -> Self {
        Self { compiler, scope, seed, parts: 0, heads: Vec::new(), keys: Vec::new() }
    }

    fn translator(&mut self) -> Translator<'_> {
        Translator::for_shapes(
            &mut self.compiler.draft,
            self.compiler.sparql,
            Some(self.seed.clone()),
        )
    }

    fn fresh(&mut self) -> String {
        self.compiler.draft.fresh_variable()
    }

    fn checked<T>(&self, result: Result<T, String>) -> Result<T, SyntaxError> {
        result.map_err(|it| self.compiler.draft.error(it))
    }

    fn only(&self, node: impl Into<Arg>) -> (Body, Arg) {
        (Body::of([self.seed.clone()]), node.into())
    }

    fn extended(&self, known: Tuples, nodes: &Nodes) -> Result<Tuples, SyntaxError> {
        self.compiler.draft.limit_alternatives(known.len() * nodes.len())?;
        let pairs = known.iter().flat_map(|it| nodes.iter().map(move |next| (it, next.clone())));
        let joined = pairs.map(|((body, args), (mut more, node))| {
            more.atoms.retain(|atom| !body.atoms.contains(atom));
            (body.clone().and(more), [args.clone(), vec![node]].concat())
        });
        Ok(joined.collect())
    }

    /// The name of a relation that pairs each focus node with the expression's nodes.
    fn stored(&mut self, expression: Node, depth: usize) -> Result<String, SyntaxError> {
        let name = self.compiler.draft.fresh_helper("nodes");
        for (body, node) in self.nodes(expression, depth)? {
            self.translator().add(vec![Atom::helper(&name, [Arg::from("this"), node])], body);
        }
        Ok(name)
    }

    fn nodes(&mut self, node: Node, depth: usize) -> Result<Nodes, SyntaxError> {
        let (graph, depth) = (self.compiler.graph, depth + 1);
        self.parts += 1;
        if node.kind() != Kind::Blank {
            let term = graph.term(node);
            return Ok(vec![if term == sh::iri("this").into() {
                self.only("this")
            } else {
                self.only(term)
            }]);
        } else if depth > MAX_RULE_NESTING || self.parts > MAX_RULE_SIZE {
            return self.checked(Err("a node expression contains itself, or is too large".into()));
        }
        let names = Vec::from_iter(
            graph
                .names_at(node)
                .into_iter()
                .filter(|it| !["nodes", "then", "else", "message"].contains(it)),
        );
        let name = match names[..] {
            [] => return self.call(node, depth),
            [name] => name,
            _ => return self.unsupported(node),
        };
        let operand = self.checked(graph.required(node, name))?;
        let gives = |table: &str, node: &Arg| {
            Body::of([Atom::helper(table, [Arg::from("this"), node.clone()])])
        };
        let mut found = Vec::new();
        match name {
            "path" => {
                let (path, end) =
                    (self.checked(graph.path(operand))?.to_sparql(), Arg::Variable(self.fresh()));
                for (body, start) in self.input(node, depth)? {
                    let steps = self.translator().path(&start, &path, &end)?;
                    found.extend(steps.into_iter().map(|it| (body.clone().and(it), end.clone())));
                }
            }
            "filterShape" => {
                found = self.filtered(node, self.checked(graph.resource(operand, name))?, depth)?;
            }
            "union" => {
                for member in self.checked(graph.list(operand, name))? {
                    found.extend(self.nodes(member, depth)?);
                }
            }
            "intersection" | "distinct" => {
                let members = if name == "distinct" {
                    vec![operand]
                } else {
                    self.checked(graph.list(operand, name))?
                };
                let each = self.fresh();
                let (mut body, each) = self.only(&each);
                for &member in &members {
                    body = body.and(gives(&self.stored(member, depth)?, &each));
                }
                found.extend((!members.is_empty()).then_some((body, each)));
            }
            "minus" => {
                let excluded = self.stored(operand, depth)?;
                let inputs = self.input(node, depth)?.into_iter();
                found.extend(
                    inputs.map(|(body, it)| (body.with(Condition::Not(gives(&excluded, &it))), it)),
                );
            }
            "exists" => {
                let (any, seed) = (Arg::Variable(self.fresh()), Body::of([self.seed.clone()]));
                let some = vec![gives(&self.stored(operand, depth)?, &any)];
                let yes = self.translator().with_some(seed.clone(), some.clone(), &Body::default());
                let no = self.translator().without_any(seed, some, &Body::default());
                found.extend(
                    [(yes, true), (no, false)].map(|(body, it)| (body, Literal::from(it).into())),
                );
            }
            "if" => {
                let holds = gives(&self.stored(operand, depth)?, &Literal::from(true).into());
                for (branch, test) in
                    [("then", holds.clone()), ("else", Body::default().with(Condition::Not(holds)))]
                {
                    if let Some(branch) = self.checked(graph.value(node, branch))? {
                        found.extend(
                            self.nodes(branch, depth)?
                                .into_iter()
                                .map(|(body, it)| (body.and(test.clone()), it)),
                        );
                    }
                }
            }
            _ if let Some(&(_, function)) = AGGREGATES.iter().find(|it| it.0 == name) => {
                let [each, result] = [(); 2].map(|()| self.fresh());
                let (all, (seed, _)) =
                    (gives(&self.stored(operand, depth)?, &(&each).into()), self.only("this"));
                if matches!(function, AggregateFunction::Count | AggregateFunction::Sum) {
                    found.push((
                        seed.clone().with(Condition::Not(all.clone())),
                        Literal::from(0).into(),
                    ));
                }
                let has_value = not(Expression::SameTerm(
                    Box::new(variable(&result)),
                    Box::new(UNBOUND.into_owned().into()),
                ));
                let results = vec![AggregateResult {
                    function,
                    is_distinct: false,
                    input: Some(variable(&each)),
                    variable: result.clone(),
                }];
                let total = Condition::Aggregate(Aggregate {
                    body: all,
                    group: vec!["this".into()],
                    results,
                });
                found.push((
                    seed.with(total).with(Condition::Filter(has_value)),
                    Arg::Variable(result),
                ));
            }
            _ => return self.unsupported(node),
        }
        self.compiler.draft.limit_alternatives(found.len())?;
        Ok(found)
    }

    fn filtered(&mut self, node: Node, shape: Node, depth: usize) -> Result<Nodes, SyntaxError> {
        if self.scope.filters.contains(&node) {
            let name = self.compiler.graph.name(shape);
            return self.checked(Err(format!("the filter shape {name} depends on itself")));
        }
        let filters = [&self.scope.filters[..], &[node]].concat();
        // Its focus nodes may depend on other filters, so it cannot share their relations.
        let name = self.compiler.draft.fresh_helper("filter") + "x";
        let scope = Scope { filters, name, ..self.scope.clone() };
        let keys = self.compiler.undoing(shape, &self.heads)?;
        let blind = keys.first().map(|key| Scope {
            name: format!("{}x", scope.name),
            without: Some(key.clone()),
            ..scope.clone()
        });
        if !keys.is_empty() {
            self.keys = keys;
        }
        let mut found = Vec::new();
        for (body, input) in self.input(node, depth)? {
            let tests = self.compiler.conformance_tests(
                &scope,
                blind.as_ref(),
                shape,
                &self.heads,
                (&body, &input),
            )?;
            found.push((tests.into_iter().fold(body, Body::with), input));
        }
        Ok(found)
    }

    /// Of `sh:nodes`, or else the focus node.
    fn input(&mut self, node: Node, depth: usize) -> Result<Nodes, SyntaxError> {
        match self.checked(self.compiler.graph.value(node, "nodes"))? {
            Some(input) => self.nodes(input, depth),
            None => Ok(vec![self.only("this")]),
        }
    }

    fn call(&mut self, node: Node, depth: usize) -> Result<Nodes, SyntaxError> {
        let graph = self.compiler.graph;
        let calls = graph
            .about(node)
            .iter()
            .filter(|it| graph.is_list(it[2]) && Some(it[1]) != graph.find(rdf::REST));
        let (&[&[_, function, arguments]], false) =
            (&Vec::from_iter(calls)[..], graph.is_list(node))
        else {
            return self.unsupported(node);
        };
        let mut tuples = vec![(self.only("this").0, Vec::new())];
        let function = self.checked(graph.iri(function, "object"))?;
        let defined = self.compiler.sparql.functions.get(&function).and_then(|it| it.as_ref().ok());
        for (at, argument) in self.checked(graph.list(arguments, "object"))?.into_iter().enumerate()
        {
            let mut nodes = self.nodes(argument, depth)?;
            let is_optional = defined.and_then(|it| it.parameters.get(at)).is_some_and(|it| it.1);
            if is_optional && argument.kind() == Kind::Blank {
                let [any, unbound] = [(); 2].map(|()| self.fresh());
                let some = Body::of([Atom::helper(&self.stored(argument, depth)?, ["this", &any])]);
                let (seed, unbound) = self.only(&unbound);
                nodes.push((seed.with(Condition::Not(some)), unbound));
            }
            tuples = self.extended(tuples, &nodes)?;
        }
        let (result, mut found) = (self.fresh(), Vec::new());
        for (body, args) in tuples {
            let value = self.applied(&function, &args)?;
            let bodies = self.translator().bind(body, &value, &result, &Body::default())?;
            found.extend(bodies.into_iter().map(|it| (it, Arg::from(&result))));
        }
        Ok(found)
    }

    fn applied(&self, function: &NamedNode, args: &[Arg]) -> Result<Expression, SyntaxError> {
        let is_defined = matches!(self.compiler.sparql.functions.get(function), Some(Ok(_)));
        let Some(name) = function.as_str().strip_prefix(SPARQL_NAMESPACE).filter(|_| !is_defined)
        else {
            return Ok(Expression::FunctionCall(
                Function::Custom(function.clone()),
                args.iter().map(Into::into).collect(),
            ));
        };
        let args = Vec::from_iter(args.iter().map(|it| Expression::from(it).to_string()));
        let text = match OPERATORS.iter().find(|it| it.0 == name) {
            Some((_, operator)) => args.join(&format!(" {operator} ")),
            None => format!("{}({})", if name == "not" { "!" } else { name }, args.join(", ")),
        };
        let parsed = Grammar::for_rules(&mut TermParser::new("", &text)).expression();
        self.checked(parsed.map_err(|it| format!("{function} cannot be called: {}", it.message())))
    }

    fn unsupported(&self, node: Node) -> Result<Nodes, SyntaxError> {
        self.checked(Err(format!(
            "the node expression {} is not supported",
            self.compiler.graph.brief(node)
        )))
    }
}
