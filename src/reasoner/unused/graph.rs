//! The few triples of a dataset that spell its axioms, and the terms that they are picked by.

use foldhash::{HashMap, HashSet};

use super::kinds::KINDS;
use crate::Error;
use crate::rule::swrl;
use crate::term::{Dictionary, IdTriple, TermId, owl};

/// By their prefixed names. They are interned with the rules, so their ids last.
pub(super) struct Terms(HashMap<&'static str, TermId>);

impl Terms {
    pub fn new(dictionary: &Dictionary) -> Result<Self, Error> {
        const OTHERS: [&str; 5] =
            ["rdf:type", "rdfs:Literal", "rdfs:Datatype", "owl:members", "owl:onProperty"];
        let names = KINDS.iter().map(|it| it.0).chain(OTHERS).chain(swrl::predicates());
        let ids = names.map(|name| Ok((name, dictionary.intern(&owl::expanded(name))?)));
        ids.collect::<Result<_, Error>>().map(Self)
    }

    pub fn id(&self, name: &str) -> TermId {
        self.0[name]
    }

    pub fn ids<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> HashSet<TermId> {
        names.into_iter().map(|it| self.id(it)).collect()
    }
}

pub(super) type Pattern = [Option<TermId>; 3];

pub(super) fn matches(pattern: &Pattern, triple: IdTriple) -> bool {
    pattern.iter().zip(triple).all(|(wanted, term)| wanted.is_none_or(|it| it == term))
}

/// The triples that have one of the predicates, give one of the classes a member, or match a pattern.
#[derive(Clone)]
pub(super) struct Wanted {
    pub predicates: HashSet<TermId>,
    pub classes: HashSet<TermId>,
    rdf_type: TermId,
    /// Each has a subject or an object, which is among `ends`.
    patterns: Vec<Pattern>,
    ends: HashSet<TermId>,
}

impl Wanted {
    pub fn new(terms: &Terms) -> Self {
        let (predicates, classes, patterns, ends) = Default::default();
        Self { predicates, classes, rdf_type: terms.id("rdf:type"), patterns, ends }
    }

    pub fn add_patterns(&mut self, patterns: Vec<Pattern>) {
        self.ends.extend(patterns.iter().flat_map(|it| it[0].or(it[2])));
        self.patterns.extend(patterns);
    }

    pub fn has(&self, triple @ [subject, predicate, object]: IdTriple) -> bool {
        self.predicates.contains(&predicate)
            || predicate == self.rdf_type && self.classes.contains(&object)
            || (self.ends.contains(&subject) || self.ends.contains(&object))
                && self.patterns.iter().any(|it| matches(it, triple))
    }

    pub fn patterns(&self) -> impl Iterator<Item = Pattern> {
        let members = self.classes.iter().map(|&it| [None, Some(self.rdf_type), Some(it)]);
        self.predicates
            .iter()
            .map(|&it| [None, Some(it), None])
            .chain(members)
            .chain(self.patterns.clone())
    }
}

pub(super) struct Graph<'a> {
    pub terms: &'a Terms,
    /// Sorted.
    pub triples: Vec<IdTriple>,
}

impl<'a> Graph<'a> {
    pub fn new(terms: &'a Terms, mut triples: Vec<IdTriple>) -> Self {
        triples.sort_unstable();
        triples.dedup();
        Self { terms, triples }
    }

    pub fn about(&self, subject: TermId) -> &[IdTriple] {
        let rest = &self.triples[self.triples.partition_point(|it| it[0] < subject)..];
        &rest[..rest.partition_point(|it| it[0] == subject)]
    }

    pub fn objects(
        &self,
        subject: TermId,
        predicate: &str,
    ) -> impl Iterator<Item = TermId> + use<'_> {
        let predicate = self.terms.id(predicate);
        self.about(subject).iter().filter(move |it| it[1] == predicate).map(|it| it[2])
    }

    pub fn has(&self, subject: TermId, predicate: &str) -> bool {
        self.objects(subject, predicate).next().is_some()
    }

    pub fn pairs(&self, predicate: &str) -> impl Iterator<Item = [TermId; 2]> + use<'_> {
        let predicate = self.terms.id(predicate);
        self.triples.iter().filter(move |it| it[1] == predicate).map(|it| [it[0], it[2]])
    }

    pub fn is_a(&self, node: TermId, class: &str) -> bool {
        self.objects(node, "rdf:type").any(|it| it == self.terms.id(class))
    }

    /// As far as the list goes.
    pub fn items(&self, list: TermId) -> Vec<TermId> {
        let mut seen = HashSet::default();
        let cells =
            std::iter::successors(Some(list), |&cell| self.objects(cell, "rdf:rest").next());
        cells
            .take_while(|&cell| seen.insert(cell))
            .filter_map(|cell| self.objects(cell, "rdf:first").next())
            .collect()
    }

    /// The lists of classes that have no member in common, each with the triple that has it.
    pub fn disjoint_lists(&self) -> impl Iterator<Item = (IdTriple, Vec<TermId>)> {
        let [members, union] = ["owl:members", "owl:disjointUnionOf"].map(|it| self.terms.id(it));
        let axioms = self.triples.iter().filter(move |it| {
            it[1] == union || it[1] == members && self.is_a(it[0], "owl:AllDisjointClasses")
        });
        axioms.map(|&it| (it, self.items(it[2])))
    }
}
