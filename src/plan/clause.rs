//! Rules over numbers: relation ids, variable numbers and term ids.

use std::collections::BTreeSet;

use super::Test;
use crate::term::TermId;

pub(crate) type Var = usize;
pub(super) type Vars = BTreeSet<Var>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
    pub(super) const RESERVED: [&str; 4] = ["true", "triples", "path", "edge"];

    pub fn is_graph(self) -> bool {
        matches!(self, Self::TRIPLES | Self::PATHS | Self::EDGES)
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
    pub(super) const UNIT: Self = Self { relation: RelationId::UNIT, args: Vec::new() };

    pub(super) fn of_vars(relation: RelationId, vars: impl IntoIterator<Item = Var>) -> Self {
        Self { relation, args: vars.into_iter().map(Arg::Var).collect() }
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.args.iter().filter_map(|arg| arg.var())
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

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    /// The rules that this clause does work for.
    pub rules: Vec<String>,
    /// The name of each variable, by number.
    pub variables: Vec<String>,
    pub heads: Vec<Atom>,
    pub body: Vec<Atom>,
    pub tests: Vec<Test>,
}

impl Clause {
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.heads.iter().chain(&self.body)
    }

    /// Another clause for the same rule.
    pub(super) fn with(&self, heads: Vec<Atom>, body: Vec<Atom>, tests: Vec<Test>) -> Self {
        Self { rules: self.rules.clone(), variables: self.variables.clone(), heads, body, tests }
    }

    pub(super) fn new_var(&mut self, name: &str) -> Var {
        self.variables.push(name.to_owned());
        self.variables.len() - 1
    }
}
