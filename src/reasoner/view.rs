//! Which of a closure's triples are shown, and how.

use crate::{Format, Origin};

/// What a [`Snapshot`](crate::Snapshot), a [`Closure`](crate::Closure) or a [`Change`](crate::Change)
/// shows. Each takes one through `with_view`, and by default shows everything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct View {
    pub(super) origin: Origin,
    pub(super) hides_trivial: bool,
    pub(super) hides_anonymous: bool,
    pub(super) keeps_graphs: Option<bool>,
    pub(super) is_sorted: bool,
}

impl View {
    /// The data without its consequences, each triple in its own graphs.
    pub const ASSERTED: Self = Self {
        origin: Origin::Asserted,
        hides_trivial: false,
        hides_anonymous: false,
        keeps_graphs: Some(true),
        is_sorted: false,
    };

    /// Shows only asserted triples, or only inferred ones.
    pub fn with_origin(mut self, origin: Origin) -> Self {
        self.origin = origin;
        self
    }

    /// Whether to show inferences that hold of anything, such as `x rdf:type rdfs:Resource`, and
    /// those that follow from the rules alone.
    pub fn with_trivial(mut self, shows: bool) -> Self {
        self.hides_trivial = !shows;
        self
    }

    /// Whether to show inferences that name an anonymous class, a restriction or a list's cell.
    /// Other blank nodes stay.
    ///
    /// A [`Change`](crate::Change) tells these nodes from its own triples alone, unless the reasoner
    /// was built [`with_anonymous_tracking`](crate::ReasonerBuilder::with_anonymous_tracking).
    pub fn with_anonymous(mut self, shows: bool) -> Self {
        self.hides_anonymous = !shows;
        self
    }

    /// Whether [`Fact`](crate::Fact)s and written output have a triple once for each graph that
    /// asserts it, or once in all. By default only a document in a format with graphs keeps them.
    pub fn with_graphs(mut self, keeps: bool) -> Self {
        self.keeps_graphs = Some(keeps);
        self
    }

    /// Whether written output and a query's results are the same on every run, for any number of workers.
    pub fn with_sorting(mut self, sorts: bool) -> Self {
        self.is_sorted = sorts;
        self
    }

    pub(super) fn for_format(self, format: Format) -> Self {
        self.with_graphs(format.has_graphs() && self.keeps_graphs != Some(false))
    }
}
