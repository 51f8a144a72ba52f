//! The hierarchy of the named classes or properties: who is directly below whom.

use std::collections::{BTreeSet, HashSet};

use entail::oxrdf::vocab::{rdf, rdfs};
use entail::oxrdf::{NamedNode, NamedNodeRef};
use entail::{Snapshot, Statement, StoredTerm};
use foldhash::HashMap;

macro_rules! owl_terms {
    ($($name:ident = $local:literal),* $(,)?) => {$(
        pub(super) const $name: NamedNodeRef<'_> =
            NamedNodeRef::new_unchecked(concat!("http://www.w3.org/2002/07/owl#", $local));
    )*};
}

owl_terms! {
    OWL = "",
    OWL_CLASS = "Class",
    DISJOINT_WITH = "disjointWith",
    EQUIVALENT_CLASS = "equivalentClass",
    EQUIVALENT_PROPERTY = "equivalentProperty",
    NOTHING = "Nothing",
    THING = "Thing",
    OBJECT_PROPERTY = "ObjectProperty",
    DATATYPE_PROPERTY = "DatatypeProperty",
    TOP_OBJECT_PROPERTY = "topObjectProperty",
    TOP_DATA_PROPERTY = "topDataProperty",
}

pub(super) fn owl(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{}{name}", OWL.as_str()))
}

/// The terms that make one kind of hierarchy.
pub(super) struct Kind {
    pub is_of_classes: bool,
    pub below: NamedNodeRef<'static>,
    pub equivalent: NamedNodeRef<'static>,
    declarations: &'static [NamedNodeRef<'static>],
    tops: [NamedNodeRef<'static>; 2],
}

pub(super) const CLASSES: Kind = Kind {
    is_of_classes: true,
    below: rdfs::SUB_CLASS_OF,
    equivalent: EQUIVALENT_CLASS,
    declarations: &[rdfs::CLASS, OWL_CLASS],
    tops: [THING, rdfs::RESOURCE],
};

pub(super) const PROPERTIES: Kind = Kind {
    is_of_classes: false,
    below: rdfs::SUB_PROPERTY_OF,
    equivalent: EQUIVALENT_PROPERTY,
    declarations: &[rdf::PROPERTY, OBJECT_PROPERTY, DATATYPE_PROPERTY],
    tops: [TOP_OBJECT_PROPERTY, TOP_DATA_PROPERTY],
};

/// Nodes are numbers, in the order of their IRIs, with the user's own first.
pub(super) struct Hierarchy {
    pub nodes: Vec<Node>,
    pub roots: Vec<usize>,
}

pub(super) struct Node {
    pub iri: NamedNode,
    /// The others of its group, if this one stands for them. Those are in no list of children.
    pub equivalents: Vec<usize>,
    pub children: Vec<Link>,
    pub is_empty: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub child: usize,
    /// The members of the two groups that a triple links, and whether that is asserted.
    pub ends: [usize; 2],
    pub is_asserted: bool,
}

/// By node, a link for each node above it.
type Supers = Vec<HashMap<usize, Link>>;

/// 0 for the user's own terms, 1 for those of vocabularies that most files borrow from, and 2 for
/// those that ontologies are written in.
pub(super) fn foreignness(iri: &str) -> u8 {
    const STANDARD: &str =
        "1999/02/22-rdf-syntax-ns# 2000/01/rdf-schema# 2002/07/owl# 2001/XMLSchema# 2003/11/swrl";
    const BORROWED: &str = "www.w3.org/ns/shacl# www.w3.org/2004/02/skos/core# purl.org/dc/ xmlns.com/foaf/ \
        www.geneontology.org/formats/oboInOwl#";
    let starts = |lead: &str, all: &str| {
        iri.strip_prefix(lead).is_some_and(|rest| all.split(' ').any(|it| rest.starts_with(it)))
    };
    if starts("http://www.w3.org/", STANDARD) { 2 } else { u8::from(starts("http://", BORROWED)) }
}

