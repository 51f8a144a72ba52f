//! From a name that a user types to the term that it means.

use std::collections::HashMap;

use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Term, Triple};

use super::Renderer;
use super::form::standard_name;
use super::names::{local_name, one_line};
use crate::Error;
use crate::error::did_you_mean;
use crate::io::manchester::{self, Sort, Vocabulary};
use crate::term::{owl, text};

impl Renderer {
    /// The triples of axioms in Manchester syntax: lines as a renderer writes them, or frames such as
    /// `Class: A SubClassOf: B`. A bare name must be the label or the local name of a known term, or
    /// head a frame. Errors call the text `name`.
    pub fn parse_axioms(&self, name: &str, text: &str) -> Result<Vec<Triple>, Error> {
        Ok(manchester::parse(name, text, &self.prefixes, self)?)
    }

    /// Calls `visit` with each local name and each text in the dictionary, and its term as spelled.
    fn scan_names(&self, mut visit: impl FnMut(&str, &str)) {
        const LONGEST: usize = 1000;
        self.graph.index.dictionary.scan(|_, spelled| match spelled.as_bytes() {
            [b'<', b'<', ..] => {}
            [b'<', ..] => visit(local_name(&spelled[1..spelled.len() - 1]), spelled),
            [b'"', ..]
                if spelled.len() < LONGEST
                    && (spelled.contains('\\') || spelled.contains("  ")) =>
            {
                if let Term::Literal(it) = text::to_term(spelled) {
                    visit(&one_line(it.value()), spelled);
                }
            }
            [b'"', ..] => visit(spelled[1..spelled.rfind('"').unwrap_or(1).max(1)].trim(), spelled),
            _ => {}
        });
    }

    fn holders(&self, spelled: &str) -> Vec<NamedNode> {
        match text::to_term(spelled) {
            Term::NamedNode(iri) if owl::is_vocabulary(iri.as_str()) => {
                Vec::from_iter([owl::THING, owl::NOTHING].contains(&iri.as_ref()).then_some(iri))
            }
            Term::NamedNode(iri) => {
                Vec::from_iter(self.graph.index.find((&iri).into()).map(|_| iri))
            }
            label => self.labelled(label.as_ref()),
        }
    }
}

impl Vocabulary for Renderer {
    fn meanings(&self, names: &[&str]) -> HashMap<String, Result<NamedNode, Vec<NamedNode>>> {
        let mut found = foldhash::HashMap::from_iter(names.iter().map(|&it| (it, Vec::new())));
        self.scan_names(|name, spelled| {
            found.get_mut(name).into_iter().for_each(|it| it.push(spelled.to_owned()))
        });
        let meanings = found.into_iter().map(|(name, spellings)| {
            let holders = Vec::from_iter(spellings.iter().flat_map(|it| self.holders(it)));
            (name.to_owned(), self.preferred(name, holders))
        });
        meanings.collect()
    }

    fn suggestion(&self, unknown: &str) -> String {
        const MOST_CANDIDATES: usize = 200;
        let (lower, mut near) = (unknown.to_lowercase(), Vec::new());
        self.scan_names(|name, spelled| {
            if near.len() < MOST_CANDIDATES
                && name.len().abs_diff(lower.len()) <= 2
                && strsim::levenshtein(&name.to_lowercase(), &lower) <= 2
            {
                near.push((name.to_owned(), spelled.to_owned()));
            }
        });
        near.retain(|it| !self.holders(&it.1).is_empty());
        did_you_mean(unknown, near.iter().map(|it| it.0.as_str()))
    }

    fn is_a(&self, iri: &NamedNode, sort: Sort) -> bool {
        let at = |position: usize, predicates: &str| {
            predicates.split(' ').map(owl::expanded).any(|predicate| {
                let mut pattern = [None, Some((&predicate).into()), None];
                pattern[position] = Some(iri.into());
                self.graph.holds(pattern)
            })
        };
        let types = || self.graph.asserted([Some(iri.into()), Some(rdf::TYPE.into()), None]);
        let has_type =
            |fits: fn(&str) -> bool| types().any(|it| fits(standard_name(&it.terms()[2])));
        match sort {
            Sort::Class => {
                has_type(|it| it == "Class")
                    || at(0, "rdfs:subClassOf owl:equivalentClass")
                    || at(
                        2,
                        "rdf:type rdfs:subClassOf rdfs:domain rdfs:range owl:someValuesFrom owl:allValuesFrom",
                    )
            }
            Sort::Datatype => has_type(|it| it == "Datatype"),
            Sort::Property => {
                has_type(|it| it.ends_with("Property"))
                    || self.graph.holds([None, Some(iri.into()), None])
                    || at(0, "rdfs:subPropertyOf rdfs:domain rdfs:range")
                    || at(2, "rdfs:subPropertyOf owl:onProperty")
            }
            Sort::Individual => has_type(|it| ["", "Thing", "NamedIndividual"].contains(&it)),
        }
    }
}
