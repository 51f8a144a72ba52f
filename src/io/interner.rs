//! A reader's way into the dictionary. It keeps the blank nodes of one document apart from others.

use std::fmt::Write as _;

use oxrdf::{GraphNameRef, QuadRef, TermRef};

use crate::Error;
use crate::term::{Dictionary, IdQuad, Staging, TermId};

/// What goes before the labels of a document's blank nodes.
#[derive(Clone)]
pub(crate) struct BlankScope(String);

impl BlankScope {
    /// Labels stay as they are.
    pub const GLOBAL: Self = Self(String::new());

    pub fn document(number: usize) -> Self {
        Self(format!("f{number}_"))
    }
}

/// The ids that it returns are provisional, until `publish` replaces them.
pub(super) struct Interner<'a> {
    dictionary: &'a Dictionary,
    blanks: BlankScope,
    pub staging: Staging,
    text: String,
}

impl<'a> Interner<'a> {
    pub fn new(dictionary: &'a Dictionary, blanks: BlankScope) -> Self {
        Self { dictionary, blanks, staging: Staging::default(), text: String::new() }
    }

    pub fn publish(&mut self, mut quads: Vec<IdQuad>) -> Result<Vec<IdQuad>, Error> {
        self.staging.publish(&mut quads, self.dictionary)?;
        Ok(quads)
    }

    pub fn blank(&mut self, label: &str) -> Result<TermId, Error> {
        self.text.clear();
        self.text.extend(["_:", &self.blanks.0, label]);
        self.staging.intern_text(&self.text)
    }

    /// The document's nth node without a label. No label can give the same text.
    pub fn anonymous(&mut self, number: usize) -> Result<TermId, Error> {
        self.staging.intern_text(&format!("_:{}n{number}", self.blanks.0.trim_end_matches('_')))
    }

    pub fn term(&mut self, term: TermRef<'_>) -> Result<TermId, Error> {
        self.text.clear();
        match term {
            TermRef::BlankNode(node) => return self.blank(node.as_str()),
            TermRef::NamedNode(node) => self.text.extend(["<", node.as_str(), ">"]),
            TermRef::Literal(literal) => drop(write!(self.text, "{literal}")),
        }
        self.staging.intern_text(&self.text)
    }
}

pub(crate) fn map_quad(
    quad: QuadRef<'_>,
    mut id: impl FnMut(TermRef<'_>) -> Result<TermId, Error>,
) -> Result<IdQuad, Error> {
    Ok([
        id(quad.subject.into())?,
        id(quad.predicate.into())?,
        id(quad.object)?,
        match quad.graph_name {
            GraphNameRef::DefaultGraph => TermId::NONE,
            GraphNameRef::NamedNode(node) => id(node.into())?,
            GraphNameRef::BlankNode(node) => id(node.into())?,
        },
    ])
}
