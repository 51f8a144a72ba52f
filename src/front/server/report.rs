//! A commit as RDF Patch, which is complete, or as JSON, which lists only so much.

use std::cell::LazyCell;
use std::time::UNIX_EPOCH;

use entail::oxrdf::Literal;
use entail::{Fact, Inconsistency, Prefixes, Proof, Snapshot, ValidationResult, View};
use serde_json::{Value, json};

use super::call::Selection;
use super::reading::Side;
use crate::front::json::{self, Detail};
use crate::front::live::{Commit, State};

/// In pieces of whole lines.
pub(super) fn patch(
    commit: &Commit,
    selection: Selection,
    prefixes: &Prefixes,
) -> impl Iterator<Item = Vec<u8>> + use<> {
    let change = commit.change.clone().with_view(selection.changes());
    let resolved = change.resolved_inconsistencies().iter().map(|it| it.show(prefixes));
    let resolved =
        resolved.chain(change.resolved_validation_results().iter().map(|it| it.show(prefixes)));
    let headers = (resolved.map(|text| ("resolved", text)))
        .chain(change.new_inconsistencies().iter().map(|it| ("inconsistent", it.show(prefixes))))
        .chain(change.new_validation_results().iter().map(|it| ("invalid", it.show(prefixes))));
    let headers = headers.map(|(name, text)| format!("H {name} {} .\n", Literal::from(text)));
    let mut headers = String::from_iter(headers).into_bytes();
    change.into_patch().map(move |piece| [std::mem::take(&mut headers), piece].concat())
}

/// The change from nothing.
pub(super) fn patch_of_state(
    state: &State,
    selection: Selection,
) -> impl Iterator<Item = Vec<u8>> + use<> {
    state.shown(selection.changes()).closure().into_change().into_patch()
}

pub(super) struct Summary {
    pub selection: Selection,
    /// For each list.
    pub limit: usize,
    /// Whether to tell of the change in axioms too.
    pub is_readable: bool,
    /// For labels and prefixes, from before a commit and after it. Both may be of a later version.
    pub snapshots: [Snapshot; 2],
}

impl Summary {
    pub const DEFAULT_LIMIT: usize = 1000;

    /// `proofs` are those of the first new inconsistencies.
    pub fn of_commit(&self, commit: &Commit, proofs: &[Option<Proof>]) -> Value {
        let change = &commit.change;
        let [shown, asserted] =
            [self.selection.changes(), View::ASSERTED].map(|view| change.clone().with_view(view));
        let [before, after] = &self.snapshots;
        let added = self.is_readable.then(|| Side::new(after, asserted.added_facts()));
        let removed = self.is_readable.then(|| Side::new(before, asserted.removed_facts()));
        let mut lists = json!({
            "version": commit.version,
            "cause": commit.cause,
            "time": commit.time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64(),
            "seconds": commit.duration.as_secs_f64(),
            "added": self.quads(&mut shown.added_facts(), added.as_ref()),
            "removed": self.quads(&mut shown.removed_facts(), removed.as_ref()),
            "asserted_added": self.quads(&mut asserted.added_facts(), added.as_ref()),
            "asserted_removed": self.quads(&mut asserted.removed_facts(), removed.as_ref()),
            "new_inconsistencies": self.inconsistencies(change.new_inconsistencies(), proofs, after),
            "resolved_inconsistencies": self.inconsistencies(change.resolved_inconsistencies(), &[], before),
            "new_validation_results": self.results(&mut change.new_validation_results().iter(), after),
            "resolved_validation_results": self.results(&mut change.resolved_validation_results().iter(), before),
        });
        if let [Some(added), Some(removed)] = [added, removed].map(|it| it?.axioms(self.limit)) {
            (lists["axioms_added"], lists["axioms_removed"]) = (added, removed);
        }
        lists
    }

    /// The change from nothing.
    pub fn of_state(&self, state: &State) -> Value {
        let side = self.is_readable.then(|| Side::new(&self.snapshots[1], std::iter::empty()));
        let all = |view| {
            self.quads(&mut state.shown(view).facts_matching([None; 3], None), side.as_ref())
        };
        let nothing = json!({ "total": 0, "items": [] });
        json!({
            "version": state.version,
            "cause": "start",
            "added": all(self.selection.changes()),
            "removed": nothing,
            "asserted_added": all(View::ASSERTED),
            "asserted_removed": nothing,
            "new_inconsistencies": self.inconsistencies(&state.inconsistencies, &[], &self.snapshots[1]),
            "resolved_inconsistencies": nothing,
            "new_validation_results": self.results(&mut state.snapshot.validation().results(), &self.snapshots[1]),
            "resolved_validation_results": nothing,
        })
    }

    fn results(
        &self,
        all: &mut dyn Iterator<Item = &ValidationResult>,
        snapshot: &Snapshot,
    ) -> Value {
        let renderer = LazyCell::new(|| snapshot.renderer());
        let items =
            Vec::from_iter(all.take(self.limit).map(|it| json::validation_result(it, &renderer)));
        json!({ "total": items.len() + all.count(), "items": items })
    }

    fn quads(&self, facts: &mut dyn Iterator<Item = Fact<'_>>, side: Option<&Side>) -> Value {
        let spelled = facts.take(self.limit).map(|fact| {
            let [subject, predicate, object] = fact.terms().map(|term| term.to_string());
            let phrase = side.map(|it| {
                json::phrase(&it.renderer.statement(&fact.to_triple().into()), Detail::Parts)
            });
            (
                [
                    subject,
                    predicate,
                    object,
                    fact.graph().map(|it| it.to_string()).unwrap_or_default(),
                ],
                phrase,
            )
        });
        let mut listed = Vec::from_iter(spelled);
        let total = listed.len() + facts.count();
        listed.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let items = listed.into_iter().map(|([subject, predicate, object, graph], phrase)| {
            let mut item = json!({ "subject": subject, "predicate": predicate, "object": object });
            if !graph.is_empty() {
                item["graph"] = graph.into();
            }
            json::joined(item, phrase.unwrap_or_default())
        });
        json!({ "total": total, "items": items.collect::<Vec<_>>() })
    }

    fn inconsistencies(
        &self,
        all: &[Inconsistency],
        proofs: &[Option<Proof>],
        snapshot: &Snapshot,
    ) -> Value {
        let renderer = LazyCell::new(|| snapshot.renderer());
        let items = all.iter().take(self.limit).enumerate().map(|(at, it)| {
            json::inconsistency(
                it,
                proofs.get(at).and_then(Option::as_ref),
                &renderer,
                Detail::Parts,
            )
        });
        json!({ "total": all.len(), "items": items.collect::<Vec<_>>() })
    }
}
