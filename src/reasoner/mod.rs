//! The public API: a reasoner, its transactions and their results.

mod anonymous;
mod blanks;
mod builder;
mod change;
mod closure;
mod cluster;
mod commit;
mod entailment;
mod explain;
mod export;
mod fact;
mod findings;
mod load;
mod patch_reader;
mod reclaim;
mod setup;
mod snapshot;
mod takeover;
mod transaction;
mod trial;
mod unrun;
mod unused;
mod validation;
mod view;
mod warning;

use std::fmt;
use std::sync::Arc;

pub use builder::ReasonerBuilder;
pub use change::Change;
pub use closure::Closure;
pub use cluster::{Cluster, Membership};
pub use entailment::Entailment;
pub use explain::Prover;
pub use export::Exported;
pub use fact::{Fact, StoredTerm};
pub use patch_reader::{PatchEvent, PatchReader};
pub use snapshot::Snapshot;
pub use transaction::Transaction;
pub use unused::UnusedAxioms;
pub use validation::{Validation, ValidationResult};
pub use view::View;
pub use warning::Warning;

use crate::engine::{Engine, RuleCost};
use crate::snapshot::Indexed;
use crate::term::{Dictionary, Prefixes, Processes};
use crate::{Cancellation, Error, Inconsistency, Profile};
use findings::{Context, Findings, News, Turnover};
use setup::Setup;
use trial::Trial;

/// Keeps the closure of a changing dataset under a fixed set of rules.
///
/// It owns worker threads, which sleep between calls and end when it is dropped.
pub struct Reasoner {
    engine: Engine,
    setup: Arc<Setup>,
    profiles: Vec<Profile>,
    cluster: Processes,
    /// The limit on the closure's size, and its size, which is tracked only if it has one.
    size: Option<(usize, usize)>,
    reclaimer: reclaim::Reclaimer,
    findings: Findings,
    validation: Validation,
    /// About the rules' own facts, which no caller has committed. The next commit reports them.
    first_warnings: Vec<Warning>,
    /// Kept up to date from the first time that it is asked for.
    index: Option<Indexed>,
    anonymous: Option<anonymous::Tracker>,
    /// Names the present state. No two states of any reasoners share one.
    serial: u64,
    /// The commits that a transaction has made to look ahead, and has not kept.
    trial: Option<Trial>,
    lifetime: commit::Lifetime,
    prefixes: Arc<Prefixes>,
    /// It numbers the blank nodes of the next document. Nothing, once edits may have used such labels.
    documents_loaded: Option<u64>,
}

/// The size of a reasoner's dictionary, in this process.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// Distinct terms, with unused ones that are not reclaimed yet.
    pub terms: usize,
    /// Of their text.
    pub term_bytes: usize,
}

impl Statistics {
    fn of(dictionary: &Dictionary) -> Self {
        let terms = dictionary.terms();
        Self { terms: terms.len(), term_bytes: terms.text_bytes() }
    }
}

impl Reasoner {
    /// Starts to configure a reasoner. It has no rules until it is given some.
    pub fn builder() -> ReasonerBuilder {
        ReasonerBuilder::default()
    }

