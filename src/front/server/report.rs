//! A commit as RDF Patch, which is complete, or as JSON, which lists only so much.

use std::time::UNIX_EPOCH;

use entail::oxrdf::Literal;
use entail::{Fact, Inconsistency, Prefixes, Proof, Snapshot, ValidationResult, View};
use serde_json::{Value, json};

use super::call::Selection;
use super::reading;
use crate::front::json;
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
    /// For labels and prefixes. It may be of a later version than a commit.
    pub snapshot: Snapshot,
}

impl Summary {
    pub const DEFAULT_LIMIT: usize = 1000;

    /// `proofs` are those of the first new inconsistencies.
    pub fn of_commit(&self, commit: &Commit, proofs: &[Option<Proof>]) -> Value {
        let change = &commit.change;
        let [shown, asserted] =
            [self.selection.changes(), View::ASSERTED].map(|view| change.clone().with_view(view));
        let axioms = self.is_readable.then(|| reading::axioms(change, &self.snapshot, self.limit));
        let lists = json!({
            "version": commit.version,
            "cause": commit.cause,
            "time": commit.time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64(),
            "seconds": commit.duration.as_secs_f64(),
            "added": self.quads(&mut shown.added_facts()),
            "removed": self.quads(&mut shown.removed_facts()),
            "asserted_added": self.quads(&mut asserted.added_facts()),
            "asserted_removed": self.quads(&mut asserted.removed_facts()),
            "new_inconsistencies": self.inconsistencies(change.new_inconsistencies(), proofs),
            "resolved_inconsistencies": self.inconsistencies(change.resolved_inconsistencies(), &[]),
            "new_validation_results": self.results(&mut change.new_validation_results().iter()),
            "resolved_validation_results": self.results(&mut change.resolved_validation_results().iter()),
        });
        json::joined(lists, axioms.unwrap_or_default())
    }

    /// The change from nothing.
    pub fn of_state(&self, state: &State) -> Value {
        let all = |view| self.quads(&mut state.shown(view).facts_matching([None; 3], None));
        let nothing = json!({ "total": 0, "items": [] });
        json!({
            "version": state.version,
            "cause": "start",
            "added": all(self.selection.changes()),
            "removed": nothing,
            "asserted_added": all(View::ASSERTED),
            "asserted_removed": nothing,
            "new_inconsistencies": self.inconsistencies(&state.inconsistencies, &[]),
            "resolved_inconsistencies": nothing,
            "new_validation_results": self.results(&mut state.snapshot.validation().results()),
            "resolved_validation_results": nothing,
        })
    }

    fn results(&self, all: &mut dyn Iterator<Item = &ValidationResult>) -> Value {
        let renderer = self.snapshot.renderer();
        let items =
            Vec::from_iter(all.take(self.limit).map(|it| json::validation_result(it, &renderer)));
        json!({ "total": items.len() + all.count(), "items": items })
    }

    fn quads(&self, facts: &mut dyn Iterator<Item = Fact<'_>>) -> Value {
        let spelled = facts.take(self.limit).map(|fact| {
            let [subject, predicate, object] = fact.terms().map(|term| term.to_string());
            [subject, predicate, object, fact.graph().map(|it| it.to_string()).unwrap_or_default()]
        });
        let mut listed: Vec<[String; 4]> = spelled.collect();
        let total = listed.len() + facts.count();
        listed.sort_unstable();
        let items = listed.into_iter().map(|[subject, predicate, object, graph]| {
            let mut item = json!({ "subject": subject, "predicate": predicate, "object": object });
            if !graph.is_empty() {
                item["graph"] = graph.into();
            }
            item
        });
        json!({ "total": total, "items": items.collect::<Vec<_>>() })
    }

    fn inconsistencies(&self, all: &[Inconsistency], proofs: &[Option<Proof>]) -> Value {
        let (items, renderer) = (all.iter().take(self.limit).enumerate(), self.snapshot.renderer());
        let items = items.map(|(at, it)| {
            json::inconsistency(it, proofs.get(at).and_then(Option::as_ref), &renderer)
        });
        json!({ "total": all.len(), "items": items.collect::<Vec<_>>() })
    }
}
