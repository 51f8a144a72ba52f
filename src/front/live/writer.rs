//! One write, from its check to its publication. It is on disk before anyone sees it.

use std::sync::Arc;
use std::time::Instant;

use entail::{
    Change, Error, Prefixes, Proof, Reasoner, ReasonerBuilder, RuleLanguage, Snapshot, Transaction,
    View,
};

use super::edit::DataEdit;
use super::history::{Commit, Replaced};
use super::settings::{Documents, RuleDocument, Settings};
use super::state::{Program, State};
use super::{Condition, Failure, MAX_WORK, ShapesDocument, Shared};
use crate::front::advice::advised_warning;
use crate::front::store::{Head, Store};

pub(crate) struct Write {
    pub edit: Edit,
    pub condition: Condition,
    pub is_dry_run: bool,
    /// Of the request. A larger one may do more work.
    pub bytes: usize,
}

pub(crate) enum Edit {
    Data(DataEdit),
    /// A blank text removes the user's rules.
    Rules(String, Option<RuleLanguage>),
    /// Nothing removes the shapes.
    Shapes(Option<ShapesDocument>),
    /// Takes back the commit with this version, or the latest.
    Undo(Option<u64>),
}

pub(crate) struct Outcome {
    /// After a write that changed nothing, or a dry run, it has the version that was current.
    pub commit: Arc<Commit>,
    pub settings: Arc<Settings>,
    /// The closure before it and after it, whether or not it was kept.
    pub snapshots: [Snapshot; 2],
    /// Of the first few new inconsistencies.
    pub proofs: Vec<Option<Proof>>,
    /// Why the server rejects it, if it does.
    pub rejection: Option<String>,
    pub creates_graph: bool,
    pub warnings: Vec<String>,
}

/// The writes that are refused, by what they would make the data.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rejects {
    pub inconsistent: bool,
    pub invalid: bool,
}

impl Rejects {
    fn reason(self, change: &Change, prefixes: &Prefixes) -> Option<String> {
        let inconsistency = change.new_inconsistencies().first().filter(|_| self.inconsistent);
        let mut results = change.new_validation_results().iter().filter(|_| self.invalid);
        let violation = results.find(|it| it.is_violation() || it.is_failure());
        (inconsistency.map(|it| format!("inconsistent: {}", it.show(prefixes))))
            .or_else(|| violation.map(|it| format!("invalid: {}", it.show(prefixes))))
    }
}

pub(super) struct Writer {
    pub reasoner: Reasoner,
    pub builder: ReasonerBuilder,
    pub store: Option<Store>,
    pub shared: Arc<Shared>,
    pub rejects: Rejects,
    /// A bug has ended a job, so the reasoner cannot be trusted.
    pub is_suspect: bool,
}

/// A write that the engine has worked out, and that may yet be dropped.
struct Proposal {
    before: Arc<State>,
    settings: Arc<Settings>,
    cause: &'static str,
    is_dry_run: bool,
    rejects: Rejects,
    began: Instant,
    work_limit: usize,
}

impl Writer {
    pub fn state(&self) -> Arc<State> {
        Arc::clone(&self.shared.state.borrow())
    }

    pub fn write(&mut self, write: Write) -> Result<Outcome, Failure> {
        let before = self.state();
        let mut outcome = self.apply(write)?;
        let suspension = match self.state() {
            state if state.version == before.version => state.program.suspension.clone(),
            _ => self.resume().err(),
        };
        outcome.warnings.extend(suspension);
        Ok(outcome)
    }

    /// If the rules are suspended, tries them on the data as it is now. That is a commit of its own.
    /// The error says why they stay suspended.
    pub fn resume(&mut self) -> Result<(), String> {
        let before = self.state();
        if before.program.suspension.is_none() {
            return Ok(());
        }
        // As at a start, what is stored already is not rejected.
        let draft = Proposal { rejects: Rejects::default(), ..self.draft(&before, "rules", 0) };
        match self.start_rules(draft) {
            Ok(_) => tracing::info!("the rules run again"),
            Err(cause) => return Err(Program::suspension_for(&cause)),
        }
        Ok(())
    }

