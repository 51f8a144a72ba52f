//! The axioms that the rules do not use. They are counted when a reader first asks about a version.

use std::sync::{Arc, Weak};

use entail::{Snapshot, UnusedAxioms};
use parking_lot::Mutex;
use serde_json::Value;

use crate::front::live::{Settings, State};
use crate::front::unused::Reasoning;

#[derive(Default)]
pub(super) struct Unused(Mutex<(Weak<State>, Value)>);

impl Unused {
    pub fn of(&self, state: &Arc<State>) -> Value {
        let mut latest = self.0.lock();
        if latest.0.as_ptr() != Arc::as_ptr(state) {
            *latest = (
                Arc::downgrade(state),
                reasoning(&state.settings).json(&state.snapshot.unused_axioms()),
            );
        }
        latest.1.clone()
    }
}

fn reasoning(settings: &Settings) -> Reasoning {
    let has_own_rules = !settings.rules.is_empty() || !settings.shapes.is_empty();
    Reasoning { profiles: settings.profiles.clone(), has_own_rules }
}

/// Of the axioms that a write adds and the rules do not use at all. Its author might else take
/// "nothing follows" for the answer.
pub(super) fn warning(settings: &Settings, snapshots: [&Snapshot; 2]) -> Option<String> {
    let [before, after] = snapshots.map(Snapshot::unused_axioms);
    let wholly = |it: &UnusedAxioms| it.count() - it.partly_used();
    reasoning(settings).warning(&after, |now| {
        let earlier =
            before.iter().filter(|it| it.kind() == now.kind() && it.profile() == now.profile());
        wholly(now).saturating_sub(earlier.map(wholly).sum())
    })
}
