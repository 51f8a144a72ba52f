//! Finds resources by a part of their IRI or of one of their literals.
//!
//! It scans the dictionary, which holds each term once, and asks the closure only about the best hits.

use std::collections::HashSet;

use axum::response::Response;
use regex::{Regex, RegexBuilder};
use serde_json::json;

use super::{Call, Page, Problem};
use crate::term::TermId;

pub(in crate::server) async fn search(call: Call) -> Result<Response, Problem> {
    Page::answer(call, |page| {
        let snapshot = &page.state.snapshot;
        let needle = needle(&page)?;
        let mut hits = Vec::new();
        snapshot
            .dictionary
            .scan(|slot, text| hits.extend(rank(text, &needle).map(|it| (it, text.len(), slot))));
        hits.sort_unstable();

        let label_predicates = page.label_predicates();
        let mut seen = HashSet::new();
        let found =
            hits.into_iter().filter_map(|(.., slot)| snapshot.dictionary.terms().id_at(slot));
        let resources = found.flat_map(|term| {
            let holders =
                term.is_literal().then(|| snapshot.exact_matches([None, None, Some(term)]));
            let holders =
                holders.into_iter().flatten().filter(|&(it, status)| page.view.shows(it, status));
            let itself = (term.is_iri() && page.mentions(term)).then_some((term, None));
            itself.into_iter().chain(holders.map(|([s, p, o], _)| (s, Some((p, o)))))
        });
        let mut resources =
            resources.filter(|(resource, _)| seen.insert(*resource)).skip(page.offset);
        let items = resources.by_ref().take(page.limit).map(|(resource, through)| {
            let through = through.filter(|(predicate, _)| !label_predicates.contains(predicate));
            let [predicate, object] =
                [through.map(|it| page.text(it.0)), through.map(|it| page.text(it.1))];
            json!({ "term": page.text(resource), "predicate": predicate, "object": object })
        });
        Ok(json!({ "items": items.collect::<Vec<_>>(), "more": resources.next().is_some() }))
    })
    .await
}

impl Page<'_> {
    fn mentions(&self, term: TermId) -> bool {
        (0..3).any(|position| {
            let pattern = std::array::from_fn(|at| (at == position).then_some(term));
            self.state
                .snapshot
                .exact_matches(pattern)
                .any(|(it, status)| self.view.shows(it, status))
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
