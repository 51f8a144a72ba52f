//! The latest commits, for subscribers who are behind and for undoing.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};
use std::time::{Duration, SystemTime};

use entail::Change;

use super::state::Program;
use super::{RuleDocument, ShapesDocument, State};

/// What the server remembers of earlier commits.
const MAX_HISTORY_COMMITS: usize = 10_000;
const MAX_HISTORY_BYTES: usize = 64 << 20;

pub(crate) struct Commit {
    pub version: u64,
    pub change: Change,
    /// The kind of write.
    pub cause: &'static str,
    pub time: SystemTime,
    pub duration: Duration,
    /// Each program has a reasoner, and so a dictionary, of its own.
    program: Weak<Program>,
    /// If the commit replaced the rules or the shapes.
    pub(super) replaced: Option<Replaced>,
    /// About the size of its text.
    bytes: usize,
}

impl Commit {
    pub(super) fn new(
        after: &State,
        change: Change,
        cause: &'static str,
        duration: Duration,
    ) -> Self {
        const BYTES_PER_RESULT: usize = 300;
        let results =
            change.new_validation_results().len() + change.resolved_validation_results().len();
        Self {
            version: after.version,
            bytes: change.text_bytes() + BYTES_PER_RESULT * results,
            change,
            cause,
            time: SystemTime::now(),
            duration,
            program: Arc::downgrade(&after.program),
            replaced: None,
        }
    }

    /// Each set of rules has a dictionary of its own, which its commits keep alive.
    pub(super) fn with_replaced(mut self, before: &State, after: &State) -> Self {
        let (old, new) = (&before.settings, &after.settings);
        let shapes = (old.shapes != new.shapes).then(|| old.shapes.clone());
        let rules = shapes.is_none().then(|| old.rules.clone());
        self.bytes += rules.iter().flatten().map(|it| it.text.len()).sum::<usize>();
        self.bytes += shapes.iter().flatten().map(|it| it.text.len()).sum::<usize>();
        self.bytes += before.snapshot.statistics().term_bytes;
        Self { replaced: Some(Replaced { rules, shapes }), ..self }
    }
}

/// What a commit took out. To undo it puts back only that.
#[derive(Clone)]
pub(super) struct Replaced {
    pub rules: Option<Vec<RuleDocument>>,
    pub shapes: Option<Vec<ShapesDocument>>,
}

pub(crate) enum Next {
    Commit(Arc<Commit>),
    /// For a subscriber who has seen nothing, when the first commits are gone.
    Whole(Arc<State>),
    /// There is nothing new.
    Wait,
    /// The version is too old, or not one of this dataset's.
    StartOver,
}

/// Consecutive commits, up to the latest.
#[derive(Default)]
pub(super) struct History {
    /// Each with the bytes that it keeps alive.
    commits: VecDeque<(Arc<Commit>, usize)>,
    bytes: usize,
}

impl History {
    pub fn push(&mut self, commit: Arc<Commit>) {
        // The newest is not counted, so that one large commit does not put out a subscriber who is
        // one step behind.
        self.bytes += self.commits.back().map_or(0, |it| it.1);
        let bytes = commit.bytes;
        self.commits.push_back((commit, bytes));
        while (self.bytes > MAX_HISTORY_BYTES || self.commits.len() > MAX_HISTORY_COMMITS)
            && let Some((_, bytes)) = self.commits.pop_front()
        {
            self.bytes -= bytes;
        }
    }

    /// From here on, only commits keep the dictionary of this state alive.
    pub fn retire(&mut self, state: &State) {
        let newest = self.commits.back_mut();
        if let Some((_, bytes)) =
            newest.filter(|it| it.0.program.as_ptr() == Arc::as_ptr(&state.program))
        {
            *bytes += state.snapshot.statistics().term_bytes;
        }
    }

    pub fn get(&self, version: u64) -> Option<Arc<Commit>> {
        let index = version.checked_sub(self.commits.front()?.0.version)?;
        self.commits.get(usize::try_from(index).ok()?).map(|it| Arc::clone(&it.0))
    }

    pub fn after(&self, version: u64, latest: impl FnOnce() -> Arc<State>) -> Next {
        match (self.get(version.saturating_add(1)), latest()) {
            (Some(commit), _) => Next::Commit(commit),
            (None, state) if state.version == version => Next::Wait,
            (None, state) if version == 0 => Next::Whole(state),
            (None, _) => Next::StartOver,
        }
    }
}
