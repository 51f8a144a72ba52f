//! Which clauses can feed which, whatever the data. The graph counts as one relation for each
//! predicate and class, and an atom that leaves those open touches them all.

use std::collections::{HashMap, HashSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Arg, Atom, Clause, Operator, RelationId};
use crate::term::{Dictionary, TermId};

/// What an atom reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Part {
    Relation(RelationId),
    Predicate(TermId),
    Class(TermId),
    AnyClass,
    AnyTriple,
}

impl Part {
    pub fn of(atom: &Atom, rdf_type: TermId, dictionary: &Dictionary) -> Self {
        match atom.args[..] {
            _ if !atom.relation.is_shared_graph() => Self::Relation(atom.relation),
            [_, Arg::Const(predicate), _] if predicate != rdf_type => {
                Self::Predicate(dictionary.value(predicate))
            }
            [_, Arg::Const(_), Arg::Const(class)] => Self::Class(dictionary.value(class)),
            [_, Arg::Const(_), _] => Self::AnyClass,
            _ => Self::AnyTriple,
        }
    }

    /// The parts that hold all of this one, and more.
    fn wider(self) -> &'static [Self] {
        match self {
            Self::Relation(_) | Self::AnyTriple => &[],
            Self::Predicate(_) | Self::AnyClass => &[Self::AnyTriple],
            Self::Class(_) => &[Self::AnyClass, Self::AnyTriple],
        }
    }

    pub fn is_open(self) -> bool {
        matches!(self, Self::AnyClass | Self::AnyTriple)
    }
}

/// Some parts, for asking whether any of them overlaps another.
#[derive(Default)]
pub(super) struct Parts {
    own: HashSet<Part>,
    wider: HashSet<Part>,
}

impl Parts {
    pub fn has(&self, part: Part) -> bool {
        self.own.contains(&part)
    }

    pub fn has_wider_than(&self, part: Part) -> bool {
        part.wider().iter().any(|&wider| self.has(wider))
    }

    pub fn overlap(&self, part: Part) -> bool {
        self.has(part) || self.has_wider_than(part) || self.wider.contains(&part)
    }
}

impl FromIterator<Part> for Parts {
    fn from_iter<I: IntoIterator<Item = Part>>(parts: I) -> Self {
        let own: HashSet<Part> = parts.into_iter().collect();
        Self { wider: own.iter().flat_map(|part| part.wider()).copied().collect(), own }
    }
}

/// Clauses that all feed each other, or one that does not feed itself.
pub(super) struct Component {
    /// By their position.
    pub clauses: Vec<usize>,
    pub is_recursive: bool,
    /// The earlier components that it reads. Some have no clause, and only pass on what they read.
    pub inputs: Vec<usize>,
}

/// In an order in which each comes after all that it reads.
pub(super) fn components<'a>(
    clauses: impl Iterator<Item = (Operator, &'a Clause)> + Clone,
    rdf_type: TermId,
    dictionary: &Dictionary,
) -> Vec<Component> {
    let mut graph = DiGraph::<(), ()>::default();
    let count = clauses.clone().map(|_| graph.add_node(())).count();
    // A part has one node for its writers and one for its readers. With just one, two predicates
    // would be linked through `AnyTriple`.
    let mut nodes: HashMap<Part, [NodeIndex; 2]> = HashMap::new();
    let mut nodes_of = |graph: &mut DiGraph<(), ()>, part: Part| {
        let mut pair = |graph: &mut DiGraph<(), ()>, part| match nodes.get(&part) {
            Some(&pair) => (pair, false),
            None => (*nodes.entry(part).or_insert([(); 2].map(|()| graph.add_node(()))), true),
        };
        for &part in part.wider().iter().rev().chain([&part]) {
            let ([written, read], is_new) = pair(graph, part);
            if is_new {
                graph.add_edge(written, read, ());
                for &wider in part.wider() {
                    let [wider_written, wider_read] = pair(graph, wider).0;
                    graph.extend_with_edges([(written, wider_read), (wider_written, read)]);
                }
            }
        }
        pair(graph, part).0
    };
    for (index, (operator, clause)) in clauses.enumerate() {
        let part = |atom| Part::of(atom, rdf_type, dictionary);
        let mut reads: Vec<Part> = clause.body.iter().chain(&clause.negated).map(part).collect();
        let mut writes: Vec<Part> = clause.heads.iter().map(part).collect();
        if let Operator::Shape { .. } = operator {
            // Templates are one relation, so all shape steps are in one loop.
            reads.push(Part::Relation(RelationId::TEMPLATES));
            writes.push(Part::Relation(RelationId::TEMPLATES));
        } else if reads.contains(&Part::Relation(RelationId::RESULTS)) {
            reads.push(Part::AnyTriple);
        }
        for part in reads {
            let [_, read] = nodes_of(&mut graph, part);
            graph.add_edge(read, NodeIndex::new(index), ());
        }
        for part in writes {
            let [written, _] = nodes_of(&mut graph, part);
            graph.add_edge(NodeIndex::new(index), written, ());
        }
    }
    let mut component_of = vec![0; graph.node_count()];
    let in_order = kosaraju_scc(&graph).into_iter().rev().enumerate();
    let components = in_order.map(|(number, members)| {
        members.iter().for_each(|node| component_of[node.index()] = number);
        let inputs =
            members.iter().flat_map(|&it| graph.neighbors_directed(it, petgraph::Incoming));
        Component {
            clauses: members.iter().map(|node| node.index()).filter(|&it| it < count).collect(),
            is_recursive: members.len() > 1,
            inputs: inputs.map(|it| component_of[it.index()]).filter(|&it| it != number).collect(),
        }
    });
    components.collect()
}
