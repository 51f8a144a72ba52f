//! Reads the constraints of SHACL Core, each into the rows that `constraints.dlog` has a rule for.

use oxrdf::{Literal, Term};

use super::effects::Effect::{self, Breaks, Either, Mends};
use super::effects::Read;
use super::graph::{Checked, Node};
use super::shape::{Inner, Reading};
use crate::rule::{Check, Detail, Path};
use crate::term::function::Pattern;
use crate::term::sh;

/// The parameters that a shape may have only once.
const SINGLE: &str = "datatype nodeKind minCount maxCount minExclusive minInclusive maxExclusive \
    maxInclusive minLength maxLength pattern languageIn in qualifiedValueShape";
const OF_PROPERTY_SHAPES: &str =
    "minCount maxCount lessThan lessThanOrEquals uniqueLang qualifiedValueShape";

/// Each with what it allows: an IRI, a blank node, a literal.
const NODE_KINDS: [(&str, &str, [bool; 3]); 6] = [
    ("IRI", "an IRI", [true, false, false]),
    ("BlankNode", "a blank node", [false, true, false]),
    ("Literal", "a literal", [false, false, true]),
    ("BlankNodeOrIRI", "a blank node or an IRI", [true, true, false]),
    ("BlankNodeOrLiteral", "a blank node or a literal", [false, true, true]),
    ("IRIOrLiteral", "an IRI or a literal", [true, false, true]),
];

/// Parameters whose relation has their name, each with what it says of a value that fails.
const BOUNDS: [(&str, &str); 4] = [
    ("minExclusive", "is not greater than"),
    ("minInclusive", "is not at least"),
    ("maxExclusive", "is not less than"),
    ("maxInclusive", "is not at most"),
];
const LENGTHS: [(&str, &str); 2] = [("minLength", "at least"), ("maxLength", "at most")];
const PAIRS: [(&str, &str, Effect); 4] = [
    ("equals", "is not shared with", Either),
    ("disjoint", "is also a value of", Breaks),
    ("lessThan", "is not less than a value of", Breaks),
    ("lessThanOrEquals", "is not at most a value of", Breaks),
];

impl Reading<'_, '_> {
    pub fn core_constraints(&mut self) -> Checked<()> {
        for name in self.graph.names_at(self.node) {
            let (values, is_among) = (self.graph.values(self.node, name), |list: &str| {
                list.split_whitespace().any(|it| it == name)
            });
            if values.len() > 1 && is_among(SINGLE) {
                self.doubt(format!("sh:{name} may have only one value; each is checked"));
            }
            if self.shape.path.is_none() && is_among(OF_PROPERTY_SHAPES) {
                self.doubt(format!(
                    "sh:{name} needs an sh:path; the focus node is taken as the one value"
                ));
            }
            for value in values {
                self.test_of_terms(name, value)?;
                self.test_of_all_values(name, value)?;
                self.test_by_shapes(name, value)?;
                self.clause.is_conjunction = ["property", "node", "and"].contains(&name);
                self.end_clause();
            }
        }
        Ok(())
    }

