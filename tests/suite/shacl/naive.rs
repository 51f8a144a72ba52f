//! The reference for SHACL: the Recommendation's textual definitions, asked of each node in turn.

use std::collections::BTreeSet;

use crate::support::naive::{self, Facts, Word, term};

pub type Nodes = BTreeSet<Word>;
/// A shape's number, a focus node, a component, and perhaps a value.
pub type Outcome = (usize, Word, &'static str, Option<Word>);

#[derive(Clone, Debug)]
pub enum Path {
    Predicate(&'static str),
    Inverse(Box<Path>),
    Sequence(Box<Path>, Box<Path>),
    Alternative(Box<Path>, Box<Path>),
    /// With whether it may take no step, and whether more than one.
    Repeated(Box<Path>, bool, bool),
}

#[derive(Clone, Debug)]
pub enum Constraint {
    Class(&'static str),
    Datatype(&'static str),
    NodeKind(&'static str),
    MinCount(usize),
    MaxCount(usize),
    MinInclusive(i64),
    MaxExclusive(i64),
    MaxLength(usize),
    StartsWithA,
    English,
    UniqueLang,
    Equals(&'static str),
    Disjoint(&'static str),
    LessThan(&'static str),
    HasValue(&'static str),
    In(Vec<&'static str>),
    Closed,
    Node(usize),
    Not(usize),
    And(Vec<usize>),
    Or(Vec<usize>),
    Xone(Vec<usize>),
    Property(usize),
    /// The shape, the least and the most, and whether siblings are disjoint.
    Qualified(usize, usize, usize, bool),
}

#[derive(Clone, Debug)]
pub struct Shape {
    /// The local name of the property, and its value.
    pub targets: Vec<(&'static str, &'static str)>,
    pub path: Option<Path>,
    pub constraints: Vec<Constraint>,
}

pub struct Validator<'a> {
    shapes: &'a [Shape],
    facts: &'a Facts,
    invalid: BTreeSet<(usize, Word)>,
}

impl<'a> Validator<'a> {
    /// A shape refers only to later ones, or without negation to itself. `terms` are all that can occur.
    pub fn new(shapes: &'a [Shape], facts: &'a Facts, terms: &Nodes) -> Self {
        let mut validator = Self { shapes, facts, invalid: BTreeSet::new() };
        for shape in (0..shapes.len()).rev() {
            while let Some(&node) = (terms.iter()).find(|&&it| {
                validator.conforms(shape, it) && !validator.validate(shape, it).is_empty()
            }) {
                validator.invalid.insert((shape, node));
            }
        }
        validator
    }

    pub fn conforms(&self, shape: usize, node: Word) -> bool {
        !self.invalid.contains(&(shape, node))
    }

    pub fn results(&self) -> Vec<Outcome> {
        let of_shape = |shape: usize| {
            self.targets(&self.shapes[shape].targets)
                .into_iter()
                .flat_map(move |it| self.validate(shape, it))
        };
        (0..self.shapes.len()).flat_map(of_shape).collect()
    }

    pub fn targets(&self, targets: &[(&str, &str)]) -> Nodes {
        let of_target = |&(name, value): &(&str, &str)| -> Nodes {
            let triples = self.facts.iter().filter(|it| it[2] == term(value));
            match name {
                "targetNode" => [term(value)].into(),
                "targetSubjectsOf" => triples.map(|it| it[1]).collect(),
                "targetObjectsOf" => triples.map(|it| it[3]).collect(),
                _ => self
                    .facts
                    .iter()
                    .map(|it| it[1])
                    .filter(|&it| self.is_instance(it, value))
                    .collect(),
            }
        };
        targets.iter().flat_map(of_target).collect()
    }

    fn is_instance(&self, node: Word, class: &str) -> bool {
        let above = Path::Repeated(Box::new(Path::Predicate("rdfs:subClassOf")), true, true);
        let path = Path::Sequence(Box::new(Path::Predicate("a")), Box::new(above));
        self.follow(&path, node, false).contains(&term(class))
    }

    pub fn follow(&self, path: &Path, from: Word, is_inverse: bool) -> Nodes {
        let each = |path, nodes: &Nodes| {
            Nodes::from_iter(nodes.iter().flat_map(|&it| self.follow(path, it, is_inverse)))
        };
        match path {
            Path::Predicate(predicate) => {
                let ([start, end], predicate) =
                    (if is_inverse { [3, 1] } else { [1, 3] }, term(predicate));
                self.facts
                    .iter()
                    .filter(|it| it[start] == from && it[2] == predicate)
                    .map(|it| it[end])
                    .collect()
            }
            Path::Inverse(path) => self.follow(path, from, !is_inverse),
            Path::Sequence(a, b) if is_inverse => each(a, &self.follow(b, from, true)),
            Path::Sequence(a, b) => each(b, &self.follow(a, from, false)),
            Path::Alternative(a, b) => {
                &self.follow(a, from, is_inverse) | &self.follow(b, from, is_inverse)
            }
            Path::Repeated(path, may_be_none, repeats) => {
                let mut reached = self.follow(path, from, is_inverse);
                while *repeats && !each(path, &reached).is_subset(&reached) {
                    reached = &reached | &each(path, &reached);
                }
                reached.extend(may_be_none.then_some(from));
                reached
            }
        }
    }

    fn validate(&self, number: usize, focus: Word) -> Vec<Outcome> {
        let shape = &self.shapes[number];
        let values = shape.path.as_ref().map_or([focus].into(), |it| self.follow(it, focus, false));
        let mut found = Vec::new();
        for constraint in &shape.constraints {
            if let Constraint::Property(inner) = constraint {
                found.extend(values.iter().flat_map(|&it| self.validate(*inner, it)));
            }
            let faults = self.faults(number, constraint, focus, &values);
            found.extend(
                faults.into_iter().map(|(component, value)| (number, focus, component, value)),
            );
        }
        found
    }

    fn faults(
        &self,
        shape: usize,
        constraint: &Constraint,
        focus: Word,
        values: &Nodes,
    ) -> Vec<(&'static str, Option<Word>)> {
        use Constraint::*;
        let unless = |name, holds: &dyn Fn(Word) -> bool| {
            Vec::from_iter(values.iter().filter(|&&it| !holds(it)).map(|&it| (name, Some(it))))
        };
        let once_if = |name, fails: bool| Vec::from_iter(fails.then_some((name, None)));
        let others = |predicate| self.follow(&Path::Predicate(predicate), focus, false);
        let met =
            |shapes: &[usize], node| shapes.iter().filter(|&&it| self.conforms(it, node)).count();
        match constraint {
            Class(class) => unless("Class", &|it| self.is_instance(it, class)),
            Datatype("xsd:string") => unless("Datatype", &|it| it.0.ends_with('"')),
            Datatype(datatype) => {
                unless("Datatype", &|it| it.0.ends_with(term(datatype).0) && number(it).is_some())
            }
            NodeKind(kind) => {
                unless("NodeKind", &|it| it.0.starts_with('"') == (*kind == "Literal"))
            }
            MinCount(least) => once_if("MinCount", values.len() < *least),
            MaxCount(most) => once_if("MaxCount", values.len() > *most),
            MinInclusive(bound) => {
                unless("MinInclusive", &|it| number(it).is_some_and(|it| it >= *bound))
            }
            MaxExclusive(bound) => {
                unless("MaxExclusive", &|it| number(it).is_some_and(|it| it < *bound))
            }
            MaxLength(most) => unless("MaxLength", &|it| spelling(it).len() <= *most),
            StartsWithA => unless("Pattern", &|it| spelling(it).starts_with('a')),
            English => unless("LanguageIn", &|it| it.0.ends_with("@en")),
            UniqueLang => {
                once_if("UniqueLang", values.iter().filter(|it| it.0.ends_with("@en")).count() > 1)
            }
            Equals(other) => {
                (values ^ &others(other)).into_iter().map(|it| ("Equals", Some(it))).collect()
            }
            Disjoint(other) => unless("Disjoint", &|it| !others(other).contains(&it)),
            LessThan(other) => others(other)
                .into_iter()
                .flat_map(|to| unless("LessThan", &|it| is_less(it, to)))
                .collect(),
            HasValue(value) => once_if("HasValue", !values.contains(&term(value))),
            In(list) => unless("In", &|it| list.iter().any(|member| term(member) == it)),
            Closed => {
                let paths = self.properties(shape).filter_map(|it| self.shapes[it].path.as_ref());
                let allowed = paths.filter_map(|it| {
                    if let Path::Predicate(it) = it { Some(term(it)) } else { None }
                });
                let allowed = Nodes::from_iter(allowed.chain([term("a")]));
                let extra = self
                    .facts
                    .iter()
                    .filter(|it| values.contains(&it[1]) && !allowed.contains(&it[2]));
                extra.map(|it| ("Closed", Some(it[3]))).collect()
            }
            Node(inner) => unless("Node", &|it| self.conforms(*inner, it)),
            Not(inner) => unless("Not", &|it| !self.conforms(*inner, it)),
            And(all) => unless("And", &|it| met(all, it) == all.len()),
            Or(all) => unless("Or", &|it| met(all, it) > 0),
            Xone(all) => unless("Xone", &|it| met(all, it) == 1),
            Property(_) => Vec::new(),
            Qualified(inner, least, most, is_disjoint) => {
                let parents = (0..self.shapes.len())
                    .filter(|&it| *is_disjoint && self.properties(it).any(|it| it == shape));
                let constraints = parents
                    .flat_map(|it| self.properties(it))
                    .flat_map(|it| &self.shapes[it].constraints);
                let siblings = constraints
                    .filter_map(|it| if let Qualified(it, ..) = it { Some(*it) } else { None });
                let siblings = Vec::from_iter(siblings.filter(|it| it != inner));
                let count = values
                    .iter()
                    .filter(|&&it| self.conforms(*inner, it) && met(&siblings, it) == 0)
                    .count();
                [
                    once_if("QualifiedMinCount", count < *least),
                    once_if("QualifiedMaxCount", count > *most),
                ]
                .concat()
            }
        }
    }

    fn properties(&self, shape: usize) -> impl Iterator<Item = usize> {
        let constraints = self.shapes[shape].constraints.iter();
        constraints
            .filter_map(|it| if let Constraint::Property(it) = it { Some(*it) } else { None })
    }
}

fn spelling(node: Word) -> &'static str {
    node.0[1..].split(['"', '>']).next().unwrap()
}

fn number(node: Word) -> Option<i64> {
    spelling(node).parse().ok().filter(|_| node.0.contains("^^"))
}

/// Only one string without a language is drawn, so only numbers can be less than each other.
fn is_less(a: Word, b: Word) -> bool {
    number(a).zip(number(b)).is_some_and(|(a, b)| a < b)
}

pub fn facts_of(triples: impl IntoIterator<Item = entail::oxrdf::Triple>) -> Facts {
    let fact = |it: entail::oxrdf::Triple| {
        [
            naive::TRIPLE.into(),
            it.subject.to_string(),
            it.predicate.to_string(),
            it.object.to_string(),
        ]
    };
    triples.into_iter().map(|it| fact(it).iter().map(|it| naive::word(it)).collect()).collect()
}