impl Hierarchy {
    /// `more` are nodes that it has even if no axiom names them. With `empty`, the classes that can
    /// have no member, it is merged as an editor shows it: equivalents are one node, the top is left
    /// out, and empty classes are below `owl:Nothing` and where they were asserted to be.
    pub fn new<'a>(
        snapshot: &'a Snapshot,
        kind: &Kind,
        more: impl Iterator<Item = StoredTerm<'a>>,
        empty: Option<&HashSet<NamedNode>>,
    ) -> Self {
        let pairs = |predicate: NamedNodeRef<'static>| {
            let all = snapshot.facts_matching([None, Some(predicate.into()), None], None);
            all.filter(|it| it.terms().iter().all(StoredTerm::is_named_node))
        };
        let equivalences = || empty.map(|_| pairs(kind.equivalent)).into_iter().flatten();
        let declared = kind.declarations.iter().flat_map(|&class| {
            snapshot
                .facts_matching([None, Some(rdf::TYPE.into()), Some(class.into())], None)
                .map(|it| it.terms()[0])
        });
        let linked =
            pairs(kind.below).chain(equivalences()).flat_map(|it| [it.terms()[0], it.terms()[2]]);
        let terms = foldhash::HashSet::from_iter(declared.chain(linked).chain(more));
        let mut named = Vec::from_iter(
            terms.into_iter().filter_map(|it| Some((NamedNode::try_from(it.to_term()).ok()?, it))),
        );
        named.sort_by_cached_key(|(iri, _)| {
            (foreignness(iri.as_str()), iri.as_str().to_lowercase(), iri.clone())
        });
        let numbers = HashMap::from_iter(named.iter().enumerate().map(|(at, it)| (it.1, at)));
        let nodes = named.into_iter().map(|(iri, _)| {
            let is_empty = empty.is_some_and(|all| all.contains(&iri) || iri == NOTHING);
            Node { iri, equivalents: Vec::new(), children: Vec::new(), is_empty }
        });
        let mut all = Self { nodes: nodes.collect(), roots: Vec::new() };
        let link = |fact: entail::Fact<'a>| {
            let ends = [0, 2].map(|at| numbers[&fact.terms()[at]]);
            Link { child: ends[0], ends, is_asserted: !fact.is_inferred() }
        };
        let mut supers: Supers = vec![HashMap::default(); all.nodes.len()];
        pairs(kind.below).map(link).for_each(|it| _ = supers[it.child].insert(it.ends[1], it));
        let listed = match empty {
            Some(_) => all.merge(kind, &mut supers, equivalences().map(|it| link(it).ends)),
            None => (0..all.nodes.len()).collect(),
        };
        for &node in &listed {
            let parents = direct_parents(node, &supers);
            all.roots.extend(parents.is_empty().then_some(node));
            parents.into_iter().for_each(|it| all.nodes[it].children.push(supers[node][&it]));
        }
        all.root_cycles(&listed);
        empty.into_iter().for_each(|_| all.add_bottom(&listed));
        all
    }

    /// Returns the nodes that stand for their groups.
    fn merge(
        &mut self,
        kind: &Kind,
        supers: &mut Supers,
        equivalences: impl Iterator<Item = [usize; 2]>,
    ) -> Vec<usize> {
        let is_top =
            Vec::from_iter(self.nodes.iter().map(|it| kind.tops.contains(&it.iri.as_ref())));
        let is_bottom = Vec::from_iter(self.nodes.iter().map(|it| it.iri == NOTHING));
        let is_plain = |node: usize| !is_top[node] && !self.nodes[node].is_empty;
        let links = supers.iter().flat_map(|it| it.values()).map(|it| it.ends);
        let mutual = links.filter(|&[sub, above]| supers[above].contains_key(&sub));
        let mut groups = petgraph::unionfind::UnionFind::new(self.nodes.len());
        for [a, b] in mutual.chain(equivalences).filter(|it| is_plain(it[0]) && is_plain(it[1])) {
            groups.union(a, b);
        }
        // The one that asserted links name most often stands for its group.
        let mut mentions = vec![0; self.nodes.len()];
        supers
            .iter()
            .flat_map(|it| it.values())
            .filter(|it| it.is_asserted)
            .flat_map(|it| it.ends)
            .for_each(|it| mentions[it] += 1);
        let mut order = Vec::from_iter(0..self.nodes.len());
        order.sort_by_key(|&it| {
            (foreignness(self.nodes[it].iri.as_str()), std::cmp::Reverse(mentions[it]))
        });
        let (mut heads, mut head_of) = (HashMap::default(), vec![0; self.nodes.len()]);
        order
            .into_iter()
            .for_each(|node| head_of[node] = *heads.entry(groups.find(node)).or_insert(node));

        let mut links = Vec::from_iter(supers.iter_mut().flat_map(std::mem::take).map(|it| it.1));
        // The last of the links between two groups stays.
        links.sort_unstable_by_key(|it| {
            (it.is_asserted, it.ends.map(|end| head_of[end] == end), it.ends)
        });
        for link in links {
            let ([sub, above], [child, parent]) = (link.ends, link.ends.map(|it| head_of[it]));
            let is_telling = link.is_asserted || !self.nodes[sub].is_empty;
            if is_telling
                && child != parent
                && ![sub, above].iter().any(|&it| is_top[it] || is_bottom[it])
            {
                supers[child].insert(parent, Link { child, ..link });
            }
        }
        for node in (0..head_of.len()).filter(|&it| head_of[it] != it) {
            self.nodes[head_of[node]].equivalents.push(node);
        }
        (0..head_of.len())
            .filter(|&it| head_of[it] == it && !is_top[it] && !is_bottom[it])
            .collect()
    }

    /// Makes `owl:Nothing` the first root, if any class is empty.
    fn add_bottom(&mut self, listed: &[usize]) {
        let empty = listed.iter().filter(|&&it| self.nodes[it].is_empty);
        let bottom = self.nodes.len();
        let children = Vec::from_iter(empty.map(|&child| Link {
            child,
            ends: [child, bottom],
            is_asserted: false,
        }));
        if !children.is_empty() {
            self.roots.retain(|&it| !self.nodes[it].is_empty);
            self.roots.insert(0, bottom);
            self.nodes.push(Node {
                iri: NOTHING.into(),
                equivalents: Vec::new(),
                children,
                is_empty: true,
            });
        }
    }

    /// Without a transitivity rule, a cycle has no root of its own.
    fn root_cycles(&mut self, listed: &[usize]) {
        let (mut is_reached, known) = (vec![false; self.nodes.len()], self.roots.clone());
        for (at, &start) in known.iter().chain(listed).enumerate() {
            self.roots.extend((at >= known.len() && !is_reached[start]).then_some(start));
            let mut stack = vec![start];
            while let Some(node) = stack.pop() {
                if !std::mem::replace(&mut is_reached[node], true) {
                    stack.extend(self.nodes[node].children.iter().map(|it| it.child));
                }
            }
        }
    }

    pub fn statement(
        &self,
        [subject, object]: [usize; 2],
        predicate: NamedNodeRef<'_>,
    ) -> Statement {
        let iri = |node: usize| self.nodes[node].iri.clone().into();
        [iri(subject), predicate.into(), iri(object)].into()
    }

    /// All that a tree of it shows, as triples.
    pub fn statements(&self, kind: &Kind) -> HashSet<Statement> {
        let of_nodes = self.nodes.iter().enumerate().flat_map(|(at, node)| {
            let below =
                node.children.iter().map(move |it| self.statement([it.child, at], kind.below));
            below.chain(
                node.equivalents
                    .iter()
                    .map(move |&it| self.statement([at.min(it), at.max(it)], kind.equivalent)),
            )
        });
        of_nodes.collect()
    }
}

/// Those with no other between, and their equivalents.
fn direct_parents(node: usize, supers: &Supers) -> BTreeSet<usize> {
    let strictly_above = |sub: usize| {
        supers[sub]
            .keys()
            .copied()
            .filter(move |&above| above != sub && !supers[above].contains_key(&sub))
    };
    let mut candidates = Vec::from_iter(strictly_above(node));
    // The lowest come first, as they have the most above them.
    candidates.sort_by_key(|&it| (std::cmp::Reverse(supers[it].len()), it));
    let mut covered = foldhash::HashSet::default();
    for &candidate in &candidates {
        if !covered.contains(&candidate) {
            covered.extend(strictly_above(candidate));
        }
    }
    candidates.into_iter().filter(|it| !covered.contains(it)).collect()
}
