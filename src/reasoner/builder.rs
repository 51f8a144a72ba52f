//! Configures and starts a reasoner.

use std::sync::Arc;

use oxrdf::NamedNode;

use super::commit::{Lifetime, new_serial};
use super::setup::{LazyTrivial, Setup};
use super::{Reasoner, Validation, unused};
use crate::data::{Edits, Signs, Trivial};
use crate::engine::{Engine, LargeGroup, Listener, Options, Outcome, Work};
use crate::limits::MAX_WORKERS;
use crate::plan::{Plan, PlanListing, Usage};
use crate::term::{Dictionary, IdTriple, Processes, TermId, sh};
use crate::{Cancellation, Cluster, Datatypes, Error, Membership, Profile, Rules, Shapes};

/// Configures a [`Reasoner`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReasonerBuilder {
    profiles: Vec<Profile>,
    rules: Vec<Rules>,
    workers: Option<usize>,
    datatypes: Datatypes,
    tracks_anonymous: bool,
    inferred_graph: Option<NamedNode>,
    options: Options,
    cancellation: Cancellation,
    cluster: Processes,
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

    /// Adds SHACL shapes. Their rules run with the others, and their constraints are checked on the
    /// closure. Shapes that refer to each other must come from one [`ShapesGraph`](crate::ShapesGraph).
    pub fn with_shapes(self, shapes: Shapes) -> Self {
        self.with_rules(shapes.rules)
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
        self.options.keeps_generalized = true;
        self
    }

    /// Makes a commit fail, and change nothing, if it would leave more triples in the closure.
    pub fn with_max_triples(mut self, limit: usize) -> Self {
        self.options.limits.triples = Some(limit);
        self
    }

    /// Sets how many terms the rules may invent in one commit before it fails as never-ending.
    /// The default is a million, and ten more for each asserted triple.
    pub fn with_max_invented(mut self, limit: usize) -> Self {
        self.options.limits.invented = Some(limit);
        self
    }

    /// Makes the reasoner time its rules, for [`Reasoner::rule_costs`].
    pub fn with_rule_costs(mut self) -> Self {
        self.options.measures_rules = true;
        self
    }

    /// Tells of a large group of equal terms before their triples are copied, which may take very
    /// long. `hear` runs on a worker's thread, in the midst of a commit.
    pub fn with_large_group_listener(
        mut self,
        hear: impl Fn(LargeGroup) + Send + Sync + 'static,
    ) -> Self {
        self.options.on_large_group = Some(Listener(Arc::new(hear)));
        self
    }

    /// Shows each fact about a `sameAs` group once, about its representative, and one link to each
    /// other member. The closure then grows with a group's size, rather than with its square.
    /// Such a reasoner refuses to give proofs.
    pub fn with_representatives(mut self) -> Self {
        self.options.shows_representatives = true;
        self
    }

    /// Follows which blank nodes are anonymous, so that each [`Change`](crate::Change) is exact in a view
    /// [that hides those](crate::View::with_anonymous). Every commit then lists its change.
    pub fn with_anonymous_tracking(mut self) -> Self {
        self.tracks_anonymous = true;
        self
    }

    /// Sets the graph that inferred triples are shown in, where graphs are kept.
    pub fn with_inferred_graph(mut self, graph: impl Into<NamedNode>) -> Self {
        self.inferred_graph = Some(graph.into());
        self
    }

    /// For a batch run, which is quicker and takes less memory, as nothing is prepared for later
    /// edits. The reasoner refuses a second commit, [`Reasoner::entails`], and all that reasons as a
    /// [preview](crate::Transaction::preview) does. It is of no use if its commit fails.
    /// Its closure before that commit may lack the rules' own facts.
    pub fn with_single_commit(mut self) -> Self {
        self.options.is_for_one_commit = true;
        self
    }

    /// As [`Reasoner::set_cancellation`]. It also stops `build` reasoning over the rules' own facts.
    pub fn with_cancellation(mut self, cancellation: &Cancellation) -> Self {
        self.cancellation = cancellation.clone();
        self
    }

    /// Shares the closure with other processes. Each must then make the same calls, with its own share of the edits.
    pub fn with_cluster(mut self, cluster: &Cluster) -> Self {
        self.cluster = cluster.processes();
        self
    }

    /// Adds what the processes of a cluster must have in common.
    pub(super) fn agree(&self, membership: Membership) -> Result<Membership, Error> {
        let Options { limits, shows_representatives, .. } = self.options;
        Ok(membership
            .with_agreement("rules", &self.rules()?.to_string())
            .with_agreement("datatypes", &self.datatypes.to_string())
            .with_agreement("number of workers", &self.workers()?.to_string())
            .with_agreement("limits", &format!("{:?}", (limits.triples, limits.invented)))
            .with_agreement("use of representatives", &shows_representatives.to_string()))
    }

    fn workers(&self) -> Result<usize, Error> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(MAX_WORKERS);
        let workers = self.workers.unwrap_or_else(cores);
        if !(1..=MAX_WORKERS).contains(&workers) {
            let message =
                format!("the number of workers must be from 1 to {MAX_WORKERS}, not {workers}");
            return Err(Error::Invalid(message));
        }
        Ok(workers)
    }

    /// Plans the rules and starts the workers.
    pub fn build(self) -> Result<Reasoner, Error> {
        let workers = self.workers()?;
        let (rules, dictionary, plan) = self.compile(&self.cluster)?;
        // Rows name steps by their number.
        if self.cluster.size() > 1 {
            let listings =
                self.cluster.exchange(plan.listing(&dictionary, &rules.prefixes).to_text());
            if listings.iter().any(|listing| *listing != listings[0]) {
                return Err(Error::Invalid(
                    "the processes plan the rules differently; build them from one source".into(),
                ));
            }
        }
        let plan = Arc::new(plan);
        let mut engine =
            Engine::start(&plan, &dictionary, workers, &self.cluster, self.options.clone())?;
        engine.cancellation = self.cancellation.clone();
        // Without counts, the rules' own facts wait for the one commit.
        let first = plan
            .has_counts
            .then(|| engine.commit(Edits::default(), true, Work::Guarded))
            .transpose()?;
        let inferred_graph =
            self.inferred_graph.as_ref().map(|it| dictionary.intern_checked(it.into()));
        let setup = Setup {
            inferred_graph: inferred_graph.transpose()?.unwrap_or(TermId::NONE),
            sh_rule: dictionary.intern(&sh::iri("rule"))?,
            usage: unused::Usage::new(&rules, &plan, &dictionary)?,
            trivial: self.trivial(first.as_ref(), &plan, &dictionary)?,
            signs: Signs::new(&dictionary)?,
            plan,
            dictionary,
            workers,
            has_proofs: self.options.keeps_generalized && !self.options.shows_representatives,
            hides_members: self.options.shows_representatives,
        };
        setup.dictionary.pin_all();
        let is_single = self.options.is_for_one_commit;
        let mut reasoner = Reasoner {
            engine,
            validation: Validation::of_nothing(&setup.plan),
            setup: Arc::new(setup),
            profiles: self.profiles,
            cluster: self.cluster,
            size: self.options.limits.triples.map(|limit| (limit, 0)),
            reclaimer: Default::default(),
            findings: Default::default(),
            first_warnings: Vec::new(),
            index: None,
            anonymous: (self.tracks_anonymous && !is_single).then(Default::default),
            serial: new_serial(),
            trial: None,
            lifetime: if is_single { Lifetime::OneCommitLeft } else { Lifetime::ManyCommits },
            prefixes: Arc::new(rules.prefixes),
            documents_loaded: Some(0),
        };
        if let Some(outcome) = first {
            reasoner.first_warnings = reasoner.take_in(outcome, false)?.news.warnings.clone();
        }
        Ok(reasoner)
    }

    /// `first` is the closure of the empty graph. A batch run has none, so if it comes to hide
    /// trivial triples, another engine works that out.
    fn trivial(
        &self,
        first: Option<&Outcome>,
        plan: &Arc<Plan>,
        dictionary: &Arc<Dictionary>,
    ) -> Result<LazyTrivial, Error> {
        let triples = |outcome: &Outcome| -> Vec<IdTriple> {
            outcome.deltas.iter().flat_map(|share| &share.triples).map(|it| it.triple).collect()
        };
        let known = first.map(|first| self.cluster.exchange(triples(first)).concat());
        let (trivial, plan, dictionary) =
            (Trivial::new(dictionary)?, Arc::clone(plan), Arc::clone(dictionary));
        let options = Options { on_large_group: None, ..self.options.clone() };
        let work_out = move || {
            let mut engine = Engine::start(&plan, &dictionary, 1, &Processes::default(), options)?;
            engine.commit(Edits::default(), true, Work::Guarded).map(|it| triples(&it))
        };
        // Should that fail, more is shown than need be, and all of it is true.
        Ok(LazyTrivial::new(Box::new(move || {
            Arc::new(
                trivial
                    .with_closure_of_nothing(known.or_else(|| work_out().ok()).unwrap_or_default()),
            )
        })))
    }

    /// The profiles' rules, each taken once, and then the user's.
    pub fn rules(&self) -> Result<Rules, Error> {
        Rules::combine(&self.profiles, &self.rules)
    }

    /// What the rules compile to.
    pub fn plan(&self) -> Result<PlanListing, Error> {
        let (rules, dictionary, plan) = self.compile(&Processes::default())?;
        Ok(plan.listing(&dictionary, &rules.prefixes))
    }

    fn compile(&self, cluster: &Processes) -> Result<(Rules, Arc<Dictionary>, Plan), Error> {
        let rules = self.rules()?;
        let dictionary = Dictionary::start(rules.by_value.then_some(self.datatypes), cluster)?;
        let usage = Usage {
            is_for_one_commit: self.options.is_for_one_commit,
            has_many_processes: cluster.size() > 1,
            shows_representatives: self.options.shows_representatives,
        };
        let plan = crate::threads::with_large_stack(|| Plan::new(&rules, &dictionary, usage))?;
        Ok((rules, dictionary, plan))
    }
}
