//! Which of the closure's triples are shown, and in which graphs.

use std::collections::HashSet;

use oxrdf::NamedNodeRef;
use oxrdf::vocab::{rdf, rdfs};

use super::{Change, Closure};
use crate::Error;
use crate::engine::{Delta, Status};
use crate::io::Rows;
use crate::term::{IdQuad, IdTriple, TermId, owl};

#[derive(Default)]
pub(crate) struct View {
    pub inferred_only: bool,
    pub hidden: Option<Trivial>,
    pub graphs: Graphs,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Graphs {
    /// Each triple once, without a graph.
    #[default]
    Merged,
    /// Asserted quads keep their graphs, and inferred triples go to this one.
    Kept(TermId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Added,
    Removed,
}

impl View {
    /// One side of the change, as this view sees it.
    pub fn rows<'a>(&'a self, change: &'a Change, side: Side) -> impl Rows + 'a {
        const CHUNK: usize = 2048;
        let shows_named = self.graphs != Graphs::Merged && !self.inferred_only;
        let shares = || change.deltas.iter();
        let with_named = shares().filter(|_| shows_named);
        ViewRows {
            view: self,
            side,
            triples: shares().flat_map(|share| share.triples.chunks(CHUNK)).collect(),
            named: with_named.flat_map(|share| share.named.chunks(CHUNK)).collect(),
        }
    }

    /// Where a triple shows, leaving aside the named graphs that assert it.
    fn graph(&self, triple: IdTriple, status: Status) -> Option<TermId> {
        if status.is_inferred() {
            let graph = if let Graphs::Kept(graph) = self.graphs { graph } else { TermId::NONE };
            return self.hidden.as_ref().is_none_or(|it| !it.contains(triple)).then_some(graph);
        }
        let is_shown = match self.graphs {
            Graphs::Merged => status.is_present(),
            Graphs::Kept(_) => status.is_in_default_graph(),
        };
        (is_shown && !self.inferred_only).then_some(TermId::NONE)
    }
}

struct ViewRows<'a> {
    view: &'a View,
    side: Side,
    triples: Vec<&'a [Delta]>,
    named: Vec<&'a [(IdQuad, bool)]>,
}

impl Rows for ViewRows<'_> {
    fn chunks(&self) -> usize {
        self.triples.len() + self.named.len()
    }

    fn chunk(&self, index: usize, quads: &mut Vec<IdQuad>) {
        let adds = self.side == Side::Added;
        let Some(deltas) = self.triples.get(index) else {
            let named = self.named[index - self.triples.len()].iter();
            return quads.extend(named.filter(|(_, added)| *added == adds).map(|(quad, _)| quad));
        };
        quads.extend(deltas.iter().filter_map(|&Delta { triple, before, after }| {
            let (without, with) = if adds { (before, after) } else { (after, before) };
            let graph = self.view.graph(triple, with)?;
            let [subject, predicate, object] = triple;
            (self.view.graph(triple, without) != Some(graph))
                .then_some([subject, predicate, object, graph])
        }));
    }
}

/// Inferences that hold of anything, and so tell nothing.
pub(crate) struct Trivial {
    from_empty_graph: HashSet<IdTriple, foldhash::fast::RandomState>,
    reflexive: [TermId; 5],
    top_classes: [TermId; 2],
    rdf_type: TermId,
    sub_class_of: TermId,
    nothing: TermId,
}

impl Trivial {
    pub fn new(of_empty_graph: &Closure) -> Result<Self, Error> {
        let id = |iri: NamedNodeRef<'_>| of_empty_graph.0.dictionary.intern(iri);
        Ok(Self {
            from_empty_graph: of_empty_graph.0.all().map(|delta| delta.triple).collect(),
            reflexive: [
                id(owl::SAME_AS)?,
                id(rdfs::SUB_CLASS_OF)?,
                id(rdfs::SUB_PROPERTY_OF)?,
                id(owl::EQUIVALENT_CLASS)?,
                id(owl::EQUIVALENT_PROPERTY)?,
            ],
            top_classes: [id(rdfs::RESOURCE)?, id(owl::THING)?],
            rdf_type: id(rdf::TYPE)?,
            sub_class_of: id(rdfs::SUB_CLASS_OF)?,
            nothing: id(owl::NOTHING)?,
        })
    }

    fn contains(&self, triple: IdTriple) -> bool {
        let [subject, predicate, object] = triple;
        let is_subclass = predicate == self.sub_class_of;
        (subject == object && self.reflexive.contains(&predicate))
            || ((is_subclass || predicate == self.rdf_type) && self.top_classes.contains(&object))
            || (is_subclass && subject == self.nothing)
            || self.from_empty_graph.contains(&triple)
    }
}