    fn draft(&self, before: &Arc<State>, cause: &'static str, bytes: usize) -> Proposal {
        Proposal {
            settings: Arc::clone(&before.settings),
            before: Arc::clone(before),
            cause,
            is_dry_run: false,
            rejects: self.rejects,
            began: Instant::now(),
            work_limit: MAX_WORK.0 + MAX_WORK.1 * before.triples() + bytes,
        }
    }

    fn apply(&mut self, write: Write) -> Result<Outcome, Failure> {
        if let Some(failure) = self.shared.failure.get() {
            return Err(Failure::Stopped(failure.clone()));
        }
        let before = self.state();
        let has_target = match &write.edit {
            Edit::Data(edit) => edit.has_target(&before.snapshot)?,
            _ => true,
        };
        write.condition.check(before.version, has_target)?;
        let unnamed =
            Proposal { is_dry_run: write.is_dry_run, ..self.draft(&before, "", write.bytes) };
        let draft = |cause| Proposal { cause, ..unnamed };
        match write.edit {
            Edit::Data(edit) => {
                let outcome = self.edit_data(draft(edit.cause()), edit)?;
                // A write to a graph that was missing changes something only if it makes that graph.
                let creates_graph = !has_target && outcome.commit.version != before.version;
                Ok(Outcome { creates_graph, ..outcome })
            }
            Edit::Rules(text, language) => {
                let is_blank = text.trim().is_empty();
                let settings = &before.settings;
                let rules =
                    (!is_blank).then(|| RuleDocument::from_text("rules", text, language, settings));
                let rules = Vec::from_iter(rules.transpose()?);
                self.replace(draft("rules"), Documents { rules, ..before.settings.documents() })
            }
            Edit::Shapes(shapes) => {
                let shapes = Vec::from_iter(shapes);
                self.replace(draft("shapes"), Documents { shapes, ..before.settings.documents() })
            }
            Edit::Undo(version) => {
                let version = version.unwrap_or(before.version);
                let commit = self.shared.history.lock().get(version).ok_or_else(|| {
                    Failure::NotFound(format!(
                        "commit {version} is not among those that the server remembers"
                    ))
                })?;
                match &commit.replaced {
                    Some(earlier) => {
                        let (mut documents, Replaced { rules, shapes }) =
                            (before.settings.documents(), earlier.clone());
                        documents.rules = rules.unwrap_or(documents.rules);
                        documents.shapes = shapes.unwrap_or(documents.shapes);
                        self.replace(draft("undo"), documents)
                    }
                    None => self.edit_data(draft("undo"), DataEdit::Inverse(commit.change.clone())),
                }
            }
        }
    }

    fn edit_data(&mut self, mut draft: Proposal, edit: DataEdit) -> Result<Outcome, Failure> {
        let mut transaction = self.reasoner.transaction().with_max_derivations(draft.work_limit);
        edit.apply(&mut transaction)?;
        let is_new = |declared: &&Prefixes| {
            declared.iter().any(|(name, iri)| draft.settings.prefixes.get(name) != Some(iri))
        };
        if let Some(declared) = transaction.declared_prefixes().filter(is_new) {
            Arc::make_mut(&mut draft.settings).declare(declared);
        }
        let (change, program) = (transaction.preview()?, Arc::clone(&draft.before.program));
        let (outcome, is_kept) =
            draft.conclude(change, program, &mut transaction, &mut self.store, &self.shared)?;
        if is_kept {
            transaction.commit_without_change()?;
        }
        Ok(outcome)
    }

    fn replace(&mut self, mut draft: Proposal, documents: Documents) -> Result<Outcome, Failure> {
        if documents == draft.settings.documents() {
            return self.edit_data(draft, DataEdit::Patch(Vec::new()));
        }
        let settings = Arc::make_mut(&mut draft.settings);
        (settings.rules, settings.shapes) = (documents.rules, documents.shapes);
        Ok(self.start_rules(draft)?)
    }

