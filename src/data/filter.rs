//! Which of the closure's triples are shown, and in which graphs.

use std::collections::HashSet;
use std::sync::Arc;

use oxrdf::NamedNodeRef;
use oxrdf::vocab::{rdf, rdfs};

use super::{AnonymousAround, CHUNK, Delta, Deltas, Rows, Status};
use crate::Error;
use crate::term::{Dictionary, IdQuad, IdTriple, TermId, owl};

#[derive(Clone, Default)]
pub(crate) struct Filter {
    pub origin: Origin,
    pub hidden: Option<Arc<Trivial>>,
    /// Inferred triples that name one of these are hidden too.
    pub anonymous: Option<AnonymousAround>,
    pub graphs: Graphs,
}

/// Why triples are in the closure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// For either reason.
    #[default]
    Any,
    /// Some graph holds them.
    Asserted,
    /// They follow by the rules, and no graph holds them.
    Inferred,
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

impl Filter {
    /// The data without its consequences.
    pub const ASSERTED: Self = Self {
        origin: Origin::Asserted,
        hidden: None,
        anonymous: None,
        graphs: Graphs::Kept(TermId::NONE),
    };

    pub fn shows(&self, triple: IdTriple, status: Status) -> bool {
        self.graph(triple, status).is_some()
    }

    pub fn shows_named(&self) -> bool {
        self.graphs != Graphs::Merged && self.origin != Origin::Inferred
    }

    /// Those of the change that can bear on this view.
    pub fn deltas<'a>(&self, change: &'a [Deltas]) -> impl Iterator<Item = &'a [Delta]> + use<'a> {
        let shifted = change.iter().filter({
            let hides_anonymous = self.anonymous.is_some();
            move |_| hides_anonymous
        });
        change.iter().map(|it| &it.triples[..]).chain(shifted.map(|it| &it.shifted[..]))
    }

    /// One side of the change, as this view sees it.
    pub fn rows<'a>(&'a self, change: &'a [Deltas], side: Side) -> impl Rows + 'a {
        let with_named = change.iter().filter(|_| self.shows_named());
        FilteredRows {
            view: self,
            side,
            triples: self.deltas(change).flat_map(|deltas| deltas.chunks(CHUNK)).collect(),
            named: with_named.flat_map(|share| share.named.chunks(CHUNK)).collect(),
        }
    }

    /// The quad that enters or leaves the view, and its status while it is there.
    #[inline]
    pub fn side(
        &self,
        &Delta { triple, before, after }: &Delta,
        side: Side,
    ) -> Option<(IdQuad, Status)> {
        let (other, without, with) = match side {
            Side::Added => (Side::Removed, before, after),
            Side::Removed => (Side::Added, after, before),
        };
        let (graph, [subject, predicate, object]) = (self.graph_at(side, triple, with)?, triple);
        (self.graph_at(other, triple, without) != Some(graph))
            .then_some(([subject, predicate, object, graph], with))
    }

    /// Where a triple shows, leaving aside the named graphs that assert it.
    #[inline]
    pub fn graph(&self, triple: IdTriple, status: Status) -> Option<TermId> {
        self.graph_at(Side::Added, triple, status)
    }

    #[inline]
    fn graph_at(&self, side: Side, triple: IdTriple, status: Status) -> Option<TermId> {
        if status.is_hidden() && self.origin != Origin::Asserted {
            return None;
        } else if status.is_inferred() {
            let graph = if let Graphs::Kept(graph) = self.graphs { graph } else { TermId::NONE };
            let is_hidden = self.hidden.as_ref().is_some_and(|it| it.contains(triple))
                || self.anonymous.as_ref().is_some_and(|it| it.at(side).is_named_by(triple));
            return (!is_hidden && self.origin != Origin::Asserted).then_some(graph);
        }
        let is_shown = match self.graphs {
            Graphs::Merged => status.is_present(),
            Graphs::Kept(_) => status.is_in_default_graph(),
        };
        (is_shown && self.origin != Origin::Inferred).then_some(TermId::NONE)
    }
}

struct FilteredRows<'a> {
    view: &'a Filter,
    side: Side,
    triples: Vec<&'a [Delta]>,
    named: Vec<&'a [(IdQuad, bool)]>,
}

impl Rows for FilteredRows<'_> {
    fn chunks(&self) -> usize {
        self.triples.len() + self.named.len()
    }

    fn chunk(&self, index: usize, quads: &mut Vec<IdQuad>) {
        let adds = self.side == Side::Added;
        let Some(deltas) = self.triples.get(index) else {
            let named = self.named[index - self.triples.len()].iter();
            return quads.extend(named.filter(|(_, added)| *added == adds).map(|(quad, _)| quad));
        };
        quads.extend(deltas.iter().filter_map(|delta| Some(self.view.side(delta, self.side)?.0)));
    }
}

/// Inferences that hold of anything, and so tell nothing.
pub(crate) struct Trivial {
    from_empty_graph: HashSet<IdTriple, foldhash::fast::RandomState>,
    /// Of their subjects. The rules' terms come first in the dictionary, so this rules out most triples.
    last_slot: usize,
    reflexive: [TermId; 5],
    top_classes: [TermId; 2],
    rdf_type: TermId,
    sub_class_of: TermId,
    nothing: TermId,
}

impl Trivial {
    /// Without what follows from the empty graph.
    pub fn new(dictionary: &Dictionary) -> Result<Self, Error> {
        let id = |iri: NamedNodeRef<'_>| dictionary.intern(iri);
        Ok(Self {
            last_slot: 0,
            from_empty_graph: HashSet::default(),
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

    pub fn with_closure_of_nothing(self, triples: Vec<IdTriple>) -> Self {
        let last_slot = triples.iter().map(|it| it[0].slot()).max().unwrap_or(0);
        Self { last_slot, from_empty_graph: triples.into_iter().collect(), ..self }
    }

    #[inline]
    fn contains(&self, triple: IdTriple) -> bool {
        let [subject, predicate, object] = triple;
        let is_subclass = predicate == self.sub_class_of;
        (subject == object && self.reflexive.contains(&predicate))
            || ((is_subclass || predicate == self.rdf_type) && self.top_classes.contains(&object))
            || (is_subclass && subject == self.nothing)
            || (subject.slot() <= self.last_slot && self.from_empty_graph.contains(&triple))
    }
}
