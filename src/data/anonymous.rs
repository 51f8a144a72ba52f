//! The blank nodes that are only syntax: class expressions, restrictions and the cells of lists.
//! Other blank nodes are individuals.

use std::sync::Arc;

use rpds::HashTrieMapSync;

use super::Side;
use crate::Error;
use crate::term::{Dictionary, IdTriple, Kind, TermId, owl};

/// The terms that show a blank node to be anonymous.
#[derive(Clone)]
pub(crate) struct Signs {
    of_subject: Vec<TermId>,
    of_object: Vec<TermId>,
    classes: Vec<TermId>,
    rdf_type: TermId,
}

impl Signs {
    pub fn new(dictionary: &Dictionary) -> Result<Self, Error> {
        const BETWEEN_CLASSES: &str =
            "rdfs:subClassOf owl:equivalentClass owl:disjointWith owl:complementOf";
        const DEFINING: &str = "rdf:first rdf:rest owl:onProperty owl:onProperties owl:intersectionOf \
            owl:unionOf owl:oneOf owl:onDatatype owl:datatypeComplementOf owl:inverseOf";
        const TO_CLASS: &str = "rdf:type rdfs:domain rdfs:range";
        let ids = |groups: &[&str]| -> Result<Vec<TermId>, Error> {
            let names = groups.iter().flat_map(|it| it.split(' '));
            names.map(|name| dictionary.intern(&owl::expanded(name))).collect()
        };
        Ok(Self {
            of_subject: ids(&[BETWEEN_CLASSES, DEFINING])?,
            of_object: ids(&[BETWEEN_CLASSES, TO_CLASS])?,
            classes: ids(&["owl:Class owl:Restriction rdfs:Class rdfs:Datatype rdf:List"])?,
            rdf_type: dictionary.intern(oxrdf::vocab::rdf::TYPE)?,
        })
    }

    /// The nodes that the triple shows to be anonymous.
    #[inline]
    pub fn marked(&self, [subject, predicate, object]: IdTriple) -> impl Iterator<Item = TermId> {
        let marks_subject = subject.kind() == Kind::Blank
            && (self.of_subject.contains(&predicate)
                || predicate == self.rdf_type && self.classes.contains(&object));
        let marks_object = object.kind() == Kind::Blank && self.of_object.contains(&predicate);
        marks_subject.then_some(subject).into_iter().chain(marks_object.then_some(object))
    }
}

/// Those of one closure, each with how many triples mark it. It is cheap to clone.
#[derive(Clone, Default)]
pub(crate) struct Anonymous(HashTrieMapSync<TermId, isize>);

impl Anonymous {
    pub fn of(nodes: impl IntoIterator<Item = TermId>) -> Self {
        let mut all = Self::default();
        for node in nodes {
            if !all.contains(node) {
                all.add_marks(node, 1);
            }
        }
        all
    }

    pub fn add_marks(&mut self, node: TermId, more: isize) {
        match self.0.get(&node).unwrap_or(&0) + more {
            0 => drop(self.0.remove_mut(&node)),
            marks => self.0.insert_mut(node, marks),
        }
    }

    pub fn contains(&self, node: TermId) -> bool {
        node.kind() == Kind::Blank && self.0.contains_key(&node)
    }

    pub fn is_named_by(&self, [subject, _, object]: IdTriple) -> bool {
        self.contains(subject) || self.contains(object)
    }
}

/// Before a change, and after it.
#[derive(Clone, Default)]
pub(crate) struct AnonymousAround(Arc<[Anonymous; 2]>);

impl AnonymousAround {
    pub fn new(before: Anonymous, after: Anonymous) -> Self {
        Self(Arc::new([before, after]))
    }

    pub fn constant(both: Anonymous) -> Self {
        Self::new(both.clone(), both)
    }

    /// Of the closure that holds the triples of this side of the change.
    pub fn at(&self, side: Side) -> &Anonymous {
        &self.0[usize::from(side == Side::Added)]
    }

    /// Whether the change hides or reveals the triple, even if that stays in the closure.
    pub fn shifts(&self, triple: IdTriple) -> bool {
        self.0[0].is_named_by(triple) != self.0[1].is_named_by(triple)
    }
}
