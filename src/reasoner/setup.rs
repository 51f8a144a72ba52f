//! What a reasoner shares with its changes and snapshots, none of which changes with the data.

use std::sync::{Arc, LazyLock};

use super::View;
use crate::data::{AnonymousAround, Filter, Graphs, Signs, Trivial};
use crate::plan::Plan;
use crate::term::{Dictionary, TermId};

pub(super) type LazyTrivial = LazyLock<Arc<Trivial>, Box<dyn FnOnce() -> Arc<Trivial> + Send>>;

pub(super) struct Setup {
    pub plan: Arc<Plan>,
    pub dictionary: Arc<Dictionary>,
    pub workers: usize,
    pub has_proofs: bool,
    /// Whether only the representatives of equal terms are shown.
    pub hides_members: bool,
    pub inferred_graph: TermId,
    pub sh_rule: TermId,
    pub usage: super::unused::Usage,
    pub trivial: LazyTrivial,
    pub signs: Signs,
}

impl Setup {
    pub fn filter(&self, view: View, anonymous: impl FnOnce() -> AnonymousAround) -> Filter {
        let keeps_graphs = view.keeps_graphs == Some(true);
        Filter {
            origin: view.origin,
            hidden: view.hides_trivial.then(|| Arc::clone(&self.trivial)),
            anonymous: view.hides_anonymous.then(anonymous),
            graphs: if keeps_graphs { Graphs::Kept(self.inferred_graph) } else { Graphs::Merged },
        }
    }
}
