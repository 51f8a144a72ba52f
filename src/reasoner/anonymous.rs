//! Follows which blank nodes are anonymous, from commit to commit.

use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;

use super::Reasoner;
use crate::Error;
use crate::data::{Anonymous, AnonymousAround, Delta, Deltas, Signs};
use crate::term::{Kind, TermId};

/// Filled at once by a reasoner that tracks them, and otherwise when a view first asks.
pub(super) type LazyAnonymous = Arc<OnceLock<AnonymousAround>>;

#[derive(Default)]
pub(super) struct Tracker {
    /// Of the whole cluster.
    pub nodes: Anonymous,
    /// How many of this process's inferred triples name each blank node.
    mentions: HashMap<TermId, isize>,
}

/// By how much each count grows.
type Growth = HashMap<TermId, isize>;

fn growth(deltas: &[Deltas], signs: &Signs) -> [Growth; 2] {
    let (mut marks, mut mentions) = (Growth::default(), Growth::default());
    for &Delta { triple, before, after } in deltas.iter().flat_map(|share| &share.triples) {
        let presence = isize::from(after.is_present()) - isize::from(before.is_present());
        signs.marked(triple).for_each(|node| *marks.entry(node).or_default() += presence);
        for node in triple.into_iter().filter(|it| it.kind() == Kind::Blank) {
            *mentions.entry(node).or_default() +=
                isize::from(after.is_inferred()) - isize::from(before.is_inferred());
        }
    }
    [marks, mentions]
}

impl Reasoner {
    pub(super) fn tracked_anonymous(&self) -> LazyAnonymous {
        let tracked = self.anonymous.as_ref().map(|it| AnonymousAround::constant(it.nodes.clone()));
        Arc::new(tracked.map_or_else(OnceLock::new, OnceLock::from))
    }

    /// Takes in a commit, and adds to it the triples that it only hides or reveals.
    pub(super) fn track_anonymous(
        &mut self,
        deltas: &mut [Deltas],
        is_shown: bool,
    ) -> Result<Option<AnonymousAround>, Error> {
        let Some(tracker) = &mut self.anonymous else { return Ok(None) };
        let (before, [marks, mentions]) =
            (tracker.nodes.clone(), growth(deltas, &self.setup.signs));
        let marks = self.cluster.exchange(Vec::from_iter(marks)).concat();
        marks.iter().for_each(|&(node, more)| tracker.nodes.add_marks(node, more));
        // Most nodes come and go with all their triples, and so need no look-up.
        let mut shifted = HashSet::from_iter(marks.iter().map(|it| it.0).filter(|node| {
            before.contains(*node) != tracker.nodes.contains(*node)
                && tracker.mentions.contains_key(node)
        }));
        for (node, more) in mentions {
            let count = tracker.mentions.entry(node).or_default();
            *count += more;
            if *count == 0 {
                tracker.mentions.remove(&node);
                shifted.remove(&node);
            }
        }
        let around = AnonymousAround::new(before, tracker.nodes.clone());
        if is_shown && self.cluster.sum(shifted.len()) > 0 {
            let index = self.present_index()?;
            let patterns =
                shifted.into_iter().flat_map(|it| [[Some(it), None, None], [None, None, Some(it)]]);
            let named = patterns.flat_map(|pattern| index.exact_matches(pattern));
            let mut named = HashMap::from_iter(named.filter(|it| around.shifts(it.0)));
            deltas.iter().flat_map(|it| &it.triples).for_each(|it| _ = named.remove(&it.triple));
            let unchanged =
                named.into_iter().map(|(triple, it)| Delta { triple, before: it, after: it });
            deltas[0].shifted.extend(unchanged);
        }
        Ok(Some(around))
    }

    /// Of the last commit. If they are not tracked, all processes of a cluster must ask.
    pub(super) fn find_anonymous(&mut self) -> Result<AnonymousAround, Error> {
        if let Some(tracker) = &self.anonymous {
            return Ok(AnonymousAround::constant(tracker.nodes.clone()));
        }
        let found = Arc::new(Mutex::new(HashSet::default()));
        self.engine.visit(|| {
            let (found, signs) = (Arc::clone(&found), self.setup.signs.clone());
            Box::new(move |part, _| {
                let own =
                    Vec::from_iter(part.triples.iter().flat_map(|it| signs.marked(it.triple)));
                found.lock().extend(own);
                true
            })
        })?;
        let own = Vec::from_iter(found.lock().drain());
        Ok(AnonymousAround::constant(Anonymous::of(self.cluster.exchange(own).concat())))
    }
}
