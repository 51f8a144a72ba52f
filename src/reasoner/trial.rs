//! Commits that can be looked at, and then kept or taken back as one.

use std::collections::HashMap;
use std::sync::Arc;

use super::commit::Lifetime;
use super::findings::{Context, Turnover, sort_inconsistencies};
use super::{Change, News, Reasoner, Validation, Warning};
use crate::data::{AnonymousAround, Delta, Deltas, EditLog, Side};
use crate::engine::Work;
use crate::snapshot::Indexed;
use crate::term::{IdQuad, IdTriple, Prefixes, TermId};
use crate::{Error, Inconsistency};

/// With what the reasoner had before it.
pub(super) struct Trial {
    changes: Vec<Change>,
    index: Option<Indexed>,
    serial: u64,
    first_warnings: Vec<Warning>,
    pub prefixes: Arc<Prefixes>,
    pub validation: Validation,
}

impl Trial {
    pub fn inconsistencies_before(&self, mut all: Vec<Inconsistency>) -> Vec<Inconsistency> {
        all.extend(self.changes.iter().flat_map(|change| change.news.resolved.clone()));
        let found =
            Vec::from_iter(self.changes.iter().flat_map(|change| change.news.found.clone()));
        let mut before = News::between(&found, &all).found;
        sort_inconsistencies(&mut before);
        before
    }
}

impl Reasoner {
    /// Commits the edits, if there are any, as part of the trial. Returns how many commits that has.
    pub(super) fn try_out(&mut self, edits: EditLog, work: Work) -> Result<usize, Error> {
        if self.lifetime != Lifetime::ManyCommits {
            return Err(Lifetime::refusal());
        }
        let mut trial = self.trial.take().unwrap_or_else(|| Trial {
            changes: Vec::new(),
            index: self.index.clone(),
            serial: self.serial,
            first_warnings: self.first_warnings.clone(),
            prefixes: Arc::clone(&self.prefixes),
            validation: self.validation.clone(),
        });
        let has_edits = self.cluster.sum(edits.len()) > 0;
        let change = has_edits.then(|| self.commit(edits, true, work)).transpose();
        let count = change.map(|change| {
            trial.changes.extend(change);
            trial.changes.len()
        });
        self.trial = Some(trial);
        count
    }

    /// The net change of the trial so far.
    pub(super) fn trial_change(&mut self) -> Change {
        let changes = self.trial.as_mut().map(|it| std::mem::take(&mut it.changes));
        let changes = changes.unwrap_or_default();
        let change = Change { prefixes: Arc::clone(&self.prefixes), ..self.net_change(&changes) };
        if let Some(trial) = self.trial.as_mut().filter(|_| !changes.is_empty()) {
            trial.changes.push(change.clone());
        }
        change
    }

    /// Takes back all but the first `kept` commits of the trial.
    pub(super) fn shorten_trial(&mut self, kept: usize) -> Result<(), Error> {
        let changes = self.trial.as_mut().map(|it| it.changes.split_off(kept)).unwrap_or_default();
        if changes.is_empty() {
            return Ok(());
        }
        let change = self.net_change(&changes);
        self.take_back(&change)
    }

    /// Takes back what a transaction has left. That is put off until now, as a `Drop` for
    /// `Transaction` would hold its borrow to the end of the caller's scope.
    pub(super) fn end_trial(&mut self) -> Result<(), Error> {
        let Some(trial) = &self.trial else { return Ok(()) };
        // The earlier index is right again, and may be sorted already.
        self.index.take_if(|_| trial.index.is_some());
        let taken_back = self.shorten_trial(0);
        if let Some(Trial { index, serial, first_warnings, prefixes, .. }) = self.trial.take() {
            self.index = index.or(self.index.take());
            (self.serial, self.first_warnings, self.prefixes) = (serial, first_warnings, prefixes);
        }
        taken_back
    }

    fn net_change(&mut self, changes: &[Change]) -> Change {
        if let [only] = changes {
            return only.clone();
        }
        let mut triples: HashMap<IdTriple, Delta> = HashMap::new();
        let mut named: HashMap<IdQuad, bool> = HashMap::new();
        let mut news = News::default();
        for change in changes {
            for delta in change.all().chain(change.deltas.iter().flat_map(|it| &it.shifted)) {
                triples.entry(delta.triple).or_insert(*delta).after = delta.after;
            }
            for &(quad, added) in change.deltas.iter().flat_map(|share| &share.named) {
                if named.remove(&quad).is_none() {
                    named.insert(quad, added);
                }
            }
            news.found.extend(change.news.found.iter().cloned());
            news.resolved.extend(change.news.resolved.iter().cloned());
            news.results.new.extend(change.news.results.new.iter().cloned());
            news.results.resolved.extend(change.news.results.resolved.iter().cloned());
            news.add_warnings(change.news.warnings.clone());
        }
        // A later commit may have completed a list.
        let mut malformed = None;
        news.warnings.retain(|warning| {
            let Warning::MalformedList(axiom) = warning else { return true };
            let all = || self.findings.malformed_lists(&Context::of(&self.setup));
            malformed.get_or_insert_with(all).remove(axiom)
        });
        let anonymous = || {
            let (first, last) =
                (changes.first()?.anonymous.get()?, changes.last()?.anonymous.get()?);
            Some(AnonymousAround::new(
                first.at(Side::Removed).clone(),
                last.at(Side::Added).clone(),
            ))
        };
        let anonymous = self.anonymous.as_ref().and_then(|_| anonymous());
        let (triples, mut shifted): (_, Vec<_>) =
            triples.into_values().partition(|it| it.before != it.after);
        shifted
            .retain(|it| it.after.is_inferred() && anonymous.iter().any(|at| at.shifts(it.triple)));
        let deltas =
            Deltas { triples, shifted, named: named.into_iter().collect(), ..Deltas::default() };
        let results = Turnover::between(news.results.resolved, news.results.new);
        let news =
            News { warnings: news.warnings, results, ..News::between(&news.resolved, &news.found) };
        self.change(vec![deltas], news).around(anonymous)
    }
}

/// The edits that take a change back.
pub(super) fn inverse(change: &[Deltas]) -> EditLog {
    let mut edits = EditLog::default();
    for was_asserted in [false, true] {
        for share in change {
            for Delta { triple: [subject, predicate, object], before, after } in &share.triples {
                let states = (before.is_in_default_graph(), after.is_in_default_graph());
                if states == (was_asserted, !was_asserted) {
                    edits.push([*subject, *predicate, *object, TermId::NONE], was_asserted);
                }
            }
            let named = share.named.iter().filter(|(_, added)| *added != was_asserted);
            named.for_each(|&(quad, _)| edits.push(quad, was_asserted));
        }
    }
    edits
}

impl News {
    /// Inconsistencies count as the same if their rules' names and their triples are.
    pub(super) fn between(before: &[Inconsistency], after: &[Inconsistency]) -> Self {
        let key = |it: &Inconsistency| (it.rule.clone(), it.triples.clone());
        let Turnover { new, resolved } = Turnover::between_by(before.to_vec(), after.to_vec(), key);
        Self { found: new, resolved, ..Self::default() }
    }
}
