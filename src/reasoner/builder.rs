//! Configures and starts a reasoner.

use std::sync::Arc;

use super::Reasoner;
use crate::engine::{Engine, Limits};
use crate::io::EditLog;
use crate::limits::MAX_WORKERS;
use crate::plan::Plan;
use crate::term::Dictionary;
use crate::{Datatypes, Error, Profile, Rules};

/// Configures a [`Reasoner`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReasonerBuilder {
    profiles: Vec<Profile>,
    rules: Vec<Rules>,
    workers: Option<usize>,
    datatypes: Datatypes,
    has_proofs: bool,
    limits: Limits,
}

impl ReasonerBuilder {
    /// Adds a built-in rule set.
    pub fn with_profile(mut self, profile: Profile) -> Self {
        self.profiles.push(profile);
        self
    }

    /// Adds rules. Documents that use the same name for a helper relation share it.
    pub fn with_rules(mut self, rules: Rules) -> Self {
        self.rules.push(rules);
        self
    }

    /// Sets the number of worker threads, from 1 to 256. The default is the cores available.
    pub fn with_workers(mut self, workers: usize) -> Self {
        self.workers = Some(workers);
        self
    }

    /// Sets the recognised datatypes. They matter only to rules that compare literals by value,
    /// as all profiles but `None` and `RdfsCore` do.
    pub fn with_datatypes(mut self, datatypes: Datatypes) -> Self {
        self.datatypes = datatypes;
        self
    }

    /// Lets the reasoner [`explain`](Reasoner::explain). It then also keeps the triples that RDF does
    /// not allow, such as the datatypes of each literal, since a proof may pass through them.
    pub fn with_proofs(mut self) -> Self {
        self.has_proofs = true;
        self
    }

    /// Makes a commit fail, and change nothing, if it would leave more triples in the closure.
    pub fn with_max_triples(mut self, limit: usize) -> Self {
        self.limits.triples = Some(limit);
        self
    }

    /// Sets how many terms the rules may invent in one commit before it fails as never-ending.
    /// The default is a million, and ten more for each asserted triple.
    pub fn with_max_invented(mut self, limit: usize) -> Self {
        self.limits.invented = Some(limit);
        self
    }

    /// Makes the dataflow count its work, for `Reasoner::limit_work`.
    pub(crate) fn with_limited_work(mut self) -> Self {
        self.limits.counts_work = true;
        self
    }

    /// Plans the rules and starts the workers.
    pub fn build(self) -> Result<Reasoner, Error> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(MAX_WORKERS);
        let workers = self.workers.unwrap_or_else(cores);
        if !(1..=MAX_WORKERS).contains(&workers) {
            let message =
                format!("the number of workers must be from 1 to {MAX_WORKERS}, not {workers}");
            return Err(Error::Invalid(message));
        }
        let (rules, dictionary, plan) = self.plan()?;
        dictionary.pin_all();
        let mut reasoner = Reasoner {
            engine: Engine::start(&plan, &dictionary, workers, self.has_proofs, self.limits)?,
            plan: Arc::new(plan),
            has_proofs: self.has_proofs,
            findings: Default::default(),
            snapshot: None,
            size: self.limits.triples.map(|limit| (limit, 0)),
            reclaimer: Default::default(),
            dictionary,
            prefixes: rules.prefixes,
            workers,
            documents_loaded: 0,
        };
        reasoner.commit(EditLog::default(), false)?;
        Ok(reasoner)
    }

    pub(crate) fn all_rules(&self) -> Result<Rules, Error> {
        Rules::combine(&self.profiles, &self.rules)
    }

    pub(crate) fn plan(&self) -> Result<(Rules, Arc<Dictionary>, Plan), Error> {
        let rules = self.all_rules()?;
        let dictionary = Arc::new(Dictionary::new(rules.by_value.then_some(self.datatypes)));
        let plan = crate::io::with_large_stack(|| Plan::new(&rules, &dictionary))?;
        Ok((rules, dictionary, plan))
    }
}
