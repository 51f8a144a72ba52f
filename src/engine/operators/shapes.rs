//! Reasoning about shapes instead of triples.
//!
//! A triple's *shape* is the triple with placeholders for its subject and object; for `rdf:type`,
//! the class stays. Shape steps run on each shape that occurs, to a fixed point. That yields the
//! shape's *templates*: all that follows from any one triple of it.

use crate::engine::program::Program;
use crate::engine::store::triples::{Key, Val};
use crate::term::{IdTriple, Position, TermId};

/// The triples of one predicate, or for `rdf:type` of one class. They are neighbours in a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Range {
    /// `NONE` stands for every class, or else for every triple.
    pub term: TermId,
    pub is_class: bool,
}

impl Range {
    pub const EVERY_TRIPLE: Self = Self { term: TermId::NONE, is_class: false };
    pub const EVERY_CLASS: Self = Self { term: TermId::NONE, is_class: true };

    pub fn of((predicate, object): Key, rdf_type: TermId) -> Self {
        let is_class = predicate == rdf_type;
        Self { term: if is_class { object } else { predicate }, is_class }
    }

    /// Holds all triples that can match. `NONE` is a term that is not known.
    pub fn around(key: Key, program: &Program) -> Self {
        let range = Self::of(key, program.plan.rdf_type);
        if program.has_spellings(range.term) { Self { term: TermId::NONE, ..range } } else { range }
    }

    pub fn first_key(self, rdf_type: TermId) -> Key {
        if self.is_class { (rdf_type, self.term) } else { (self.term, TermId::NONE) }
    }

    /// The first key after the range.
    pub fn end(self, rdf_type: TermId) -> Key {
        Self { term: TermId::from_bits(self.term.bits() + 1), ..self }.first_key(rdf_type)
    }
}

/// With a range's term, this makes a shape. It fits a column, and is never a term of the dictionary.
///
/// | bits | content |
/// | --- | --- |
/// | 0-9, 10-19 | the placeholders for subject and object |
/// | 20-21 | the source |
/// | 22-24 | the flags below |
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Traits(u32);

impl Traits {
    const IS_CLASS: u32 = 1 << 22;
    /// The shape is one of paths, and the same steps lead from each of a path's edges. So what the
    /// template gives for the path is, or follows by transitivity from, what it gives for the edges.
    const FOLLOWS_FROM_EDGES: u32 = 1 << 23;
    /// In a demand: it is for the stored triples of all shapes in the range.
    const ALL_STORED: u32 = 1 << 24;

    /// The part that all triples of a key share.
    #[inline]
    pub fn of_key((_, object): Key, range: Range, program: &Program) -> Self {
        let placeholder = || TermId::placeholder(Position::Object, program.class(object));
        Self(if range.is_class { Self::IS_CLASS } else { placeholder().bits() << 10 })
    }

    /// Derived and asserted triples have separate shapes. Else asserting one triple could move all
    /// the derived ones of its shape to an earlier round, and redo their work.
    #[inline]
    pub fn with_val(self, (subject, source): Val, program: &Program) -> Self {
        let source = if source <= TermId::ECHO { source } else { TermId::NONE };
        let subject = TermId::placeholder(Position::Subject, program.class(subject));
        Self(self.0 | subject.bits() | source.bits() << 20)
    }

    pub fn of_all_stored(range: Range) -> Self {
        Self(Self::ALL_STORED | if range.is_class { Self::IS_CLASS } else { 0 })
    }

    pub fn from_column(column: TermId) -> Self {
        Self(column.bits())
    }

    pub fn column(self) -> TermId {
        TermId::from_bits(self.0)
    }

    pub fn is_class(self) -> bool {
        self.0 & Self::IS_CLASS != 0
    }

    pub fn is_of_all_stored(self) -> bool {
        self.0 & Self::ALL_STORED != 0
    }

    fn source(self) -> TermId {
        TermId::from_bits(self.0 >> 20 & 3)
    }

    /// The edges of an `rdf:type` path have other shapes than the path, so it does not count.
    pub fn is_of_paths(self) -> bool {
        self.source() == TermId::PATH && !self.is_class()
    }

    pub fn is_of_echoes(self) -> bool {
        self.source() == TermId::ECHO
    }

    pub fn follows_from_edges(self) -> bool {
        self.0 & Self::FOLLOWS_FROM_EDGES != 0
    }

    pub fn following_from_edges(self, does: bool) -> Self {
        Self(self.0 & !Self::FOLLOWS_FROM_EDGES | if does { Self::FOLLOWS_FROM_EDGES } else { 0 })
    }

    /// The template that stands for the shape's triples themselves.
    pub fn own_template(self, term: TermId, rdf_type: TermId) -> IdTriple {
        let [subject, object] = [0, 10].map(|shift| TermId::from_bits(self.0 >> shift & 0x3FF));
        if self.is_class() { [subject, rdf_type, term] } else { [subject, term, object] }
    }
}

/// Which of a triple's terms a template depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Uses {
    Neither,
    Subject,
    Object,
    Both,
}

impl Uses {
    pub fn of(template: IdTriple) -> Self {
        let has = |position| {
            template.iter().any(|term| term.as_placeholder().is_some_and(|it| it.0 == position))
        };
        match (has(Position::Subject), has(Position::Object)) {
            (true, true) => Self::Both,
            (true, false) => Self::Subject,
            (false, true) => Self::Object,
            (false, false) => Self::Neither,
        }
    }
}

/// Whether all triples that the template gives have one shape, so that shape steps can go on from it.
pub(super) fn has_one_shape([_, predicate, object]: IdTriple, rdf_type: TermId) -> bool {
    !(predicate.is_placeholder() || (predicate == rdf_type && object.is_placeholder()))
}

/// The template with its placeholders replaced by a triple's subject and object.
#[inline]
pub(super) fn fill(template: IdTriple, [subject, object]: [TermId; 2]) -> IdTriple {
    template.map(|term| match term.as_placeholder() {
        Some((Position::Subject, _)) => subject,
        Some((Position::Object, _)) => object,
        None => term,
    })
}