    /// Puts a new reasoner, for the draft's settings, in place of the present one.
    fn start_rules(&mut self, mut draft: Proposal) -> Result<Outcome, Error> {
        let settings = Arc::make_mut(&mut draft.settings);
        let (program, mut reasoner) = Program::start(settings, &self.builder)?;
        settings.prefixes.adopt(&program.prefixes);
        let most_work = draft.work_limit + MAX_WORK.1 * draft.before.triples();
        let change =
            reasoner.transaction().with_max_derivations(most_work).take_over(&mut self.reasoner)?;
        reasoner.set_prefixes(draft.settings.prefixes.clone());
        let of_rules = program.warnings.clone();
        let (mut outcome, is_kept) = draft.conclude(
            change,
            program,
            &mut reasoner.transaction(),
            &mut self.store,
            &self.shared,
        )?;
        if is_kept {
            self.reasoner = reasoner;
        }
        outcome.warnings.splice(..0, of_rules.iter().map(ToString::to_string));
        Ok(outcome)
    }

    /// Work that no client need wait for. An error means that the engine is dead.
    pub fn tidy(&mut self) -> Result<(), Error> {
        self.reasoner.recover()?;
        if self.reasoner.prefixes() != self.state().prefixes() {
            self.reasoner.set_prefixes(self.state().prefixes().clone());
        }
        let store = self.store.as_mut().filter(|_| self.shared.failure.get().is_none());
        if let Some(store) = store.filter(|store| store.needs_rewrite()) {
            let all = self.reasoner.snapshot()?.with_view(View::ASSERTED).closure().into_change();
            if let Err(error) = store.rewrite(&all.to_blocks()?) {
                tracing::warn!("{error}; its log stays as it is for now");
            }
        }
        Ok(())
    }
}

impl Proposal {
    /// Stores and publishes the change, unless it is not to be kept. Also returns whether it was.
    fn conclude(
        mut self,
        change: Change,
        program: Arc<Program>,
        transaction: &mut Transaction<'_>,
        store: &mut Option<Store>,
        shared: &Shared,
    ) -> Result<(Outcome, bool), Error> {
        const MOST_PROOFS: usize = 20;
        let found = change.new_inconsistencies();
        let rejection = self.rejects.reason(&change, &self.settings.prefixes);
        let is_kept = !self.is_dry_run && rejection.is_none();
        let goals = Vec::from_iter(found.iter().take(MOST_PROOFS).map(Into::into));
        let proofs = transaction.explain_all(&goals)?;
        let has_new_rules = !Arc::ptr_eq(&program, &self.before.program);
        let is_commit =
            is_kept && (has_new_rules || !change.clone().with_view(View::ASSERTED).is_empty());

        if is_commit && self.settings.is_untried != program.suspension.is_some() {
            Arc::make_mut(&mut self.settings).is_untried = program.suspension.is_some();
        }

        let mut after = State::clone(&self.before);
        after.snapshot = transaction.snapshot()?.with_prefixes(self.settings.prefixes.clone());
        if has_new_rules || found.len() + change.resolved_inconsistencies().len() > 0 {
            after.inconsistencies = transaction.inconsistencies()?.into();
        }
        (after.settings, after.program) = (Arc::clone(&self.settings), program);
        after.version += u64::from(is_commit);
        let is_same = Arc::ptr_eq(&after.settings, &self.before.settings);
        let has_new_settings = is_kept && !is_same && after.settings != self.before.settings;
        // Nothing that can fail may come between storing and publishing.
        let warnings = change
            .warnings()
            .iter()
            .map(|it| advised_warning(it, &self.settings.prefixes, "PUT /shapes"));
        let warnings: Vec<String> = warnings.collect();
        let commit = Commit::new(&after, change, self.cause, self.began.elapsed());
        let mut commit =
            if has_new_rules { commit.with_replaced(&self.before, &after) } else { commit };
        if let Some(store) = store.as_mut().filter(|_| is_commit || has_new_settings) {
            let settings = if has_new_settings {
                after.settings.to_json()
            } else {
                store.head().settings.clone()
            };
            store.append(Head { version: after.version, settings }, &commit.change.to_blocks()?)?;
        }

        commit.duration = self.began.elapsed();
        let (commit, snapshots) =
            (Arc::new(commit), [&*self.before, &after].map(|it| it.snapshot.clone()));
        if is_commit || has_new_settings {
            let mut history = shared.history.lock();
            if is_commit {
                history.push(Arc::clone(&commit));
            }
            shared.state.send_replace(Arc::new(after));
            warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        }
        let settings = self.settings;
        Ok((
            Outcome {
                commit,
                settings,
                snapshots,
                proofs,
                rejection,
                creates_graph: false,
                warnings,
            },
            is_kept,
        ))
    }
}
