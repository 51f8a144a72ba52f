//! What to call a resource.

use entail::Snapshot;
use entail::oxrdf::{NamedNodeRef, Term};

/// The better first.
pub(super) const PREDICATES: [&str; 6] = [
    "http://www.w3.org/2004/02/skos/core#prefLabel",
    "http://www.w3.org/2000/01/rdf-schema#label",
    "https://schema.org/name",
    "http://schema.org/name",
    "http://xmlns.com/foaf/0.1/name",
    "http://purl.org/dc/terms/title",
];

pub(super) fn label(snapshot: &Snapshot, resource: &Term, language: &str) -> Option<String> {
    const MOST_CANDIDATES: usize = 500;
    let primary = |tag: &str| tag.split('-').next().unwrap_or_default().to_ascii_lowercase();
    let candidates = PREDICATES.into_iter().enumerate().flat_map(|(rank, iri)| {
        let predicate = NamedNodeRef::new_unchecked(iri).into();
        snapshot
            .facts_matching([Some(resource.as_ref()), Some(predicate), None], None)
            .map(move |it| (rank, it))
    });
    let ranked = candidates.take(MOST_CANDIDATES).filter_map(|(rank, fact)| {
        let Term::Literal(label) = fact.terms()[2].to_term() else { return None };
        let foreignness = match label.language().map(primary) {
            Some(tag) if tag == primary(language) => 0,
            None => 1,
            Some(tag) => 2 + u8::from(tag != "en"),
        };
        Some((foreignness, fact.is_inferred(), rank, label.value().to_owned()))
    });
    ranked.min().map(|it| it.3)
}
