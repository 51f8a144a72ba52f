//! Classes of terms that no built-in test can tell apart.
//!
//! A test on one term is a set of classes. That lets the engine decide it for a placeholder, and so
//! for all the triples of a shape at once.

use super::{Kind, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TermClass(pub(super) u8);

impl TermClass {
    pub const IRI: Self = Self(0);
    pub const MEMBERSHIP_IRI: Self = Self(1);
    pub const BLANK: Self = Self(2);
    pub const LITERAL: Self = Self(3);

    pub fn of(term: TermId) -> Self {
        match term.kind() {
            Kind::Internal => term.as_placeholder().map_or(Self::IRI, |(_, class)| class),
            Kind::Iri => Self::IRI,
            Kind::MembershipIri => Self::MEMBERSHIP_IRI,
            Kind::Blank => Self::BLANK,
            Kind::Literal => Self::LITERAL,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClassSet(u64);

impl ClassSet {
    pub fn only(class: TermClass) -> Self {
        Self(1 << class.0)
    }

    pub fn contains(self, class: TermClass) -> bool {
        self.0 >> class.0 & 1 == 1
    }
}
