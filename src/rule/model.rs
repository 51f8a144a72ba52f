//! Rules, atoms and their arguments.

use oxrdf::{NamedNode, Term};

use super::{BuiltInRelation, BuiltInTest};
use crate::error::Location;

/// Whenever all of `body` matches and all `conditions` hold, each of `heads` holds.
/// A rule without a body states facts. One without heads says that its body must never hold.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub name: Option<String>,
    pub heads: Vec<Atom>,
    pub body: Vec<Atom>,
    pub conditions: Vec<Condition>,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    pub relation: Relation,
    pub args: Vec<Arg>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    /// The RDF graph.
    Triples,
    /// A relation private to the rules, named by a bare word.
    Helper(String),
    /// A relation private to the rules, named by an IRI.
    IriHelper(NamedNode),
    BuiltIn(BuiltInRelation),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arg {
    Variable(String),
    Constant(Term),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    Test(BuiltInTest, Vec<Arg>),
}

impl Rule {
    /// What to call the rule in plans and messages.
    pub fn label(&self) -> String {
        let Location { document, line, .. } = &self.location;
        self.name.clone().unwrap_or_else(|| format!("{document}:{line}"))
    }

    pub fn is_copy_of(&self, other: &Self) -> bool {
        (&self.name, &self.heads, &self.body, &self.conditions)
            == (&other.name, &other.heads, &other.body, &other.conditions)
    }
}

impl Atom {
    pub fn triple(subject: Arg, predicate: Arg, object: Arg) -> Self {
        Self { relation: Relation::Triples, args: vec![subject, predicate, object] }
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.args.iter().filter_map(Arg::variable)
    }
}

impl Condition {
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        let Self::Test(_, args) = self;
        args.iter().filter_map(Arg::variable)
    }

    /// The variable that this gives a value, if no atom does.
    pub fn binds(&self) -> Option<&str> {
        let Self::Test(test, args) = self;
        args.get(1).filter(|_| test.ranges_over_datatypes())?.variable()
    }
}

impl Arg {
    pub fn variable(&self) -> Option<&str> {
        match self {
            Self::Variable(name) => Some(name),
            Self::Constant(_) => None,
        }
    }
}
