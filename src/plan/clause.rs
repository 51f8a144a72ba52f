//! Rules over numbers: relation ids, variable numbers and term ids.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Test;
use crate::error::Location;
use crate::rule::{AggregateFunction, is_rule_parameter};
use crate::term::TermId;

pub(crate) type Var = usize;
pub(super) type Vars = BTreeSet<Var>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct RelationId(pub u32);

impl RelationId {
    /// One empty row, always. It is the schema atom of a step that needs no schema.
    pub const UNIT: Self = Self(0);
    /// The graph.
    pub const TRIPLES: Self = Self(1);
    /// In a head: triples that only shorten a path of other triples.
    pub const PATHS: Self = Self(2);
    /// In a body: enough of the graph that transitivity gives the rest.
    pub const EDGES: Self = Self(3);
    /// In a head: triples that only restate two others. See `echoes`.
    pub const ECHOES: Self = Self(4);
    /// In a body: the graph without its echoes.
    pub const ORIGINALS: Self = Self(5);
    /// In a body: only the asserted triples, and the rules' own facts.
    pub const ASSERTED: Self = Self(6);
    /// In a head: triples that no scan needs. In a body: the graph with those.
    pub const RESULTS: Self = Self(7);
    /// In a head: what holds of a representative, said of another member of its group.
    pub const COPIES: Self = Self(8);
    /// In a head: triples about a member that are not shown, and the links to members that are.
    pub const HIDDEN: Self = Self(9);
    pub const LINKS: Self = Self(10);
    /// A shape in two columns, then a triple with placeholders that follows from any one triple of
    /// that shape.
    pub const TEMPLATES: Self = Self(11);
    pub(super) const RESERVED: [&str; 12] = [
        "true", "triples", "path", "edge", "echo", "original", "asserted", "result", "copy",
        "hidden", "link", "template",
    ];

    pub fn is_graph(self) -> bool {
        (Self::TRIPLES..=Self::LINKS).contains(&self)
    }

    /// Whether it is the graph as rules both read and write it.
    pub fn is_shared_graph(self) -> bool {
        (Self::TRIPLES..=Self::ORIGINALS).contains(&self)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arg {
    Var(Var),
    Const(TermId),
}

impl Arg {
    pub fn resolve(self, bindings: &[TermId]) -> TermId {
        match self {
            Self::Var(var) => bindings[var],
            Self::Const(term) => term,
        }
    }

    pub(super) fn substitute(self, replace: impl FnOnce(Var) -> Var) -> Self {
        self.var().map_or(self, |var| Self::Var(replace(var)))
    }

    pub fn var(self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(var),
            Self::Const(_) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    pub relation: RelationId,
    pub args: Vec<Arg>,
}

impl Atom {
    pub const UNIT: Self = Self { relation: RelationId::UNIT, args: Vec::new() };

    pub(super) fn of_vars(relation: RelationId, vars: impl IntoIterator<Item = Var>) -> Self {
        Self { relation, args: vars.into_iter().map(Arg::Var).collect() }
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.args.iter().filter_map(|arg| arg.var())
    }

    /// What the engine stores. A row needs a column to be counted, so an empty atom gets one.
    pub fn columns(&self) -> &[Arg] {
        if self.args.is_empty() { &[Arg::Const(TermId::NONE)] } else { &self.args }
    }

    pub fn is_about_class(&self, rdf_type: TermId) -> bool {
        self.relation.is_graph() && self.args[1] == Arg::Const(rdf_type)
    }

    /// The variable that stands for a triple atom's predicate or class.
    pub(super) fn shape_var(&self, rdf_type: TermId) -> Option<Var> {
        let position = if self.is_about_class(rdf_type) { 2 } else { 1 };
        self.relation.is_graph().then(|| self.args[position].var())?
    }

    pub fn has(&self, var: Var) -> bool {
        self.args.contains(&Arg::Var(var))
    }

    pub(super) fn substitute(&self, mut replace: impl FnMut(Var) -> Var) -> Self {
        let args = self.args.iter().map(|arg| arg.substitute(&mut replace));
        Self { relation: self.relation, args: args.collect() }
    }
}

pub(super) fn vars_of<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> Vars {
    atoms.into_iter().flat_map(Atom::vars).collect()
}

/// Groups the rows of a clause's one body atom by their first `keys` columns. The head has those
/// columns, then the results.
#[derive(Clone, Debug)]
pub(crate) struct Aggregation {
    pub keys: usize,
    /// See `rule::Manner`.
    pub is_exact: bool,
    /// Each with whether it takes distinct values, and its column unless it counts rows.
    pub results: Vec<(AggregateFunction, bool, Option<usize>)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Clause {
    pub location: Arc<Location>,
    /// The rules that this clause does work for.
    pub rules: Vec<String>,
    /// The name of each variable, by number.
    pub variables: Vec<String>,
    pub heads: Vec<Atom>,
    pub body: Vec<Atom>,
    /// In an order in which each has its inputs.
    pub tests: Vec<Test>,
    /// Atoms over helper relations, with no variables of their own.
    pub negated: Vec<Atom>,
    pub aggregation: Option<Aggregation>,
    /// In a loop that also derives what the clause negates or aggregates, it waits for all clauses
    /// of lower strata. Stratum 0 waits for nothing.
    pub stratum: u64,
    /// For a seal that serves defaults.
    pub role: Option<super::Role>,
    /// See `rule::Manner` for these five. Only `strata` reads the last three.
    pub is_exact: bool,
    pub restates: bool,
    pub is_ordered: bool,
    pub default_for: Vec<TermId>,
    pub without: Option<TermId>,
    /// Not part of a built-in profile.
    pub is_users: bool,
    /// Part of a recursion that gains from reasoning on shapes.
    pub is_shapely: bool,
}

impl Clause {
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.heads.iter().chain(&self.body)
    }

    pub fn sentence(&self) -> Option<&'static str> {
        crate::rule::sentence(&self.rules[0]).filter(|_| !self.is_users)
    }

    /// Another clause for the same rule.
    pub(super) fn with(&self, heads: Vec<Atom>, body: Vec<Atom>, tests: Vec<Test>) -> Self {
        let Self { location, rules, variables, stratum, is_exact, is_users, .. } = self;
        let (location, rules, variables) = (Arc::clone(location), rules.clone(), variables.clone());
        Self {
            location,
            rules,
            variables,
            heads,
            body,
            tests,
            stratum: *stratum,
            is_exact: *is_exact,
            is_users: *is_users,
            ..Self::default()
        }
    }

    /// Where it stands for many rules, the variables that are constants in each.
    pub(super) fn parameters(&self) -> Vars {
        (0..self.variables.len()).filter(|&var| is_rule_parameter(&self.variables[var])).collect()
    }

    pub(super) fn is_monotone(&self) -> bool {
        self.negated.is_empty() && self.aggregation.is_none()
    }

    pub(super) fn is_fact(&self) -> bool {
        self.body.is_empty() && self.tests.is_empty() && self.is_monotone()
    }

    pub(super) fn new_var(&mut self, name: &str) -> Var {
        self.variables.push(name.to_owned());
        self.variables.len() - 1
    }
}
