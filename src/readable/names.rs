//! What to call a term.

use std::collections::{HashMap, HashSet};

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term, TermRef};

use super::Renderer;
use crate::Statement;
use crate::io::manchester::{bare_literal, quoted};
use crate::term::owl;

const LONGEST_LABEL: usize = 120;

/// The names that a renderer has given out.
#[derive(Default)]
pub(super) struct Given {
    by_term: HashMap<Term, String>,
    taken: HashSet<String>,
}

pub(super) fn primary(language: &str) -> String {
    language.split('-').next().unwrap_or_default().to_ascii_lowercase()
}

/// Empty for an IRI such as a URN, which has no part that names it alone.
pub(super) fn local_name(iri: &str) -> &str {
    iri.rfind(['#', '/']).map_or("", |at| &iri[at + 1..])
}

impl Renderer {
    /// The properties that give labels, the better first.
    pub const LABEL_PROPERTIES: &[NamedNodeRef<'static>] = &[
        NamedNodeRef::new_unchecked("http://www.w3.org/2004/02/skos/core#prefLabel"),
        NamedNodeRef::new_unchecked("http://www.w3.org/2000/01/rdf-schema#label"),
        NamedNodeRef::new_unchecked("https://schema.org/name"),
        NamedNodeRef::new_unchecked("http://schema.org/name"),
        NamedNodeRef::new_unchecked("http://xmlns.com/foaf/0.1/name"),
        NamedNodeRef::new_unchecked("http://purl.org/dc/terms/title"),
    ];

    /// Its best label: in the snapshot's language, in none, in English, or else in any.
    pub fn label(&self, term: &Term) -> Option<Literal> {
        const MOST_CANDIDATES: usize = 500;
        let candidates = self.label_properties.iter().enumerate().flat_map(|(rank, &property)| {
            let pattern = [Some(term.as_ref()), Some(property.into()), None];
            let asserted = self.graph.asserted(pattern).map(move |it| (false, rank, it));
            asserted.chain(self.graph.inferred(pattern).map(move |it| (true, rank, it)))
        });
        let labels = candidates.take(MOST_CANDIDATES).filter_map(|(is_inferred, rank, triple)| {
            let label = Literal::try_from(triple.terms()[2].clone()).ok()?;
            Some(((self.foreignness(&label), is_inferred, rank, label.to_string()), label))
        });
        labels.min_by(|a, b| a.0.cmp(&b.0)).map(|it| it.1)
    }

    /// Its label on one line, if that tells a reader more than its IRI does. One in a foreign
    /// language does so only beside a name that is a number.
    pub fn telling_label(&self, term: &Term) -> Option<String> {
        self.telling(term).map(|it| one_line(it.value()))
    }

    fn telling(&self, term: &Term) -> Option<Literal> {
        let local = if let Term::NamedNode(iri) = term { local_name(iri.as_str()) } else { "" };
        let is_number = local.bytes().filter(u8::is_ascii_digit).count() * 2 >= local.len();
        self.label(term).filter(|label| {
            !one_line(label.value()).is_empty()
                && ![local, &local.to_lowercase()].contains(&label.value())
                && (self.foreignness(label) < 3 || is_number)
        })
    }

    /// For where a reader must find the term in a file: its prefixed name, and then its label.
    pub fn identified(&self, term: &Term) -> String {
        let name = if term.is_blank_node() && !self.forms(term).is_empty() {
            self.term(term).to_string()
        } else {
            self.prefixes.show(term)
        };
        self.telling_label(term)
            .filter(|_| !term.is_literal())
            .map_or(name.clone(), |label| format!("{name} ({label})"))
    }

    fn foreignness(&self, label: &Literal) -> u8 {
        match label.language().map(primary) {
            Some(tag) if tag == self.language => 0,
            None => 1,
            Some(tag) => 2 + u8::from(tag != "en"),
        }
    }

