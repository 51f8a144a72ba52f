//! The kinds of edit to the data.

use entail::oxrdf::{GraphNameRef, NamedNode};
use entail::{Change, Error, Format, Snapshot, Source, Statement, Transaction, Update, View};

use super::Failure;

pub(crate) enum DataEdit {
    Update(Update),
    Add(Document, Target),
    Replace(Document, Target),
    Drop(Target),
    Patch(Vec<u8>),
    /// The axiom that has this triple, from every graph.
    DeleteAxiom(Box<Statement>),
    Inverse(Change),
}

pub(crate) struct Document {
    pub text: Vec<u8>,
    pub format: Option<Format>,
    pub base: String,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Target {
    /// Each quad stays in its own graph.
    Dataset,
    DefaultGraph,
    Named(NamedNode),
}

impl Target {
    pub fn graph(&self) -> GraphNameRef<'_> {
        if let Self::Named(iri) = self { iri.into() } else { GraphNameRef::DefaultGraph }
    }

    /// Fails for a named graph that holds nothing.
    pub fn check_exists(&self, snapshot: &Snapshot) -> Result<(), Failure> {
        match self {
            Self::Named(iri)
                if snapshot.facts_matching([None; 3], Some(iri.into())).next().is_none() =>
            {
                Err(Failure::NotFound(format!("there is no graph {iri}")))
            }
            _ => Ok(()),
        }
    }
}

impl DataEdit {
    pub(super) fn cause(&self) -> &'static str {
        match self {
            Self::Update(..) => "update",
            Self::Add(..) => "add",
            Self::Replace(..) => "replace",
            Self::Drop(_) => "drop",
            Self::Patch(_) | Self::DeleteAxiom(_) => "patch",
            Self::Inverse(_) => "undo",
        }
    }

    /// Only a named graph can be missing, and there is no dropping one that is.
    pub(super) fn has_target(&self, snapshot: &Snapshot) -> Result<bool, Failure> {
        match self {
            Self::Add(_, target) | Self::Replace(_, target) => {
                Ok(target.check_exists(snapshot).is_ok())
            }
            Self::Drop(target) => target.check_exists(snapshot).map(|()| true),
            _ => Ok(true),
        }
    }

    pub(super) fn apply(self, transaction: &mut Transaction<'_>) -> Result<(), Error> {
        match self {
            Self::Update(update) => transaction.update(update),
            Self::Add(document, Target::Dataset) => transaction.load(document.source()),
            Self::Add(document, target) => {
                transaction.load_graph(target.graph(), document.source())
            }
            Self::Replace(document, target) => {
                transaction.replace_graph(target.graph(), document.source())
            }
            Self::Drop(target) => transaction.clear_graph(target.graph()),
            Self::Patch(text) => transaction.apply_patch(Source::text("patch", &text)),
            Self::DeleteAxiom(triple) => {
                let asserted = transaction.snapshot()?.with_view(View::ASSERTED);
                let triples = asserted.renderer().triples_of_axiom(&triple);
                let patterns =
                    triples.iter().map(|it| it.terms().each_ref().map(|term| Some(term.as_ref())));
                let mut quads = patterns.flat_map(|it| asserted.facts_matching(it, None));
                quads.try_for_each(|it| transaction.remove_quad(&it.to_quad()))
            }
            Self::Inverse(change) => transaction.revert(&change),
        }
    }
}

impl Document {
    fn source(&self) -> Source<'_> {
        let source = Source::text("data", &self.text).with_base_iri(&self.base);
        self.format.into_iter().fold(source, Source::with_format)
    }
}
