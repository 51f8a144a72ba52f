//! How the closure changes, triple by triple.

use serde::{Deserialize, Serialize};

use crate::term::{HoldsTerms, IdQuad, IdTriple, Marks, TermId};

/// Why a triple is in the closure, if it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Status(pub u8);

impl Status {
    pub const IN_DEFAULT_GRAPH: u8 = 1;
    pub const IN_NAMED_GRAPH: u8 = 2;
    pub const INFERRED: u8 = 4;
    pub const HIDDEN: u8 = 8;

    pub fn of_named_quad(is_present: bool) -> Self {
        Self(if is_present { Self::IN_NAMED_GRAPH } else { 0 })
    }

    pub fn is_present(self) -> bool {
        self.0 != 0
    }

    pub fn is_in_default_graph(self) -> bool {
        self.0 & Self::IN_DEFAULT_GRAPH != 0
    }

    pub fn is_asserted(self) -> bool {
        self.is_present() && !self.is_inferred()
    }

    /// Derived, and not asserted.
    pub fn is_inferred(self) -> bool {
        self.0 & Self::INFERRED != 0
    }

    /// Only representatives are shown, and it mentions another member of a group.
    pub fn is_hidden(self) -> bool {
        self.0 & Self::HIDDEN != 0
    }

    pub fn unhidden(self) -> Self {
        Self(self.0 & !Self::HIDDEN)
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Delta {
    pub triple: IdTriple,
    pub before: Status,
    pub after: Status,
}

/// One worker's share of a change. The whole closure is the change from nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Deltas {
    pub triples: Vec<Delta>,
    /// Triples that RDF does not allow. These are complete only if the engine keeps them.
    pub generalized: Vec<Delta>,
    /// Triples that stay as they were, but name a node that has become anonymous or ceased to be.
    pub shifted: Vec<Delta>,
    /// Quads of named graphs, and whether each was added.
    pub named: Vec<(IdQuad, bool)>,
}

impl HoldsTerms for Vec<Deltas> {
    fn mark(&self, marks: &mut Marks) {
        for share in self {
            share.triples.iter().chain(&share.shifted).for_each(|delta| marks.mark(&delta.triple));
            share.named.iter().for_each(|(quad, _)| marks.mark(quad));
        }
    }
}

impl Deltas {
    #[inline]
    pub fn add(&mut self, delta: Delta) {
        if delta.before != delta.after {
            let is_legal = TermId::is_legal_triple(delta.triple);
            if is_legal { &mut self.triples } else { &mut self.generalized }.push(delta);
        }
    }
}
