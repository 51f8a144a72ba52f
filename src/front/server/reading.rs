//! A change as an ontology's author reads it: in axioms, and by what it does to the hierarchy.

use std::collections::HashSet;

use entail::oxrdf::NamedNode;
use entail::{Change, Fact, Renderer, Snapshot, Statement, View};
use serde_json::{Value, json};

use super::hierarchy::{CLASSES, Hierarchy, Kind, PROPERTIES};
use crate::front::json::{self, Detail};

/// What one side of a change is read with: what it adds, or what it removes.
pub(super) struct Side {
    pub renderer: Renderer,
    /// Nothing, if there are too many.
    asserted: Option<Vec<Statement>>,
}

impl Side {
    /// `snapshot` gives the labels, and may be of any version.
    pub fn new<'a>(snapshot: &Snapshot, asserted: impl Iterator<Item = Fact<'a>>) -> Self {
        const MOST_TRIPLES: usize = 2000;
        let triples = Vec::from_iter(asserted.take(MOST_TRIPLES + 1).map(|it| it.to_triple()));
        let triples = Some(triples).filter(|it| it.len() <= MOST_TRIPLES);
        Self {
            renderer: snapshot.renderer().with_triples(triples.iter().flatten().cloned()),
            asserted: triples.map(|all| {
                let mut all = Vec::from_iter(all.into_iter().map(Statement::from));
                all.sort_by_cached_key(Statement::to_string);
                all.dedup();
                all
            }),
        }
    }

    pub fn axioms(&self, limit: usize) -> Option<Value> {
        let all = self.renderer.axioms(self.asserted.as_ref()?);
        let items = all
            .iter()
            .take(limit)
            .map(|it| json::axiom(it.main_triple(), it.phrase(), Detail::Parts));
        Some(json!({ "total": all.len(), "items": Value::from_iter(items) }))
    }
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
        let items = all
            .iter()
            .take(limit)
            .map(|it| json::axiom(it, &renderer.statement(it), Detail::Parts));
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
