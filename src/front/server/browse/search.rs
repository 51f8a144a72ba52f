//! Finds resources by a part of their IRI or of one of their literals.
//!
//! It scans the dictionary, which holds each term once, and asks the closure only about the best hits.

use std::collections::HashSet;

use axum::response::Response;
use entail::Renderer;
use entail::oxrdf::Term;
use regex::{Regex, RegexBuilder};
use serde_json::json;

use super::{Call, Page, Problem};

pub(in crate::front::server) async fn search(call: Call) -> Result<Response, Problem> {
    Page::answer(call, |page| {
        let needle = needle(&page)?;
        let found = page
            .snapshot
            .search_terms(|text| Some(u64::from(rank(text, &needle)?) << 32 | text.len() as u64));
        let resources = found.flat_map(|stored| {
            let term = stored.to_term();
            let holders = stored
                .is_literal()
                .then(|| page.snapshot.facts_matching([None, None, Some(term.as_ref())], None));
            let holders = holders.into_iter().flatten().map(|fact| fact.terms());
            let itself = (stored.is_named_node() && page.mentions(&term)).then_some((stored, None));
            itself.into_iter().chain(holders.map(|[s, p, o]| (s, Some([p, o]))))
        });
        let mut seen = HashSet::new();
        let mut resources =
            resources.filter(|(resource, _)| seen.insert(*resource)).skip(page.offset);
        let items = resources.by_ref().take(page.limit).map(|(resource, through)| {
            let through = through.map(|terms| terms.map(|term| term.to_string()));
            let through = through.filter(|[it, _]| !Renderer::LABEL_PROPERTIES.iter().any(|label| label.to_string() == *it));
            let name = resource.is_named_node().then(|| page.renderer.term(&resource.to_term()).to_string());
            let (predicate, object) = through.map(<(_, _)>::from).unzip();
            json!({ "term": resource.to_string(), "predicate": predicate, "object": object, "name": name })
        });
        Ok(json!({ "items": items.collect::<Vec<_>>(), "more": resources.next().is_some() }))
    })
    .await
}

impl Page<'_> {
    fn mentions(&self, term: &Term) -> bool {
        (0..3).any(|position| {
            let pattern = std::array::from_fn(|at| (at == position).then_some(term.as_ref()));
            self.snapshot.facts_matching(pattern, None).next().is_some()
        })
    }
}

/// A prefixed name also stands for its IRI.
fn needle(page: &Page<'_>) -> Result<Regex, Problem> {
    const LONGEST: usize = 500;
    let text = page.parameters.required("text")?.trim().trim_matches(['<', '>']);
    if text.is_empty() || text.len() > LONGEST {
        return Err(Problem::bad_request(format!(
            "the text to search for has 1 to {LONGEST} bytes"
        )));
    }
    let expanded = text
        .split_once(':')
        .and_then(|(name, local)| Some(format!("{}{local}", page.state.prefixes().get(name)?)));
    let forms: Vec<String> =
        expanded.iter().map(String::as_str).chain([text]).map(regex::escape).collect();
    let needle = RegexBuilder::new(&forms.join("|")).case_insensitive(true).build();
    needle.map_err(|error| Problem::bad_request(error.to_string()))
}

/// Lower is better: the whole name or text, its start, a part of it, and last a part of a namespace.
fn rank(term: &str, needle: &Regex) -> Option<u8> {
    let (inner, name_start) = match term.as_bytes() {
        [b'<', b'<', ..] => return None,
        [b'<', ..] => {
            let iri = &term[1..term.len() - 1];
            (iri, iri.trim_end_matches('/').rfind(['#', '/', ':']).map_or(0, |at| at + 1))
        }
        [b'"', ..] => (&term[1..term.rfind('"')?], 0),
        _ => return None,
    };
    let first = needle.find(inner)?;
    let found = Some(first)
        .filter(|it| it.end() > name_start)
        .or_else(|| needle.find_at(inner, name_start));
    let closeness = match found {
        Some(it) if it.start() <= name_start => u8::from(it.end() < inner.len()),
        Some(_) => 2,
        None => 3,
    };
    Some(2 * closeness + u8::from(term.starts_with('"')))
}
