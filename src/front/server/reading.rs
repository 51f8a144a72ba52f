//! A change as an ontology's author reads it: in axioms, and by what it does to the hierarchy.

use std::collections::HashSet;

use entail::oxrdf::{NamedNode, Triple};
use entail::{Change, Fact, Snapshot, Statement, View};
use serde_json::{Value, json};

use super::hierarchy::{CLASSES, Hierarchy, Kind, PROPERTIES};
use crate::front::json;

/// `snapshot` gives the labels, and may be of any version. A larger change has no axioms.
pub(super) fn axioms(change: &Change, snapshot: &Snapshot, limit: usize) -> Value {
    const MOST_TRIPLES: usize = 2000;
    let asserted = change.clone().with_view(View::ASSERTED);
    let some = |facts: &mut dyn Iterator<Item = Fact<'_>>| {
        Vec::from_iter(facts.take(MOST_TRIPLES + 1).map(|it| it.to_triple()))
    };
    let sides = [some(&mut asserted.added_facts()), some(&mut asserted.removed_facts())];
    if sides.iter().any(|it| it.len() > MOST_TRIPLES) {
        return json!({});
    }
    let [added, removed] = sides.map(|triples: Vec<Triple>| {
        let renderer = snapshot.renderer().with_triples(triples.clone());
        let mut triples = Vec::from_iter(triples.into_iter().map(Statement::from));
        triples.sort_by_cached_key(Statement::to_string);
        triples.dedup();
        let all = renderer.axioms(&triples);
        let items = all.iter().take(limit).map(|it| json::axiom(it.main_triple(), it.phrase()));
        json!({ "total": all.len(), "items": Value::from_iter(items) })
    });
    json!({ "axioms_added": added, "axioms_removed": removed })
}

/// The links and equivalences that the merged trees gain and lose.
pub(super) fn hierarchy(change: &Change, snapshots: [&Snapshot; 2], limit: usize) -> Value {
    let change = change.clone().with_view(View::default().with_trivial(false));
    let predicates = HashSet::<_>::from_iter(
        change.added_facts().chain(change.removed_facts()).map(|it| it.terms()[1]),
    );
    let predicates = Vec::from_iter(predicates.iter().map(|it| it.to_string()));
    let touches = |names: &[&str]| {
        predicates.iter().any(|it| names.iter().any(|name| it.ends_with(&format!("#{name}>"))))
    };
    const OF_CLASSES: [&str; 8] = [
        "subClassOf",
        "equivalentClass",
        "disjointWith",
        "complementOf",
        "members",
        "disjointUnionOf",
        "first",
        "rest",
    ];
    let kinds = [
        touches(&OF_CLASSES).then_some(&CLASSES),
        touches(&["subPropertyOf", "equivalentProperty"]).then_some(&PROPERTIES),
    ];
    let [before, after] = snapshots
        .map(|it| HashSet::from_iter(kinds.into_iter().flatten().flat_map(|kind| shown(it, kind))));
    let listed = |own: &HashSet<Statement>, other: &HashSet<Statement>, snapshot: &Snapshot| {
        let (mut all, renderer) = (Vec::from_iter(own.difference(other)), snapshot.renderer());
        all.sort_by_cached_key(|it| it.to_string());
        let items = all.iter().take(limit).map(|it| json::axiom(it, &renderer.statement(it)));
        json!({ "total": all.len(), "items": Value::from_iter(items) })
    };
    json!({ "hierarchy_added": listed(&after, &before, snapshots[1]), "hierarchy_removed": listed(&before, &after, snapshots[0]) })
}

fn shown(snapshot: &Snapshot, kind: &Kind) -> HashSet<Statement> {
    let empty = kind.is_of_classes.then(|| snapshot.empty_classes()).into_iter().flatten();
    let empty: HashSet<NamedNode> = empty.map(|it| it.0).collect();
    let snapshot = snapshot.clone().with_view(View::default().with_trivial(false));
    Hierarchy::new(&snapshot, kind, std::iter::empty(), Some(&empty)).statements(kind)
}
