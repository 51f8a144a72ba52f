//! An expression, ready to evaluate. spareval does the SPARQL parts.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use oxrdf::{Term, Variable};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, Function, GraphPattern};

use crate::rule::expression;
use crate::term::{Dictionary, Prefixes, TermId, function, text};

/// Its inputs are the expression's variables, in the order of their names.
#[derive(Clone)]
pub(crate) struct Formula {
    text: String,
    root: Arc<Node>,
}

enum Node {
    Input(usize),
    Constant(Term),
    Own(function::Function, Vec<Self>),
    /// With the parts that stand in it as variables.
    Sparql(sparopt::algebra::Expression, Vec<(Variable, Self)>),
    /// Kept from spareval, which would respell the value that it passes on.
    Coalesce(Vec<Self>),
    If(Box<[Self; 3]>),
}

impl Formula {
    pub fn new(expression: &Expression, prefixes: &Prefixes) -> Self {
        let inputs = Vec::from_iter(expression::variables(expression));
        Self {
            text: expression::show(expression, prefixes),
            root: Arc::new(Node::new(&mut expression.clone(), &inputs)),
        }
    }

    pub fn is_true(&self, input: impl Fn(usize) -> TermId, dictionary: &Dictionary) -> bool {
        self.root.truth(&|index| dictionary.term(input(index))) == Some(true)
    }

    pub fn value(
        &self,
        input: impl Fn(usize) -> TermId,
        dictionary: &Dictionary,
    ) -> Option<TermId> {
        if let Node::Input(index) = *self.root {
            return Some(input(index));
        }
        let value = self.root.value(&|index| dictionary.term(input(index)))?;
        text::validate(value.as_ref()).ok()?;
        dictionary.intern(&value).ok()
    }
}

impl Node {
    fn new(expression: &mut Expression, inputs: &[String]) -> Self {
        Self::own(expression, inputs).unwrap_or_else(|| Self::sparql(expression, inputs))
    }

    /// Nothing, if the outermost operation is spareval's.
    fn own(expression: &mut Expression, inputs: &[String]) -> Option<Self> {
        let parts = |it: &mut Expression| {
            expression::children(it)
                .into_iter()
                .map(|part| Self::new(part, inputs))
                .collect::<Vec<_>>()
        };
        let function = match &*expression {
            Expression::Variable(name) => {
                return inputs.iter().position(|it| it == name.as_str()).map(Self::Input);
            }
            Expression::NamedNode(iri) => return Some(Self::Constant(iri.clone().into())),
            Expression::Literal(literal) => return Some(Self::Constant(literal.clone().into())),
            Expression::Bound(_) => return Some(Self::Constant(oxrdf::Literal::from(true).into())),
            Expression::Coalesce(_) => return Some(Self::Coalesce(parts(expression))),
            Expression::If(..) => return parts(expression).try_into().ok().map(Self::If),
            Expression::SameTerm(..) => function::SAME_TERM,
            Expression::FunctionCall(Function::Str, _) => function::STR,
            Expression::FunctionCall(Function::StrDt, _) => function::STRDT,
            Expression::FunctionCall(Function::Datatype, _) => function::DATATYPE,
            Expression::FunctionCall(Function::Regex, _) => function::REGEX,
            Expression::FunctionCall(name, _) => function::named(expression::own_function(name)?)?,
            _ => return None,
        };
        Some(Self::Own(function, parts(expression)))
    }

    fn sparql(expression: &mut Expression, inputs: &[String]) -> Self {
        fn hoist(
            expression: &mut Expression,
            inputs: &[String],
            parts: &mut Vec<(Variable, Node)>,
        ) {
            for child in expression::children(expression) {
                match Node::own(child, inputs) {
                    Some(Node::Constant(_)) if !matches!(child, Expression::Bound(_)) => {}
                    Some(node) => {
                        let name = Variable::new_unchecked(format!("part{}", parts.len()));
                        *child = name.clone().into();
                        parts.push((name, node));
                    }
                    None => hoist(child, inputs, parts),
                }
            }
        }
        let mut parts = Vec::new();
        hoist(expression, inputs, &mut parts);
        // sparopt converts whole patterns only.
        let variable = Variable::new_unchecked("result");
        let pattern = GraphPattern::Extend {
            inner: Box::default(),
            variable,
            expression: expression.clone(),
        };
        match sparopt::algebra::GraphPattern::from(&pattern) {
            sparopt::algebra::GraphPattern::Extend { expression, .. } => {
                Self::Sparql(expression, parts)
            }
            _ => unreachable!("a lone BIND converts to a lone BIND"),
        }
    }

    fn value(&self, input: &dyn Fn(usize) -> Term) -> Option<Term> {
        match self {
            Self::Input(index) => Some(input(*index)),
            Self::Constant(term) => Some(term.clone()),
            Self::Own(function, args) => {
                function(&args.iter().map(|arg| arg.value(input)).collect::<Option<Vec<_>>>()?)
            }
            Self::Sparql(expression, parts) => {
                let values =
                    parts.iter().filter_map(|(name, part)| Some((name, part.value(input)?)));
                QueryEvaluator::new().evaluate_expression(expression, values)
            }
            Self::Coalesce(choices) => choices.iter().find_map(|choice| choice.value(input)),
            Self::If(parts) => parts[if parts[0].truth(input)? { 1 } else { 2 }].value(input),
        }
    }

    fn truth(&self, input: &dyn Fn(usize) -> Term) -> Option<bool> {
        let Term::Literal(value) = self.value(input)? else { return None };
        match (value.datatype(), value.value()) {
            (oxrdf::vocab::xsd::BOOLEAN, text @ ("true" | "false")) => Some(text == "true"),
            _ => {
                QueryEvaluator::new().evaluate_effective_boolean_value_expression(&value.into(), [])
            }
        }
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.text.hash(hasher);
    }
}
