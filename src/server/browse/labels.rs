//! What to call a resource.

use axum::response::Response;
use oxrdf::{NamedNodeRef, Term};
use serde_json::Value;

use super::{Call, Page, Problem};
use crate::term::TermId;

/// The better first.
const PREDICATES: [&str; 6] = [
    "http://www.w3.org/2004/02/skos/core#prefLabel",
    "http://www.w3.org/2000/01/rdf-schema#label",
    "https://schema.org/name",
    "http://schema.org/name",
    "http://xmlns.com/foaf/0.1/name",
    "http://purl.org/dc/terms/title",
];

pub(in crate::server) async fn labels(call: Call) -> Result<Response, Problem> {
    Page::answer(call, |page| {
        let language = page.parameters.one("language")?.unwrap_or("en");
        let predicates = page.label_predicates();
        // A term that cannot be read has no label, and does not cost the others theirs.
        let labels = page.parameters.all("term").filter_map(|text| {
            let label = page.label(page.id("term", text).ok()?, &predicates, language)?;
            Some((text.to_owned(), Value::from(label)))
        });
        Ok(Value::Object(labels.collect()))
    })
    .await
}

impl Page<'_> {
    pub(super) fn label_predicates(&self) -> Vec<TermId> {
        let find = |iri| self.state.snapshot.find(NamedNodeRef::new_unchecked(iri).into());
        PREDICATES.into_iter().filter_map(find).collect()
    }

    fn label(&self, resource: TermId, predicates: &[TermId], language: &str) -> Option<String> {
        const MOST_CANDIDATES: usize = 500;
        let snapshot = &self.state.snapshot;
        let primary = |tag: &str| tag.split('-').next().unwrap_or_default().to_ascii_lowercase();
        let candidates = predicates.iter().enumerate().flat_map(|(rank, &predicate)| {
            snapshot
                .exact_matches([Some(resource), Some(predicate), None])
                .map(move |it| (rank, it))
        });
        let ranked = candidates.take(MOST_CANDIDATES).filter_map(|(rank, (triple, status))| {
            let Term::Literal(label) = snapshot.dictionary.term(triple[2]) else { return None };
            let foreignness = match label.language().map(primary) {
                Some(tag) if tag == primary(language) => 0,
                None => 1,
                Some(tag) => 2 + u8::from(tag != "en"),
            };
            Some((foreignness, status.is_inferred(), rank, label.value().to_owned()))
        });
        ranked.min().map(|it| it.3)
    }
}