    /// Adds a constraint, and a row that starts with its number and the shape.
    fn require(
        &mut self,
        (name, table): (&str, &'static str),
        effect: Effect,
        description: String,
        rest: impl IntoIterator<Item = Term>,
    ) -> Term {
        let number = self.constraint(&(name[..1].to_uppercase() + &name[1..]), effect, description);
        self.add(table, [number.clone(), self.id.clone()].into_iter().chain(rest));
        number
    }

    /// Those that look at each value alone.
    fn test_of_terms(&mut self, name: &str, value: Node) -> Checked<()> {
        let graph = self.graph;
        let (shown, term) = (|| graph.brief(value), || graph.term(value));
        let mut require = |table, fault: String, rest: Vec<Term>| {
            self.require((name, table), Breaks, format!("The value {fault}"), rest)
        };
        match name {
            "class" => {
                if graph.is_list(graph.resource(value, name)?) {
                    return Err("the value of sh:class must be one class; use sh:or".into());
                }
                require("class", format!("is not an instance of {}", shown()), vec![term()]);
                self.add("wanted", [term()]);
                self.clause.reads.push((Read::Instances(value), Mends));
                if !value.is_iri() {
                    self.doubt("the value of sh:class must be an IRI");
                }
            }
            "datatype" => {
                let fault = format!("is not a valid literal of {}", shown());
                require("datatype", fault, vec![graph.iri(value, name)?.into()]);
            }
            "nodeKind" => {
                let kind = NODE_KINDS.iter().find(|it| term() == sh::iri(it.0).into());
                let (_, wanted, allows) = kind.ok_or(format!("{} is not a node kind", shown()))?;
                require(
                    "nodeKind",
                    format!("is not {wanted}"),
                    allows.map(|it| Literal::from(it).into()).into(),
                );
            }
            "pattern" => {
                let flags = graph.value(self.node, "flags")?.map(|it| graph.string(it, "flags"));
                let (pattern, flags) =
                    (graph.string(value, name)?, flags.transpose()?.unwrap_or_default());
                Pattern::new(&pattern, &flags).map_err(|bad| {
                    format!("the regular expression {} cannot be used: {}", shown(), bad.reason)
                })?;
                let row = vec![term(), Literal::from(flags).into()];
                self.require(
                    (name, "pattern"),
                    Breaks,
                    format!("The value does not match {}", shown()),
                    row,
                );
            }
            "in" => {
                let number = require("among", format!("is not one of {}", shown()), Vec::new());
                for member in graph.list(value, name)? {
                    self.add("listed", [number.clone(), graph.term(member)]);
                }
            }
            "languageIn" => {
                let number =
                    require("among", format!("has none of the languages {}", shown()), Vec::new());
                for member in graph.list(value, name)? {
                    let range = Literal::from(graph.string(member, name)?).into();
                    self.add("language", [number.clone(), self.id.clone(), range]);
                }
            }
            _ if let Some(&(table, fault)) = BOUNDS.iter().find(|it| it.0 == name) => {
                require(
                    table,
                    format!("{fault} {}", shown()),
                    vec![graph.literal(value, name)?.into()],
                );
            }
            _ if let Some(&(table, bound)) = LENGTHS.iter().find(|it| it.0 == name) => {
                let length = graph.count(value, name)?;
                let fault = format!("does not have {bound} {}", counted(length, "character"));
                require(table, fault, vec![Literal::from(length).into()]);
            }
            _ => {}
        }
        Ok(())
    }

    /// Those that look at the values together, or at other triples of the nodes.
    fn test_of_all_values(&mut self, name: &str, value: Node) -> Checked<()> {
        let graph = self.graph;
        match name {
            "minCount" | "maxCount" => {
                let (bound, is_least) = (graph.count(value, name)?, name == "minCount");
                let (effect, description) = describe_count(bound, is_least, "");
                match (is_least, bound) {
                    (true, 0) => {}
                    (true, 1) => _ = self.require((name, "someValue"), effect, description, []),
                    (false, 0) => _ = self.require((name, "noValue"), effect, description, []),
                    _ => {
                        let counter = self.fresh_id();
                        self.add("countsValues", [counter.clone(), self.id.clone()]);
                        let table = if is_least { "atLeast" } else { "atMost" };
                        self.require(
                            (name, table),
                            effect,
                            description,
                            [counter, Literal::from(bound).into()],
                        );
                    }
                }
            }
            "hasValue" => {
                let description = format!("The value {} is missing", graph.brief(value));
                self.require((name, "hasValue"), Mends, description, [graph.term(value)]);
                if let Some(Path::Predicate(it)) = &self.shape.path {
                    self.clause.reads = vec![(Read::Value(it.clone(), graph.term(value)), Mends)];
                }
            }
            "uniqueLang" if graph.is_true(self.node, name)? => {
                self.require(
                    (name, "uniqueLang"),
                    Breaks,
                    "Two values have the same language".into(),
                    [],
                );
            }
            "closed" if graph.is_true(self.node, name)? => self.closed()?,
            _ if let Some(&(table, fault, effect)) = PAIRS.iter().find(|it| it.0 == name) => {
                let other = graph.iri(value, name)?;
                let description = format!("The value {fault} {}", graph.brief(value));
                self.require((name, table), effect, description, [other.clone().into()]);
                self.add("reads", [other.clone().into()]);
                self.clause.reads.push((Read::Predicate(other), effect));
            }
            _ => {}
        }
        Ok(())
    }

    fn closed(&mut self) -> Checked<()> {
        let (graph, name) = (self.graph, "ignoredProperties");
        let check = Check {
            component: sh::iri("ClosedConstraintComponent"),
            description: "The shape is closed, and does not allow this property".into(),
            detail: Detail::Predicate,
            ..self.model()
        };
        let number = self.add_check(check, Breaks);
        self.add("closed", [number.clone(), self.id.clone()]);
        self.clause.reads.push((Read::Anything, Breaks));
        let ignored = graph.value(self.node, name)?.map(|it| graph.list(it, name)).transpose()?;
        for property in ignored.into_iter().flatten() {
            self.add("allowed", [number.clone(), graph.iri(property, name)?.into()]);
        }
        for path in
            graph.values(self.node, "property").into_iter().flat_map(|it| graph.values(it, "path"))
        {
            if let Ok(Path::Predicate(property)) = graph.path(path) {
                self.add("allowed", [number.clone(), property.into()]);
            }
        }
        Ok(())
    }

    fn test_by_shapes(&mut self, name: &str, value: Node) -> Checked<()> {
        let graph = self.graph;
        let conforms = |how: &str| format!("The value {how} {}", graph.brief(value));
        match name {
            "property" => {
                if !graph.has(graph.resource(value, name)?, "path") {
                    self.doubt(format!("its sh:property {} has no sh:path", graph.brief(value)));
                }
                self.shape.properties.push(value);
                self.clause.inner.push(Inner { node: value, effect: Mends, needs_all: false });
                self.clause.read_path(self.shape.path.as_ref(), Breaks);
            }
            "node" => {
                let inner = self.inner(value, name, Mends, false)?;
                self.require((name, "requires"), Breaks, conforms("does not conform to"), [inner]);
            }
            "not" => {
                let inner = self.inner(value, name, Breaks, true)?;
                self.require((name, "forbids"), Breaks, conforms("must not conform to"), [inner]);
            }
            "and" => {
                let number = self.constraint("And", Breaks, conforms("does not conform to all of"));
                for member in graph.list(value, name)? {
                    let inner = self.inner(member, name, Mends, false)?;
                    self.add("requires", [number.clone(), self.id.clone(), inner]);
                }
            }
            "or" => {
                let mut last = None;
                for member in graph.list(value, name)? {
                    let (inner, step) = (self.inner(member, name, Mends, false)?, self.fresh_id());
                    let table = if last.is_some() { "nextChoice" } else { "firstChoice" };
                    self.add(table, last.replace(step.clone()).into_iter().chain([step, inner]));
                }
                // With no choice at all, a value fails as it would an empty `sh:in`.
                let table = if last.is_some() { "lastChoice" } else { "among" };
                self.require((name, table), Breaks, conforms("conforms to none of"), last);
            }
            "xone" => {
                let description = conforms("does not conform to exactly one of");
                let number = self.require((name, "exactlyOne"), Breaks, description, []);
                for member in graph.list(value, name)? {
                    let (inner, place) = (self.inner(member, name, Either, true)?, self.fresh_id());
                    self.add("choice", [number.clone(), self.id.clone(), place, inner]);
                }
            }
            "qualifiedValueShape" => self.qualified(value)?,
            "expression" => {
                let own = graph.literals(value, "message")?;
                let model = self.model();
                let check = Check {
                    component: sh::iri("ExpressionConstraintComponent"),
                    source_constraint: Some(graph.term(value)),
                    description: "The expression is not true of the value".into(),
                    messages: if own.is_empty() { model.messages.clone() } else { own },
                    ..model
                };
                let number = self.add_check(check, Breaks);
                self.add("isQuery", [number.clone()]);
                let is_path = |&it: &Node| graph.names_at(it) == ["path"];
                let effect =
                    if graph.values(value, "exists").iter().any(is_path) { Mends } else { Either };
                for path in graph.values_within(value, "path") {
                    self.clause.read_path(Some(&graph.path(path)?), effect);
                }
                self.shape.expressions.push((number, value));
            }
            _ => {}
        }
        Ok(())
    }

    fn qualified(&mut self, value: Node) -> Checked<()> {
        let (graph, counter, mut is_counted) = (self.graph, self.fresh_id(), false);
        for (name, table) in [("qualifiedMinCount", "atLeast"), ("qualifiedMaxCount", "atMost")] {
            let bound =
                graph.value(self.node, name)?.map(|it| graph.count(it, name)).transpose()?;
            let Some(bound) = bound.filter(|&it| it > 0 || table == "atMost") else { continue };
            let kind = format!(" of the shape {}", graph.brief(value));
            let (effect, description) = describe_count(bound, table == "atLeast", &kind);
            self.require(
                (name, table),
                effect,
                description,
                [counter.clone(), Literal::from(bound).into()],
            );
            let inner = self.inner(value, "qualifiedValueShape", effect, true)?;
            self.add("countsQualified", [counter.clone(), self.id.clone(), inner]);
            is_counted = true;
        }
        if is_counted && graph.is_true(self.node, "qualifiedValueShapesDisjoint")? {
            let parents = self.compiler.parents.get(&self.node).into_iter().flatten();
            let properties = parents.flat_map(|&it| graph.values(it, "property"));
            let siblings =
                graph.sorted(properties.flat_map(|it| graph.values(it, "qualifiedValueShape")));
            for sibling in siblings.into_iter().filter(|&it| it != value) {
                let sibling = self.inner(sibling, "qualifiedValueShape", Either, true)?;
                self.add("sibling", [counter.clone(), self.id.clone(), sibling]);
            }
        }
        Ok(())
    }

    fn inner(&mut self, node: Node, name: &str, effect: Effect, needs_all: bool) -> Checked<Term> {
        self.clause.inner.push(Inner { node: self.graph.resource(node, name)?, effect, needs_all });
        Ok(self.compiler.id(node))
    }
}

/// With the effect of one more value.
fn describe_count(bound: u64, is_least: bool, kind: &str) -> (Effect, String) {
    let values = counted(bound, "value");
    match (is_least, bound) {
        (true, 1) => (Mends, format!("There is no value{kind}")),
        (true, _) => (Mends, format!("There are fewer than {values}{kind}")),
        (false, 0) => (Breaks, format!("There may be no value{kind}")),
        (false, 1) => (Breaks, format!("There is more than 1 value{kind}")),
        (false, _) => (Breaks, format!("There are more than {values}{kind}")),
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
