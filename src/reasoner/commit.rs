//! One commit of the engine, and all that the reasoner keeps up to date with it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::findings::{Context, News};
use super::trial::inverse;
use super::{Change, Reasoner, View};
use crate::data::{Deltas, EditLog};
use crate::engine::{Outcome, Work, too_many_triples};
use crate::{Error, Refusal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lifetime {
    ManyCommits,
    OneCommitLeft,
    Committed,
    /// The one commit has failed, and nothing was kept to take it back with.
    Failed,
}

impl Lifetime {
    pub fn check_usable(self) -> Result<(), Error> {
        let message = "this reasoner was built for a single commit, and that has failed";
        if self == Self::Failed { Err(Refusal::SingleCommit.error(message)) } else { Ok(()) }
    }

    pub fn refusal() -> Error {
        Refusal::SingleCommit
            .error("this reasoner was built for a single commit, and this would take another")
    }
}

pub(super) fn new_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Reasoner {
    /// Without `report`, the change to the triples may not be read out of the engine.
    pub(super) fn commit(
        &mut self,
        edits: EditLog,
        report: bool,
        work: Work,
    ) -> Result<Change, Error> {
        let is_last = match self.lifetime {
            Lifetime::ManyCommits => false,
            Lifetime::OneCommitLeft => true,
            Lifetime::Committed | Lifetime::Failed => return Err(Lifetime::refusal()),
        };
        if is_last {
            self.lifetime = Lifetime::Failed;
        }
        let edits = edits.net();
        self.reclaimer.before_commit(
            &edits,
            &mut self.engine,
            &self.setup.dictionary,
            &self.cluster,
        )?;
        let unrun = self.setup.unrun_rules(&edits);
        let outcome = self.engine.commit(edits, report || self.needs_report(), work)?;
        let mut change = self.take_in(outcome, true)?;
        unrun.into_iter().for_each(|it| Arc::make_mut(&mut change.news).warnings.push(it));
        if is_last {
            self.lifetime = Lifetime::Committed;
        }
        Ok(change)
    }

    /// Commits the inverse of the latest change.
    pub(super) fn take_back(&mut self, change: &Change) -> Result<(), Error> {
        let outcome = self.engine.take_back(inverse(&change.deltas).net(), self.needs_report())?;
        self.take_in(outcome, false).map(drop)
    }

    fn needs_report(&self) -> bool {
        self.index.is_some() || self.size.is_some() || self.anonymous.is_some()
    }

    /// Unless the change `is_shown` to someone, it may lack what only a view needs.
    pub(super) fn take_in(
        &mut self,
        Outcome { mut deltas, rows }: Outcome,
        is_shown: bool,
    ) -> Result<Change, Error> {
        if let Some((limit, size)) = &mut self.size {
            let changed = || deltas.iter().flat_map(|share| &share.triples);
            let grown = *size
                + self.cluster.sum(changed().filter(|it| !it.before.is_present()).count())
                - self.cluster.sum(changed().filter(|it| !it.after.is_present()).count());
            if grown > *limit {
                if self.lifetime == Lifetime::ManyCommits {
                    self.engine.take_back(inverse(&deltas).net(), false)?;
                }
                return Err(too_many_triples(*limit));
            }
            *size = grown;
        }
        if let Some(index) = &mut self.index {
            index.apply(&deltas).for_each(|run| self.reclaimer.track(&run));
        }
        self.serial = new_serial();
        let (mut rows, context) = (self.cluster.gather(rows), Context::of(&self.setup));
        let results = self.validation.update(&mut rows, &context);
        let mut news = News { results, ..self.findings.update(rows, &context) };
        news.add_warnings(std::mem::take(&mut self.first_warnings));
        let anonymous = self.track_anonymous(&mut deltas, is_shown)?;
        Ok(self.change(deltas, news).around(anonymous))
    }

    pub(super) fn change(&mut self, deltas: Vec<Deltas>, news: News) -> Change {
        let deltas = Arc::new(deltas);
        self.reclaimer.track(&(Arc::clone(&deltas) as _));
        Change {
            setup: Arc::clone(&self.setup),
            deltas,
            news: Arc::new(news),
            prefixes: Arc::clone(&self.prefixes),
            view: View::default(),
            anonymous: self.tracked_anonymous(),
            whole: None,
        }
    }
}
