//! Updates on their way to the indexes of the loop, and out of it.

use differential_dataflow::Hashable;
use serde::{Deserialize, Serialize};

use crate::engine::shapes::{Demand, Shape, Template};
use crate::engine::triples::{Key, Stored};
use crate::engine::types::{Container, Diff, Epoch, Round};
use crate::term::{IdTriple, TermId};

/// Updates for one worker. Each field is named for the index that it goes to.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Mail<R> {
    pub rows: Container<Round, (R, ())>,
    pub left: Container<Round, (u64, R)>,
    pub right: Container<Round, (u64, R)>,
    pub groups: Container<Round, (R, R)>,
    pub templates: Container<Round, (Template, ())>,
    pub settled: Container<Round, (u64, Template)>,
    pub patterns: Container<Round, (u64, R)>,
    pub derived: Container<Round, Stored>,
    pub demands: Container<Round, (Key, (Shape, Demand<R>))>,
    pub sought: Container<Round, (TermId, ())>,
    is_used: bool,
}

impl<R> Default for Mail<R> {
    fn default() -> Self {
        Self {
            rows: vec![],
            left: vec![],
            right: vec![],
            groups: vec![],
            templates: vec![],
            settled: vec![],
            patterns: vec![],
            derived: vec![],
            demands: vec![],
            sought: vec![],
            is_used: false,
        }
    }
}

/// Mail for every worker.
pub(super) struct Outbox<R> {
    by_worker: Vec<Mail<R>>,
    /// How many updates have been posted since the last `take`.
    pub count: usize,
}

impl<R> Outbox<R> {
    pub fn new(workers: usize) -> Self {
        Self { by_worker: (0..workers).map(|_| Mail::default()).collect(), count: 0 }
    }

    /// The mail of the worker that a hash falls to.
    pub fn at(&mut self, hash: u64) -> &mut Mail<R> {
        self.count += 1;
        let workers = self.by_worker.len() as u64;

        let mail = &mut self.by_worker[(hash % workers) as usize];
        mail.is_used = true;
        mail
    }

    pub fn owner_of(&mut self, key: &impl Hashable) -> &mut Mail<R> {
        self.at(key.hashed().into())
    }

    pub fn everyone(&mut self) -> impl Iterator<Item = &mut Mail<R>> {
        self.count += self.by_worker.len();
        self.by_worker.iter_mut().for_each(|mail| mail.is_used = true);
        self.by_worker.iter_mut()
    }

    pub fn take(&mut self) -> Vec<(usize, Mail<R>)> {
        self.count = 0;
        let used = self.by_worker.iter_mut().enumerate().filter(|(_, mail)| mail.is_used);
        used.map(|(worker, mail)| (worker, std::mem::take(mail))).collect()
    }
}

/// What one stretch of work sends.
pub(super) struct Output<R> {
    pub mail: Vec<(usize, Mail<R>)>,
    pub concluded: Container<Epoch, Stored>,
    pub templates: Container<Epoch, (Shape, IdTriple)>,
    pub members: Container<Epoch, (TermId, TermId)>,
}

impl<R> Default for Output<R> {
    fn default() -> Self {
        Self { mail: vec![], concluded: vec![], templates: vec![], members: vec![] }
    }
}

/// When an update takes effect, and by how much.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    pub round: Round,
    pub diff: Diff,
}

impl Stamp {
    /// For the consequence of an update at `round`.
    pub fn after(mut round: Round, diff: Diff) -> Self {
        round.inner += 1;
        Self { round, diff }
    }

    pub fn not_before(mut self, round: u64) -> Self {
        self.round.inner = self.round.inner.max(round);
        self
    }

    pub fn on<D>(self, record: D) -> (D, Round, Diff) {
        (record, self.round, self.diff)
    }
}
