//! Classes of terms that no built-in test can tell apart.
//!
//! A test on one term is a set of classes. That lets the engine decide it for a placeholder, and so
//! for all the triples of a shape at once.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TermClass(pub(super) u8);

impl TermClass {
    pub const IRI: Self = Self(0);
    pub const MEMBERSHIP_IRI: Self = Self(1);
    pub const BLANK: Self = Self(2);
    pub const TRIPLE: Self = Self(3);
    /// A triple term with an ill-typed literal in it, which like that literal denotes nothing.
    pub const ILL_TYPED_TRIPLE: Self = Self(4);
    pub const ILL_TYPED: Self = Self(5);
    /// A literal whose datatype is not recognised.
    pub const OPAQUE: Self = Self(6);
    /// From here on, a class is a part of the value space: see `datatype::Region`.
    pub(super) const FIRST_VALUE: u8 = 7;
    /// Added to the class of a literal that is not the canonical spelling of its value.
    pub(super) const RESPELLED: u8 = 64;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClassSet(u128);

impl ClassSet {
    pub const EMPTY: Self = Self(0);
    pub const NON_LITERALS: Self = Self::span(TermClass::IRI.0, TermClass::ILL_TYPED_TRIPLE.0);
    pub const LITERALS: Self = Self::span(TermClass::ILL_TYPED.0, 63);
    pub const NON_IRIS: Self = Self::span(TermClass::BLANK.0, 63);
    /// What RDF does not allow as a subject.
    pub const NON_SUBJECTS: Self = Self::span(TermClass::TRIPLE.0, 63);
    pub const ILL_TYPED: Self = Self::span(TermClass::ILL_TYPED_TRIPLE.0, TermClass::ILL_TYPED.0);
    /// Well-typed literals of recognised datatypes.
    pub const VALUES: Self = Self::span(TermClass::FIRST_VALUE, 63);
    pub const RESPELLED: Self = Self(u128::MAX << TermClass::RESPELLED);

    /// The classes from `first` to `last`, in any spelling.
    pub(super) const fn span(first: u8, last: u8) -> Self {
        let classes = (2_u128 << last) - (1 << first);
        Self(classes | classes << TermClass::RESPELLED)
    }

    pub const fn only(class: TermClass) -> Self {
        Self::span(class.0, class.0)
    }

    pub fn contains(self, class: TermClass) -> bool {
        self.0 >> class.0 & 1 == 1
    }

    /// With the class in any spelling.
    #[inline]
    pub fn with(self, class: TermClass) -> Self {
        Self(self.0 | Self::only(TermClass(class.0 % TermClass::RESPELLED)).0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
