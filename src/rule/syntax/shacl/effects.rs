//! What a triple that a rule derives can do to a constraint.

use std::collections::HashSet;
use std::rc::Rc;

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNode, Term};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::TriplePattern;

use super::graph::{Graph, Node};
use super::queries::Query;
use crate::rule::{Arg, Atom};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Effect {
    Mends,
    Breaks,
    Either,
}

impl Effect {
    /// On a whole, where more of the part has the effect `link`.
    pub fn through(self, link: Self) -> Self {
        match (self, link) {
            (Self::Either, _) | (_, Self::Either) => Self::Either,
            _ if self == link => Self::Mends,
            _ => Self::Breaks,
        }
    }
}

/// The triples that a constraint looks at.
#[derive(Clone)]
pub(super) enum Read {
    Predicate(NamedNode),
    /// Only those with this object.
    Value(NamedNode, Term),
    Instances(Node),
    Query(Rc<Query>),
    Anything,
}

/// Of a rule's head. The object is nothing if it is a variable.
#[derive(Clone, Copy)]
struct Derived<'a> {
    predicate: &'a NamedNode,
    object: Option<&'a Term>,
}

impl Read {
    /// Of a triple that `head` gives, if it reads one. `usual` is that of one more match.
    pub fn effect_of(&self, head: &Atom, usual: Effect, graph: &Graph<'_>) -> Option<Effect> {
        let Arg::Constant(Term::NamedNode(predicate)) = &head.args[1] else { return None };
        let object = if let Arg::Constant(it) = &head.args[2] { Some(it) } else { None };
        let is_read = match self {
            Self::Predicate(it) => it == predicate,
            Self::Value(it, value) => it == predicate && object.is_none_or(|it| it == value),
            Self::Instances(class) => {
                *predicate == rdf::TYPE && object.is_none_or(|it| graph.is_subclass(it, *class))
            }
            Self::Query(query) => {
                return Some(
                    usual.through(Derived { predicate, object }.in_pattern(&query.pattern)?),
                );
            }
            Self::Anything => true,
        };
        is_read.then_some(usual)
    }
}

impl Graph<'_> {
    fn is_subclass(&self, lower: &Term, upper: Node) -> bool {
        let mut next = Vec::from_iter(self.source.dictionary.find(lower.as_ref()));
        let (mut seen, below) = (HashSet::new(), self.find(rdfs::SUB_CLASS_OF));
        while let Some(class) = next.pop() {
            if seen.insert(class) {
                next.extend(self.objects(class, below));
            }
        }
        seen.contains(&upper) || *lower == self.term(upper)
    }
}

impl Derived<'_> {
    /// `Mends` if more such triples can only add solutions, and `Breaks` if they can only take some away.
    fn in_pattern(self, pattern: &GraphPattern) -> Option<Effect> {
        match pattern {
            GraphPattern::Join { left, right } | GraphPattern::Union { left, right } => {
                together(self.in_pattern(left), self.in_pattern(right))
            }
            GraphPattern::Filter { expr, inner } => {
                together(self.in_pattern(inner), self.in_test(expr))
            }
            GraphPattern::Bgp { patterns } => {
                patterns.iter().any(|it| self.may_match(it)).then_some(Effect::Mends)
            }
            GraphPattern::Path { .. } => self.is_named_in(pattern).then_some(Effect::Mends),
            _ => self.is_named_in(pattern).then_some(Effect::Either),
        }
    }

    fn in_test(self, test: &Expression) -> Option<Effect> {
        match test {
            Expression::And(a, b) | Expression::Or(a, b) => {
                together(self.in_test(a), self.in_test(b))
            }
            Expression::Not(negated) => Some(self.in_test(negated)?.through(Effect::Breaks)),
            Expression::Exists(pattern) => self.in_pattern(pattern),
            _ => self.is_named_in(test).then_some(Effect::Either),
        }
    }

    fn may_match(self, triple: &TriplePattern) -> bool {
        let wanted = Term::try_from(triple.object.clone()).ok().filter(|it| !it.is_blank_node());
        self.is_named_in(&triple.predicate)
            && wanted.zip(self.object).is_none_or(|it| it.0 == *it.1)
    }

    fn is_named_in(self, part: &impl ToString) -> bool {
        part.to_string().contains(&self.predicate.to_string())
    }
}

fn together(a: Option<Effect>, b: Option<Effect>) -> Option<Effect> {
    a.into_iter().chain(b).reduce(|a, b| if a == b { a } else { Effect::Either })
}
