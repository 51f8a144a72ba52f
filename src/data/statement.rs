//! Triples as reasoning sees them.

use std::fmt;

use oxrdf::{Term, Triple};

use crate::term::{Dictionary, IdTriple, Prefixes};

/// A triple that may have any term in any position, such as a literal as its subject.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement([Term; 3]);

impl Statement {
    pub(crate) fn new(ids: IdTriple, dictionary: &Dictionary) -> Self {
        Self(ids.map(|id| dictionary.term(id)))
    }

    /// The subject, the predicate and the object.
    pub fn terms(&self) -> &[Term; 3] {
        &self.0
    }

    /// The same as an RDF triple, if RDF allows it.
    pub fn to_triple(&self) -> Option<Triple> {
        let [subject, predicate, object] = self.0.clone();
        Triple::from_terms(subject, predicate, object).ok()
    }

    /// In Turtle syntax, without a dot.
    pub fn show(&self, prefixes: &Prefixes) -> String {
        self.0.each_ref().map(|term| prefixes.show(term)).join(" ")
    }
}

impl From<[Term; 3]> for Statement {
    fn from(terms: [Term; 3]) -> Self {
        Self(terms)
    }
}

impl From<Triple> for Statement {
    fn from(triple: Triple) -> Self {
        Self([triple.subject.into(), triple.predicate.into(), triple.object])
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [subject, predicate, object] = &self.0;
        write!(f, "{subject} {predicate} {object}")
    }
}