    /// Starts a transaction. It changes nothing until it is committed.
    pub fn transaction(&mut self) -> Transaction<'_> {
        // Only a dead engine can fail here, and it answers every later call with its error.
        drop(self.end_trial());
        Transaction::new(self)
    }

    /// The asserted triples and all that follows from them, as of the last commit.
    ///
    /// Before the first commit it holds the rules' own facts and what follows from those.
    pub fn closure(&mut self) -> Result<Closure, Error> {
        self.recover()?;
        let (deltas, found) = (self.engine.closure()?, self.inconsistencies());
        let results = Turnover::between(Vec::new(), self.validation.results().cloned().collect());
        Ok(Closure(self.change(deltas, News { found, results, ..News::default() })))
    }

    /// The closure as of the last commit, indexed for look-ups.
    ///
    /// The first call builds the index. From then on commits keep it up to date, and calls are cheap.
    pub fn snapshot(&mut self) -> Result<Snapshot, Error> {
        self.end_trial()?;
        self.present_snapshot()
    }

    /// With the edits of a trial.
    fn present_snapshot(&mut self) -> Result<Snapshot, Error> {
        Ok(Snapshot {
            setup: Arc::clone(&self.setup),
            index: self.present_index()?,
            serial: self.serial,
            validation: self.validation.clone(),
            prefixes: Arc::clone(&self.prefixes),
            anonymous: self.tracked_anonymous(),
            language: None,
            view: View::default(),
        })
    }

    fn present_index(&mut self) -> Result<Indexed, Error> {
        let index = match self.index.take() {
            Some(index) => index,
            None => {
                self.lifetime.check_usable()?;
                let mut index = Indexed::empty(&self.setup.dictionary);
                index.apply(&self.engine.closure()?).for_each(|run| self.reclaimer.track(&run));
                index
            }
        };
        Ok(self.index.insert(index).clone())
    }

    /// Each way in which the data contradicts the rules. Reasoning goes on regardless.
    pub fn inconsistencies(&self) -> Vec<Inconsistency> {
        let present = self.present_inconsistencies();
        match &self.trial {
            Some(trial) => trial.inconsistencies_before(present),
            None => present,
        }
    }

    /// What the shapes say of the closure, as of the last commit. Without shapes, it conforms.
    pub fn validation(&self) -> &Validation {
        self.trial.as_ref().map_or(&self.validation, |trial| &trial.validation)
    }

    fn present_inconsistencies(&self) -> Vec<Inconsistency> {
        self.findings.inconsistencies(&Context::of(&self.setup))
    }

    /// From the rules and the committed documents. Output and proofs are written with them.
    pub fn prefixes(&self) -> &Prefixes {
        self.trial.as_ref().map_or(&self.prefixes, |trial| &trial.prefixes)
    }

    /// Replaces them all.
    pub fn set_prefixes(&mut self, prefixes: Prefixes) {
        *self.trial.as_mut().map_or(&mut self.prefixes, |trial| &mut trial.prefixes) =
            Arc::new(prefixes);
    }

    /// Lets another thread stop what this reasoner does from now on: reading, updating, reasoning,
    /// proving and exporting. To go on after that, set a new one.
    ///
    /// A commit that is cut off changes nothing, but the next call must [`recover`](Self::recover).
    pub fn set_cancellation(&mut self, cancellation: &Cancellation) {
        self.engine.cancellation = cancellation.clone();
    }

    /// Does now the work that the next call would start with: taking back a previewed transaction
    /// that was dropped, or after a commit that was cut off, working out the closure again.
    pub fn recover(&mut self) -> Result<(), Error> {
        self.lifetime.check_usable()?;
        self.end_trial()?;
        self.engine.recover()
    }

    /// The size of the dictionary.
    pub fn statistics(&self) -> Statistics {
        Statistics::of(&self.setup.dictionary)
    }

    /// Empty, unless it was built [`with_rule_costs`](ReasonerBuilder::with_rule_costs).
    pub fn rule_costs(&self) -> Vec<RuleCost> {
        self.engine.rule_costs()
    }

    /// In a [`Cluster`], each process has its own share of a change. This moves all to the first.
    pub fn gather(&mut self, change: Change) -> Change {
        if self.cluster.size() == 1 {
            return change;
        }
        let deltas = self.cluster.gather(Arc::unwrap_or_clone(change.deltas));
        let gathered = self.change(deltas, Arc::unwrap_or_clone(change.news));
        let anonymous = if self.anonymous.is_some() { change.anonymous } else { Arc::default() };
        Change { view: change.view, anonymous, ..gathered }
    }
}

impl fmt::Debug for Reasoner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reasoner").field("workers", &self.setup.workers).finish_non_exhaustive()
    }
}