    pub(super) fn name(&self, term: &Term) -> String {
        let iri = match term {
            Term::NamedNode(iri) if !owl::is_vocabulary(iri.as_str()) => iri,
            Term::Literal(it)
                if it.datatype() != xsd::STRING
                    && bare_literal(it.value()).as_ref() == Some(it) =>
            {
                return it.value().to_owned();
            }
            Term::BlankNode(_) if let Some(label) = self.label(term) => {
                return format!("{term} {}", quoted(&one_line(label.value())));
            }
            _ => return self.prefixes.show(term),
        };
        if let Some(known) = self.names.borrow().by_term.get(term) {
            return known.clone();
        }
        let local = local_name(iri.as_str());
        // One that is cut short could not be typed.
        let label = self.telling(term).filter(|it| it.value().chars().count() <= LONGEST_LABEL);
        let candidates = [
            label.as_ref().map(|it| (one_line(it.value()), Some(it))),
            local.contains(char::is_alphabetic).then(|| (local.to_owned(), None)),
        ];
        let is_free = |(text, label): &(String, Option<&Literal>)| {
            !self.names.borrow().taken.contains(text)
                && self.preferred(text, self.namesakes(iri, text, *label)).as_ref() == Ok(iri)
        };
        let chosen = candidates.into_iter().flatten().find(is_free).map(|it| it.0);
        let name = chosen.as_deref().map_or_else(|| self.prefixes.show(term), quoted);
        let mut given = self.names.borrow_mut();
        given.taken.extend(chosen);
        given.by_term.insert(term.clone(), name.clone());
        name
    }

    /// The IRI, and others that a reader could take the name for.
    fn namesakes(&self, iri: &NamedNode, name: &str, label: Option<&Literal>) -> Vec<NamedNode> {
        let declared = self.prefixes.iter().filter(|it| !owl::is_vocabulary(it.1));
        let declared =
            declared.map(|(_, namespace)| NamedNode::new_unchecked(format!("{namespace}{name}")));
        let held = declared.filter(|it| self.graph.index.find(it.into()).is_some());
        let tagged =
            [&*self.language, "en"].map(|tag| Literal::new_language_tagged_literal(name, tag).ok());
        let spellings = tagged.into_iter().chain([Some(name.into()), label.cloned()]).flatten();
        let labelled = spellings.flat_map(|it| self.labelled((&it).into()));
        held.chain(labelled).chain([iri.clone()]).collect()
    }

    /// Some of the IRIs that have the label: those for which it is asserted, if there are any.
    pub(super) fn labelled(&self, label: TermRef<'_>) -> Vec<NamedNode> {
        const ENOUGH: usize = 8;
        let patterns =
            || self.label_properties.iter().map(|&it| [None, Some(it.into()), Some(label)]);
        let subject = |it: Statement| it.terms()[0].clone().try_into().ok();
        let asserted = patterns().flat_map(|it| self.graph.asserted(it)).filter_map(subject);
        let inferred = patterns().flat_map(|it| self.graph.inferred(it)).filter_map(subject);
        let asserted = Vec::from_iter(asserted.take(ENOUGH));
        if asserted.is_empty() { inferred.take(ENOUGH).collect() } else { asserted }
    }

    /// Which of the IRIs gets the name that they share. Those that have a better name yield. Of the
    /// rest it is the most used, if all mean the same, or else the one with the empty prefix.
    pub(super) fn preferred(
        &self,
        name: &str,
        mut all: Vec<NamedNode>,
    ) -> Result<NamedNode, Vec<NamedNode>> {
        const ENOUGH: usize = 100;
        all.sort();
        all.dedup();
        let is_first_choice = |iri: &NamedNode| {
            self.telling_label(&iri.clone().into())
                .filter(|it| it.chars().count() <= LONGEST_LABEL)
                .as_deref()
                .unwrap_or(local_name(iri.as_str()))
                == name
        };
        if all.len() > 1 && all.iter().any(is_first_choice) {
            all.retain(is_first_choice);
        }
        if let [only] = &all[..] {
            return Ok(only.clone());
        }
        let links = [owl::SAME_AS, owl::EQUIVALENT_CLASS, owl::EQUIVALENT_PROPERTY];
        let is_linked = |a: &NamedNode, b: &NamedNode| {
            links.iter().any(|&link| self.graph.holds([a.into(), link.into(), b.into()].map(Some)))
        };
        let uses = |iri: &&NamedNode| {
            let term = Term::from(NamedNode::clone(iri));
            self.graph.about(&term).chain(self.graph.mentions(&term)).take(ENOUGH).count()
        };
        let chosen =
            if all.iter().skip(1).all(|it| is_linked(&all[0], it) || is_linked(it, &all[0])) {
                all.iter().max_by_key(uses)
            } else {
                let is_own = |it: &&NamedNode| self.prefixes.show(*it).starts_with(':');
                let mut own = all.iter().filter(is_own);
                own.next().filter(|_| own.next().is_none())
            };
        chosen.cloned().ok_or(all)
    }
}

/// A label may have line ends, or codes that a terminal would obey.
pub(super) fn one_line(text: &str) -> String {
    let words =
        text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|it| !it.is_empty());
    let line = Vec::from_iter(words.take(LONGEST_LABEL)).join(" ");
    match line.char_indices().nth(LONGEST_LABEL) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}
