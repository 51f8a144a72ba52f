//! The layout of a term id: 3 bits of kind, and 29 bits for the term's slot in the dictionary.

use serde::{Deserialize, Serialize};

use super::TermClass;

const KIND_SHIFT: u32 = 29;
const SLOTS: usize = 1 << KIND_SHIFT;

/// What an id stands for. Read from the id, so no dictionary look-up is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Not an RDF term: a marker or a placeholder.
    Internal,
    Iri,
    /// One of the IRIs `rdf:_1`, `rdf:_2` and so on.
    MembershipIri,
    Blank,
    Literal,
    /// A literal whose value has another, canonical spelling.
    RespelledLiteral,
    /// The value of some literals, where no literal can stand for it.
    BareValue,
    /// A triple as a term, which no rule looks into.
    Triple,
}

/// Which term of a triple a placeholder stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Position {
    Subject = 1,
    Object = 2,
}

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct TermId(u32);

pub(crate) type IdTriple = [TermId; 3];

/// A triple and its graph.
pub(crate) type IdQuad = [TermId; 4];

impl TermId {
    /// No term: the default graph, a wildcard or an unused column. Sorts before every other id.
    pub const NONE: Self = Self(0);
    /// In place of a graph: the triple was derived by a rule.
    pub const DERIVED: Self = Self(1);
    /// In place of a graph: the triple was derived by a transitivity rule.
    pub const PATH: Self = Self(2);
    /// In place of a graph: the triple was derived by a rule that only restates two others.
    pub const ECHO: Self = Self(3);
    /// In place of a graph: the triple mentions a term that has a representative, so it is not shown.
    pub const HIDDEN: Self = Self(4);
    /// In place of a graph: the triple links such a term to its representative, and is shown.
    pub const LINK: Self = Self(5);

    pub(super) fn new(kind: Kind, slot: usize) -> Option<Self> {
        (slot < SLOTS).then_some(Self((kind as u32) << KIND_SHIFT | slot as u32))
    }

    /// Where the ids of a kind start in their order.
    pub fn first_of(kind: Kind) -> Self {
        Self((kind as u32) << KIND_SHIFT)
    }

    /// Stands for any term of `class` at `position` of a triple.
    #[inline]
    pub fn placeholder(position: Position, class: TermClass) -> Self {
        Self((position as u32) << 8 | u32::from(class.0))
    }

    #[inline]
    pub fn as_placeholder(self) -> Option<(Position, TermClass)> {
        let position = match self.0 >> 8 {
            1 => Position::Subject,
            2 => Position::Object,
            _ => return None,
        };
        Some((position, TermClass(self.0 as u8)))
    }

    #[inline]
    pub fn is_placeholder(self) -> bool {
        self.as_placeholder().is_some()
    }

    #[inline]
    pub fn kind(self) -> Kind {
        match self.0 >> KIND_SHIFT {
            0 => Kind::Internal,
            1 => Kind::Iri,
            2 => Kind::MembershipIri,
            3 => Kind::Blank,
            4 => Kind::Literal,
            5 => Kind::RespelledLiteral,
            6 => Kind::BareValue,
            _ => Kind::Triple,
        }
    }

    #[inline]
    pub fn is_iri(self) -> bool {
        matches!(self.kind(), Kind::Iri | Kind::MembershipIri)
    }

    #[inline]
    pub fn is_literal(self) -> bool {
        matches!(self.kind(), Kind::Literal | Kind::RespelledLiteral)
    }

    /// Whether RDF allows this triple. Reasoning also runs over those it does not.
    #[inline]
    pub fn is_legal_triple([subject, predicate, _]: IdTriple) -> bool {
        (subject.is_iri() || subject.kind() == Kind::Blank) && predicate.is_iri()
    }

    #[inline]
    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline]
    pub fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn slot(self) -> usize {
        self.0 as usize % SLOTS
    }
}
