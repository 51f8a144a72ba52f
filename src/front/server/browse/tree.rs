//! The trees of classes and of properties, with how often each is used.

use std::collections::HashSet;
use std::sync::Arc;

use axum::response::Response;
use entail::oxrdf::vocab::rdf;
use entail::oxrdf::{NamedNode, Term};
use entail::{Renderer, Snapshot, Statement};
use foldhash::HashMap;
use parking_lot::Mutex;
use serde_json::{Value, json};

use super::{Call, MOST_SORTED, Page, Problem, sort_key};
use crate::front::json;
use crate::front::live::State;
use crate::front::server::call::Selection;
use crate::front::server::hierarchy::{
    CLASSES, Hierarchy, Kind, Link, NOTHING, PROPERTIES, foreignness,
};

/// The latest value, with what it was made for.
struct Latest<K, V>(Mutex<Option<(K, Arc<V>)>>);

impl<K, V> Default for Latest<K, V> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<K: PartialEq, V> Latest<K, V> {
    fn get(&self, key: K, make: impl FnOnce() -> V) -> Arc<V> {
        let mut latest = self.0.lock();
        latest.take_if(|it| it.0 != key);
        Arc::clone(&latest.get_or_insert_with(|| (key, Arc::new(make()))).1)
    }
}

#[derive(Default)]
pub(in crate::front::server) struct Trees {
    /// Of properties and of classes, by version, selection and whether they are merged.
    trees: [Latest<(u64, Selection, bool), Tree>; 2],
    empty: Latest<u64, HashMap<NamedNode, Vec<Statement>>>,
}

struct Tree {
    hierarchy: Hierarchy,
    numbers: HashMap<NamedNode, usize>,
    /// Instances of a class, or triples of a property.
    uses: HashMap<NamedNode, usize>,
}

impl Trees {
    fn empty(&self, state: &State) -> Arc<HashMap<NamedNode, Vec<Statement>>> {
        self.empty.get(state.version, || state.snapshot.empty_classes().into_iter().collect())
    }

    fn get(
        &self,
        page: &Page<'_>,
        kind: &Kind,
        selection: Selection,
        is_merged: bool,
    ) -> Arc<Tree> {
        let empty = || match kind.is_of_classes {
            true => self.empty(page.state).keys().cloned().collect(),
            false => HashSet::new(),
        };
        let make = || Tree::new(&page.snapshot, kind, is_merged.then(empty).as_ref());
        self.trees[usize::from(kind.is_of_classes)]
            .get((page.state.version, selection, is_merged), make)
    }

    /// Nothing, if the class can have members as far as the rules tell.
    pub(super) fn why_empty(&self, state: &State, class: &Term) -> Option<Vec<Statement>> {
        self.empty(state).get(&NamedNode::try_from(class.clone()).ok()?).cloned()
    }
}

impl Tree {
    fn new(snapshot: &Snapshot, kind: &Kind, empty: Option<&HashSet<NamedNode>>) -> Self {
        let (predicate, position) =
            if kind.is_of_classes { (Some(rdf::TYPE.into()), 2) } else { (None, 1) };
        let mut uses = HashMap::default();
        let used =
            snapshot.facts_matching([None, predicate, None], None).map(|it| it.terms()[position]);
        used.filter(|it| it.is_named_node()).for_each(|it| *uses.entry(it).or_default() += 1);
        let hierarchy = Hierarchy::new(snapshot, kind, uses.keys().copied(), empty);
        Self {
            numbers: hierarchy
                .nodes
                .iter()
                .enumerate()
                .map(|(at, it)| (it.iri.clone(), at))
                .collect(),
            uses: uses
                .into_iter()
                .filter_map(|(term, count)| Some((term.to_term().try_into().ok()?, count)))
                .collect(),
            hierarchy,
        }
    }

    /// `link` leads to the node from its parent.
    fn item(&self, at: usize, link: Option<&Link>, kind: &Kind, renderer: &Renderer) -> Value {
        /// A class's page lists them all.
        const MOST_EQUIVALENTS: usize = 20;
        let (nodes, node) = (&self.hierarchy.nodes, &self.hierarchy.nodes[at]);
        let name = |iri: &NamedNode| renderer.term(&iri.clone().into()).to_string();
        let equivalents = node.equivalents.iter().take(MOST_EQUIVALENTS).map(|&it| &nodes[it].iri);
        let equivalents =
            equivalents.map(|it| json!({ "term": it.to_string(), "readable": name(it) }));
        let inferred = link.filter(|it| !it.is_asserted && nodes[it.ends[1]].iri != NOTHING);
        let inferred = inferred.map(|it| self.hierarchy.statement(it.ends, kind.below));
        json!({
            "term": node.iri.to_string(),
            "uses": self.uses.get(&node.iri).unwrap_or(&0),
            "children": node.children.len(),
            "readable": name(&node.iri),
            "inferred": inferred.as_ref().map(json::triple),
            "equivalents": Value::from_iter(equivalents),
            "empty": node.is_empty,
            "own": foreignness(node.iri.as_str()) == 0,
        })
    }
}

pub(in crate::front::server) async fn tree(call: Call) -> Result<Response, Problem> {
    let (app, selection) = (Arc::clone(&call.app), call.selection()?);
    Page::answer(call, move |page| {
        let kind = match page.parameters.required("of")? {
            "classes" => &CLASSES,
            "properties" => &PROPERTIES,
            _ => return Err(Problem::bad_request("the parameter of is classes or properties")),
        };
        let is_merged = page.parameters.flag("merge")?.unwrap_or(false);
        let tree = app.trees.get(&page, kind, selection, is_merged);
        let Hierarchy { nodes, roots } = &tree.hierarchy;
        let name = |node: usize| page.renderer.term(&nodes[node].iri.clone().into());
        let parent = page
            .term("parent")?
            .map(|it| NamedNode::try_from(it).ok().and_then(|it| tree.numbers.get(&it)));
        let mut listed: Vec<(usize, Option<&Link>)> = match parent {
            None => roots.iter().map(|&it| (it, None)).collect(),
            Some(known) => known
                .into_iter()
                .flat_map(|&it| &nodes[it].children)
                .map(|it| (it.child, Some(it)))
                .collect(),
        };
        if is_merged && listed.len() <= MOST_SORTED {
            // Among the roots, those that head a hierarchy matter most.
            listed.sort_by_cached_key(|&(at, link)| {
                let (iri, is_lone) =
                    (&nodes[at].iri, link.is_none() && nodes[at].children.is_empty());
                (*iri != NOTHING, foreignness(iri.as_str()), is_lone, sort_key(&name(at)))
            });
        }
        let total = listed.len();
        let items = page.cut(listed).map(|(at, link)| tree.item(at, link, kind, &page.renderer));
        Ok(json!({ "total": total, "items": Value::from_iter(items) }))
    })
    .await
}
