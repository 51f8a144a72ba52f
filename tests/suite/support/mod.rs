//! Shorthand for the tests. Triples are written in Turtle, with `:` and the usual prefixes.

#[cfg(feature = "cli")]
pub mod command;
pub mod naive;
#[cfg(feature = "server")]
pub mod server;

use std::collections::BTreeSet;

use entail::oxrdf::Triple;
use entail::{Change, Profile, Proof, Reasoner, Rules, Statement};

pub const PREFIXES: [(&str, &str); 5] = [
    ("", "http://e/"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

pub type Graph = BTreeSet<String>;

pub fn with_prefixes(text: &str) -> String {
    PREFIXES.map(|(name, iri)| format!("@prefix {name}: <{iri}> . ")).concat() + text
}

pub fn triples(turtle: &str) -> Vec<Triple> {
    let turtle = with_prefixes(turtle);
    oxttl::TurtleParser::new().for_slice(&turtle).collect::<Result<_, _>>().expect(&turtle)
}

pub fn graph_of(triples: impl IntoIterator<Item = Triple>) -> Graph {
    let listed: Vec<String> = triples.into_iter().map(|triple| triple.to_string()).collect();
    let graph: Graph = listed.iter().cloned().collect();
    assert_eq!(graph.len(), listed.len(), "a triple is listed twice: {listed:#?}");
    graph
}

pub fn graph(turtle: &str) -> Graph {
    graph_of(triples(turtle))
}

pub fn rules(text: &str) -> Rules {
    Rules::parse(&with_prefixes(text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn with_profile(profile: Profile) -> Reasoner {
    Reasoner::builder().with_profile(profile).with_workers(2).build().unwrap()
}

pub fn with_rules(text: &str) -> Reasoner {
    Reasoner::builder().with_rules(rules(text)).with_workers(2).build().unwrap()
}

pub trait Shorthand {
    fn edit(&mut self, remove: &str, add: &str) -> Change;
    fn graph(&mut self) -> Graph;
    fn inferred(&mut self) -> Graph;

    fn add(&mut self, turtle: &str) -> Change {
        self.edit("", turtle)
    }

    fn delete(&mut self, turtle: &str) -> Change {
        self.edit(turtle, "")
    }

    fn holds(&mut self, turtle: &str) -> bool {
        self.graph().is_superset(&graph(turtle))
    }
}

impl Shorthand for Reasoner {
    fn edit(&mut self, remove: &str, add: &str) -> Change {
        let mut transaction = self.transaction();
        triples(remove).iter().for_each(|triple| transaction.remove(triple).unwrap());
        triples(add).iter().for_each(|triple| transaction.insert(triple).unwrap());
        transaction.commit().unwrap()
    }

    fn graph(&mut self) -> Graph {
        graph_of(self.closure().unwrap().iter())
    }

    fn inferred(&mut self) -> Graph {
        graph_of(self.closure().unwrap().inferred())
    }
}

#[track_caller]
pub fn assert_change(change: &Change, removed: &str, added: &str) {
    assert_eq!(
        (graph_of(change.removed()), graph_of(change.added())),
        (graph(removed), graph(added))
    );
}

/// The proof's asserted triples must be enough for its goal, and none of them spare.
#[track_caller]
pub fn assert_minimal(proof: &Proof, mut follows_from: impl FnMut(Vec<&Statement>) -> bool) {
    assert!(proof.is_minimal() && follows_from(proof.asserted().collect()), "{proof}");
    for spare in proof.asserted() {
        let others = proof.asserted().filter(|&it| it != spare).collect();
        assert!(!follows_from(others), "{spare} can be spared in\n{proof}");
    }
}

/// Those of the proofs that rest on the most asserted triples.
pub fn largest(count: usize, proofs: impl IntoIterator<Item = Proof>) -> Vec<Proof> {
    let mut all = Vec::from_iter(proofs);
    all.sort_by_cached_key(|it| (std::cmp::Reverse(it.asserted().count()), it.to_string()));
    all.truncate(count);
    all
}

pub fn goal_of(proof: &Proof) -> &Statement {
    proof.steps().last().unwrap().conclusion().unwrap()
}

pub fn proofs_of_inferences(reasoner: &mut Reasoner) -> Vec<Proof> {
    let all = Vec::from_iter(reasoner.closure().unwrap().inferred());
    let proofs = reasoner.explain_all(&Vec::from_iter(all.iter().map(|it| it.as_ref().into())));
    let proofs = proofs.unwrap().into_iter().zip(&all);
    proofs.map(|(proof, triple)| proof.unwrap_or_else(|| panic!("no proof of {triple}"))).collect()
}
