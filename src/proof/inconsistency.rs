//! A way in which the data contradicts the rules.

use std::fmt;

use oxrdf::Term;

use crate::plan::RelationId;
use crate::term::Prefixes;
use crate::{Renderer, Statement};

/// A match of a rule whose head is `false`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inconsistency {
    pub(crate) rule: String,
    pub(crate) sentence: Option<&'static str>,
    pub(crate) triples: Vec<Statement>,
    pub(crate) relation: RelationId,
    pub(crate) row: Vec<Term>,
}

impl Inconsistency {
    /// The rule's name, or its place if it has none.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// What the rule says in plain words, if it is one of a profile.
    pub fn sentence(&self) -> Option<&str> {
        self.sentence
    }

    /// The triples that the rule matched, asserted or not.
    /// [`explain_inconsistency`](crate::Reasoner::explain_inconsistency) finds the asserted causes.
    pub fn triples(&self) -> &[Statement] {
        &self.triples
    }

    /// The rule's name, and the triples in Turtle syntax.
    pub fn show(&self, prefixes: &Prefixes) -> String {
        let triples = self.triples.iter().map(|triple| format!(" {} .", triple.show(prefixes)));
        format!("{}:{}", self.rule, triples.collect::<String>())
    }

    /// The rule's name, and the axioms and facts that it matched, as people read them.
    pub fn readable(&self, renderer: &Renderer) -> String {
        let axioms = renderer.axioms(&self.triples).into_iter().map(|it| it.phrase().to_string());
        format!("{}: {}", self.rule, Vec::from_iter(axioms).join("; "))
    }
}

impl fmt::Display for Inconsistency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(&Prefixes::default()))
    }
}
