//! Terms and triples as people read them: by their labels, and in OWL's Manchester syntax.
//!
//! It reads what is asserted, so that an expression looks as its author wrote it.

mod axiom;
mod form;
mod graph;
mod names;
mod phrase;
mod render;
mod resolve;

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

pub use axiom::Axiom;
pub(crate) use form::is_syntax;
use oxrdf::{NamedNodeRef, Term, Triple};
pub use phrase::{Phrase, PhrasePart};

use crate::snapshot::Indexed;
use crate::term::Prefixes;

/// Writes terms and triples for people, and reads axioms that people type. It comes from a
/// [`Snapshot`](crate::Snapshot).
///
/// A term shows as its label or its local name. No renderer gives two terms one name: it falls
/// back to a prefixed name, so use one for all that is read together.
pub struct Renderer {
    graph: graph::Graph,
    prefixes: Arc<Prefixes>,
    /// The primary subtag, in lower case.
    language: String,
    /// Those that the data may have.
    label_properties: Vec<NamedNodeRef<'static>>,
    forms: RefCell<HashMap<Term, Arc<[Arc<form::Spelled>]>>>,
    names: RefCell<names::Given>,
}

impl Renderer {
    pub(crate) fn new(index: Indexed, prefixes: Arc<Prefixes>, language: &str) -> Self {
        let (forms, names) = Default::default();
        let language = names::primary(language);
        let is_known = |it: &NamedNodeRef<'_>| index.dictionary.find((*it).into()).is_some();
        let label_properties = Self::LABEL_PROPERTIES.iter().copied().filter(is_known).collect();
        Self { graph: graph::Graph::new(index), prefixes, language, label_properties, forms, names }
    }

    /// Those of its snapshot.
    pub fn prefixes(&self) -> &Prefixes {
        &self.prefixes
    }

    /// Reads these triples as if they were asserted too. With those that a change adds or
    /// removes, it can show the change's axioms.
    #[must_use]
    pub fn with_triples(mut self, triples: impl IntoIterator<Item = Triple>) -> Self {
        triples.into_iter().for_each(|it| self.graph.add(it));
        self.label_properties = Self::LABEL_PROPERTIES.into();
        self.forms.get_mut().clear();
        self
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer").finish_non_exhaustive()
    }
}
