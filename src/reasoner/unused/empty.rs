//! The named classes that can have no member, as far as the closure shows.

use foldhash::{HashMap, HashSet};
use oxrdf::NamedNode;

use super::graph::{Graph, Wanted};
use super::kinds::RL_EL;
use crate::reasoner::setup::Setup;
use crate::term::{IdTriple, TermId};
use crate::{Error, Reasoner, Snapshot, Statement};

impl Reasoner {
    /// The named classes that the closure has below `owl:Nothing`, or below two classes that the rules
    /// take for disjoint, in the order of their IRIs. [`Profile::OwlEl`](crate::Profile::OwlEl) finds the most.
    pub fn empty_classes(&mut self) -> Result<Vec<NamedNode>, Error> {
        let setup = std::sync::Arc::clone(&self.setup);
        let triples = self.wanted_triples(&wanted(&setup), |status| status.is_present())?;
        Ok(empty_classes(&setup, triples).into_iter().map(|it| it.0).collect())
    }
}

impl Snapshot {
    /// As [`Reasoner::empty_classes`], whatever the view. Each comes with the triples that show it:
    /// that it is below `owl:Nothing`, or below two classes, and the main triple of their disjointness.
    pub fn empty_classes(&self) -> Vec<(NamedNode, Vec<Statement>)> {
        let wanted = wanted(&self.setup);
        let triples = wanted.patterns().flat_map(|it| self.index.exact_matches(it));
        empty_classes(&self.setup, triples.map(|it| it.0).collect())
    }
}

fn wanted(setup: &Setup) -> Wanted {
    const PREDICATES: [&str; 7] = [
        "rdfs:subClassOf",
        "owl:disjointWith",
        "owl:complementOf",
        "owl:members",
        "owl:disjointUnionOf",
        "rdf:first",
        "rdf:rest",
    ];
    let (terms, knows_disjointness) =
        (&setup.usage.terms, setup.usage.uses("owl:disjointWith", RL_EL));
    let mut wanted = Wanted::new(terms);
    wanted.predicates =
        terms.ids(PREDICATES[..if knows_disjointness { PREDICATES.len() } else { 1 }].to_vec());
    wanted.classes = terms.ids(["owl:AllDisjointClasses"]);
    wanted
}

fn empty_classes(setup: &Setup, triples: Vec<IdTriple>) -> Vec<(NamedNode, Vec<Statement>)> {
    let (terms, dictionary) = (&setup.usage.terms, &setup.dictionary);
    let graph = Graph::new(terms, triples);
    let pairs = ["owl:disjointWith", "owl:complementOf"]
        .into_iter()
        .flat_map(|name| graph.pairs(name).map(move |[a, b]| ([a, terms.id(name), b], vec![a, b])));
    let mut axioms_about: HashMap<TermId, Vec<IdTriple>> = HashMap::default();
    for (axiom, classes) in pairs.chain(graph.disjoint_lists()) {
        classes.into_iter().for_each(|class| axioms_about.entry(class).or_default().push(axiom));
    }
    let (nothing, below) = (terms.id("owl:Nothing"), terms.id("rdfs:subClassOf"));
    let reasons = |class: TermId| {
        let above = || graph.objects(class, "rdfs:subClassOf").filter(move |&it| it != class);
        if above().any(|it| it == nothing) {
            return Some(vec![[class, below, nothing]]);
        }
        let mut first_of = HashMap::default();
        [class].into_iter().chain(above()).find_map(|second| {
            let mut axioms = axioms_about.get(&second)?.iter();
            let (axiom, first) =
                axioms.find_map(|it| Some((*it, first_of.insert(*it, second)?)))?;
            let links =
                [first, second].into_iter().filter(|&it| it != class).map(|it| [class, below, it]);
            Some(links.chain([axiom]).collect())
        })
    };
    let classes: HashSet<TermId> = graph
        .pairs("rdfs:subClassOf")
        .map(|it| it[0])
        .chain(axioms_about.keys().copied())
        .collect();
    let empty =
        classes.into_iter().filter(|&it| it.is_iri() && it != nothing).filter_map(|class| {
            let reasons = reasons(class)?.into_iter().map(|it| Statement::new(it, dictionary));
            Some((dictionary.term(class).try_into().ok()?, reasons.collect()))
        });
    let mut empty: Vec<(NamedNode, _)> = empty.collect();
    empty.sort_by(|a, b| a.0.cmp(&b.0));
    empty
}
