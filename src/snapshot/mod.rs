//! An index of the closure that readers can keep while commits go on.
//!
//! It is a short list of immutable sorted runs, where a later run overrides an earlier one. A commit
//! adds a run, and runs of like size are merged, so taking a snapshot copies a few pointers.

mod run;

use std::fmt;
use std::sync::Arc;

use oxrdf::{NamedNodeRef, NamedOrBlankNodeRef, TermRef, Triple, TripleRef};

use crate::engine::{Deltas, Status};
use crate::term::{Dictionary, IdTriple, TermId};
use run::Run;

/// Subject, predicate and object, where given. Literals match by value.
pub(crate) type Pattern = [Option<TermId>; 3];

/// The closure as of one commit, indexed for look-ups. It is cheap to clone and to share.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) dictionary: Arc<Dictionary>,
    /// Oldest first.
    runs: Vec<Arc<Run>>,
}

impl Snapshot {
    /// The triples with the given terms, in no particular order. If the rules compare literals by
    /// value, so does this.
    pub fn triples_matching<'a>(
        &'a self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
    ) -> impl Iterator<Item = Triple> + use<'a> {
        let found =
            self.legal_matches([subject.map(Into::into), predicate.map(Into::into), object]);
        found.map(|(triple, _)| self.dictionary.triple(triple))
    }

    /// Whether the triple is asserted or inferred.
    pub fn contains<'a>(&self, triple: impl Into<TripleRef<'a>>) -> bool {
        self.legal_matches(terms_of(triple.into()).map(Some)).next().is_some()
    }

    /// Whether some graph asserts the triple.
    pub fn is_asserted<'a>(&self, triple: impl Into<TripleRef<'a>>) -> bool {
        self.legal_matches(terms_of(triple.into()).map(Some))
            .any(|(_, status)| status.is_asserted())
    }

    fn legal_matches<'a>(
        &'a self,
        terms: [Option<TermRef<'_>>; 3],
    ) -> impl Iterator<Item = (IdTriple, Status)> + use<'a> {
        let pattern = terms.map(|term| self.dictionary.find_value(term?));
        let all_are_known =
            terms.iter().zip(pattern).all(|(term, id)| term.is_some() == id.is_some());
        let found = all_are_known.then(|| self.matches(pattern)).into_iter().flatten();
        found.filter(|&(triple, _)| TermId::is_legal_triple(triple))
    }

    pub(crate) fn new(dictionary: &Arc<Dictionary>, closure: &[Deltas]) -> Self {
        let mut snapshot = Self { dictionary: Arc::clone(dictionary), runs: Vec::new() };
        snapshot.apply(closure);
        snapshot
    }

    pub(crate) fn apply(&mut self, change: &[Deltas]) {
        const GROWTH: usize = 8;
        let deltas = change.iter().flat_map(|share| share.triples.iter().chain(&share.generalized));
        let mut run =
            Run::new(deltas.map(|delta| (delta.triple, delta.after)).collect(), &self.dictionary);
        while let Some(older) = self.runs.pop_if(|older| older.len() <= GROWTH * run.len()) {
            run = run.over(&older, self.runs.is_empty(), &self.dictionary);
        }
        if run.len() > 0 {
            self.runs.push(Arc::new(run));
        }
    }

    /// The run that the last change went into.
    pub(crate) fn newest_run(&self) -> Option<&Arc<Run>> {
        self.runs.last()
    }

    pub(crate) fn matches(
        &self,
        pattern: Pattern,
    ) -> impl Iterator<Item = (IdTriple, Status)> + use<'_> {
        let range = move |index: usize| self.runs[index].range(pattern, &self.dictionary);
        (0..self.runs.len()).flat_map(move |index| {
            let found = range(index);
            let later = (index + 1..self.runs.len())
                .filter(|&later| !found.is_empty() && !range(later).is_empty());
            let later: Vec<&Run> = later.map(|later| &*self.runs[later]).collect();
            found.iter().copied().filter(move |&(triple, status)| {
                status.is_present()
                    && later.iter().all(|run| run.get(triple, &self.dictionary).is_none())
            })
        })
    }

    /// At least the number of matches.
    pub(crate) fn estimate(&self, pattern: Pattern) -> usize {
        self.runs.iter().map(|run| run.range(pattern, &self.dictionary).len()).sum()
    }

    /// Of this very spelling.
    pub(crate) fn status(&self, triple: IdTriple) -> Status {
        self.runs.iter().rev().find_map(|run| run.get(triple, &self.dictionary)).unwrap_or_default()
    }
}

pub(crate) fn terms_of(triple: TripleRef<'_>) -> [TermRef<'_>; 3] {
    [triple.subject.into(), triple.predicate.into(), triple.object]
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").finish_non_exhaustive()
    }
}
