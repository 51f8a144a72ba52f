//! The public API: a reasoner, its transactions and their results.

mod builder;
mod change;

mod transaction;
mod view;

use std::fmt;
use std::sync::Arc;

pub use builder::ReasonerBuilder;
pub use change::{Change, Closure};

pub use transaction::Transaction;
pub(crate) use view::{Graphs, Side, Trivial, View};

use crate::Error;
use crate::engine::Engine;
use crate::io::EditLog;
use crate::term::{Dictionary, Prefixes};

/// Keeps the closure of a changing dataset under a fixed set of rules.
///
/// It owns worker threads, which sleep between calls and end when it is dropped.
pub struct Reasoner {
    engine: Engine,
    pub(crate) dictionary: Arc<Dictionary>,
    /// From the loaded documents and the rules.
    pub(crate) prefixes: Prefixes,
    pub(crate) workers: usize,
    documents_loaded: usize,
}

impl Reasoner {
    /// Starts to configure a reasoner. It has no rules until it is given some.
    pub fn builder() -> ReasonerBuilder {
        ReasonerBuilder::default()
    }

    /// Starts a transaction. It changes nothing until it is committed.
    pub fn transaction(&mut self) -> Transaction<'_> {
        Transaction::new(self)
    }

    /// The asserted triples and all that follows from them, as of the last commit.
    ///
    /// Before the first commit it holds the rules' own facts and what follows from those.
    pub fn closure(&mut self) -> Result<Closure, Error> {
        let deltas = self.engine.closure()?;
        Ok(Closure(Change { dictionary: Arc::clone(&self.dictionary), deltas }))
    }

    /// Without `report`, the change is not read out of the engine, and comes back empty.
    pub(crate) fn commit(&mut self, edits: EditLog, report: bool) -> Result<Change, Error> {
        let deltas = self.engine.commit(edits.net(), report)?;
        Ok(Change { dictionary: Arc::clone(&self.dictionary), deltas })
    }
}

impl fmt::Debug for Reasoner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reasoner").field("workers", &self.workers).finish_non_exhaustive()
    }
}
