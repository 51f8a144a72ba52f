//! What a report says about each constraint of a shapes graph. The rules only carry its number.

use std::collections::HashSet;
use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use oxrdf::{Literal, NamedNode, Term};
use spargebra::algebra::PropertyPathExpression;

use super::Relation;
use crate::term::{Dictionary, IdTriple, Kind, Prefixes, TermId, sh};

/// Of one shapes graph.
#[derive(Debug)]
pub(crate) struct Checks {
    /// Its rows are a constraint's number, a focus node, a value, a detail and a route.
    pub results: Relation,
    pub constraints: Vec<Check>,
    pub is_well_formed: bool,
    pub has_subclasses_of_targets: bool,
    /// The [`marks_of_rules`] that were read.
    pub rule_marks: HashSet<u64>,
    pub prefixes: Prefixes,
}

/// For each `sh:rule` among some triples, numbers that stand for its shape with each of its `sh:`
/// properties. They leave out blank nodes' labels, which differ each time that a document is read.
pub(crate) fn marks_of_rules(
    triples: impl Iterator<Item = IdTriple> + Clone,
    sh_rule: TermId,
    dictionary: &Dictionary,
) -> Vec<Vec<u64>> {
    let links = Vec::from_iter(triples.clone().filter(|it| it[1] == sh_rule));
    if links.is_empty() {
        return Vec::new();
    }
    let mut own: foldhash::HashMap<_, _> = links.iter().map(|it| (it[2], Vec::new())).collect();
    for triple in triples {
        own.get_mut(&triple[0]).into_iter().for_each(|it| it.push(triple));
    }
    let terms = dictionary.terms();
    let text = |id: TermId| (id.kind() != Kind::Blank).then(|| terms.bytes(id));
    let marks = links.iter().map(|link| {
        let mark =
            |it: &IdTriple| FixedState::default().hash_one([link[0], it[1], it[2]].map(text));
        let is_shacl =
            |it: &&IdTriple| terms.bytes(it[1])[1..].starts_with(sh::NAMESPACE.as_bytes());
        own[&link[2]].iter().filter(is_shacl).chain([link]).map(mark).collect()
    });
    marks.collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Check {
    pub shape: Term,
    /// With the shape that a blank one is a part of.
    pub shape_name: String,
    pub shape_label: Option<String>,
    pub path: Option<Path>,
    pub component: NamedNode,
    pub source_constraint: Option<Term>,
    pub severity: NamedNode,
    pub messages: Vec<Literal>,
    /// For where there is no message.
    pub description: String,
    pub detail: Detail,
    /// The values of a component's parameters, for its messages.
    pub parameters: Vec<(String, Term)>,
    pub annotations: Vec<Annotation>,
}

/// What a result's fourth column is.
#[derive(Clone, Debug)]
pub(crate) enum Detail {
    /// If it has a term, that only tells two results apart.
    Other,
    /// The predicate and the subject of a triple.
    Predicate,
    /// The terms of a query's solution, starting with those of these variables.
    Solution(Vec<String>),
}

/// An `sh:resultAnnotation`.
#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub property: NamedNode,
    pub variable: String,
    pub otherwise: Vec<Term>,
}

/// A SHACL path, as it was written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Path {
    Predicate(NamedNode),
    Sequence(Vec<Self>),
    Alternative(Vec<Self>),
    Unary(PathOperator, Box<Self>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PathOperator {
    Inverse,
    ZeroOrMore,
    OneOrMore,
    ZeroOrOne,
}

impl PathOperator {
    pub const ALL: [Self; 4] = [Self::Inverse, Self::ZeroOrMore, Self::OneOrMore, Self::ZeroOrOne];

    /// The local name of its property.
    pub fn name(self) -> &'static str {
        ["inversePath", "zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"][self as usize]
    }
}

impl Path {
    /// In SPARQL's syntax.
    pub fn show(&self, iri: &dyn Fn(&NamedNode) -> String) -> String {
        let part = |part: &Self| match part {
            Self::Predicate(it) => iri(it),
            _ => format!("({})", part.show(iri)),
        };
        let joined =
            |parts: &[Self], separator| Vec::from_iter(parts.iter().map(part)).join(separator);
        match self {
            Self::Predicate(it) => iri(it),
            Self::Sequence(parts) => joined(parts, "/"),
            Self::Alternative(parts) => joined(parts, "|"),
            Self::Unary(PathOperator::Inverse, inner) => format!("^{}", part(inner)),
            Self::Unary(operator, inner) => part(inner) + ["", "*", "+", "?"][*operator as usize],
        }
    }

    pub fn to_sparql(&self) -> PropertyPathExpression {
        use PropertyPathExpression as Sparql;
        let joined = |parts: &[Self], join: fn(_, _) -> Sparql| {
            let parts = parts.iter().map(Self::to_sparql);
            parts
                .reduce(|a, b| join(Box::new(a), Box::new(b)))
                .expect("a path's lists are not empty")
        };
        match self {
            Self::Predicate(it) => it.clone().into(),
            Self::Sequence(parts) => joined(parts, Sparql::Sequence),
            Self::Alternative(parts) => joined(parts, Sparql::Alternative),
            Self::Unary(operator, inner) => {
                let wrap =
                    [Sparql::Reverse, Sparql::ZeroOrMore, Sparql::OneOrMore, Sparql::ZeroOrOne];
                wrap[*operator as usize](Box::new(inner.to_sparql()))
            }
        }
    }

    pub fn predicates(&self) -> Vec<&NamedNode> {
        match self {
            Self::Predicate(it) => vec![it],
            Self::Sequence(parts) | Self::Alternative(parts) => {
                parts.iter().flat_map(Self::predicates).collect()
            }
            Self::Unary(_, inner) => inner.predicates(),
        }
    }
}
