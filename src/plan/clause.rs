//! Rules over numbers: relation ids, variable numbers and term ids.

use std::collections::BTreeSet;

use crate::term::{ClassSet, TermId};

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

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.args.iter().filter_map(|arg| arg.var())
    }

    pub fn has(&self, var: Var) -> bool {
        self.args.contains(&Arg::Var(var))
    }

    pub(super) fn substitute(&self, mut replace: impl FnMut(Var) -> Var) -> Self {
        let args = self.args.iter().map(|&arg| arg.var().map_or(arg, |v| Arg::Var(replace(v))));
        Self { relation: self.relation, args: args.collect() }
    }
}

pub(super) fn vars_of<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> Vars {
    atoms.into_iter().flat_map(Atom::vars).collect()
}

/// Holds when the variable's term is in one of the classes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub var: Var,
    pub classes: ClassSet,
    /// What the rule called it.
    pub name: String,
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
}
