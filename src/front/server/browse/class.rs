//! A class's definitions, disjointness, superclasses, subclasses and members.

use std::collections::HashSet;

use axum::response::Response;
use entail::oxrdf::vocab::{rdf, rdfs};
use entail::oxrdf::{NamedNodeRef, Term};
use entail::{Fact, Statement};
use serde_json::{Value, json};

use super::{Call, MOST_SORTED, Page, Problem};
use crate::front::json;
use crate::front::server::hierarchy::{DISJOINT_WITH, EQUIVALENT_CLASS, OWL_CLASS, owl};

/// With these, a named class is an expression itself.
const DEFINING: &str = "intersectionOf unionOf oneOf complementOf disjointUnionOf someValuesFrom allValuesFrom hasValue \
    hasSelf minCardinality maxCardinality cardinality minQualifiedCardinality maxQualifiedCardinality qualifiedCardinality";

pub(in crate::front::server) async fn class(call: Call) -> Result<Response, Problem> {
    let app = std::sync::Arc::clone(&call.app);
    Page::answer(call, move |page| {
        let class = page.parse_term("term", page.parameters.required("term")?)?;
        let (own, others) = (|it| page.facts(&class, it, 0), |it| page.facts(&class, it, 2));
        let facts: Box<dyn Iterator<Item = (Fact<'_>, usize)>> =
            match page.parameters.one("part")? {
                None => return Ok(summary(&page, &class, app.trees.why_empty(page.state, &class))),
                Some("definitions") => {
                    let defining = Vec::from_iter(DEFINING.split(' ').map(owl));
                    let defining =
                        defining.iter().flat_map(|it| page.facts(&class, it.as_ref(), 0));
                    let asserted = Vec::from_iter(defining.filter(|it| !it.0.is_inferred()));
                    Box::new(own(EQUIVALENT_CLASS).chain(others(EQUIVALENT_CLASS)).chain(asserted))
                }
                Some("disjoint") => {
                    let listed = others(rdf::FIRST)
                        .filter(|it| !it.0.is_inferred() && lists_disjoint_classes(&page, it.0));
                    Box::new(own(DISJOINT_WITH).chain(others(DISJOINT_WITH)).chain(listed))
                }
                Some("superclasses") => Box::new(own(rdfs::SUB_CLASS_OF)),
                Some("subclasses") => Box::new(others(rdfs::SUB_CLASS_OF)),
                Some("members") => Box::new(others(rdf::TYPE)),
                Some(_) => {
                    return Err(Problem::bad_request(
                        "part is definitions, disjoint, superclasses, subclasses or members",
                    ));
                }
            };
        Ok(listing(&page, facts))
    })
    .await
}

impl<'a> Page<'a> {
    /// Those with the term at one end, each with the position of the other.
    fn facts<'p>(
        &'p self,
        term: &Term,
        predicate: NamedNodeRef<'_>,
        at: usize,
    ) -> impl Iterator<Item = (Fact<'p>, usize)> + use<'p, 'a> {
        let mut pattern = [None, Some(predicate.into()), None];
        pattern[at] = Some(term.as_ref());
        self.snapshot.facts_matching(pattern, None).map(move |fact| (fact, 2 - at))
    }
}

fn lists_disjoint_classes(page: &Page<'_>, cell: Fact<'_>) -> bool {
    let axiom = page.renderer.axioms([&cell.to_triple().into()]).remove(0);
    ["members", "disjointUnionOf"].iter().any(|it| axiom.main_triple().terms()[1] == owl(it).into())
}

fn summary(page: &Page<'_>, class: &Term, why_empty: Option<Vec<Statement>>) -> Value {
    let has = |pattern| page.state.snapshot.facts_matching(pattern, None).next().is_some();
    let (it, iri) = (Some(class.as_ref()), |iri: NamedNodeRef<'static>| Some(iri.into()));
    let is_class =
        [OWL_CLASS, rdfs::CLASS].into_iter().any(|kind| has([it, iri(rdf::TYPE), iri(kind)]))
            || [rdfs::SUB_CLASS_OF, EQUIVALENT_CLASS]
                .into_iter()
                .any(|link| has([it, iri(link), None]))
            || [rdfs::SUB_CLASS_OF, EQUIVALENT_CLASS, rdf::TYPE]
                .into_iter()
                .any(|link| has([None, iri(link), it]));
    let reasons = why_empty.iter().flatten().map(|it| page.item(it, Some(&page.phrase(it, false))));
    json!({ "is_class": is_class, "empty": why_empty.is_some(), "reasons": Value::from_iter(reasons) })
}

/// What is asserted comes first. An inference is left out if an earlier line reads the same.
fn listing<'a>(page: &Page<'_>, facts: impl Iterator<Item = (Fact<'a>, usize)>) -> Value {
    let read = |(fact, other): (Fact<'_>, usize)| {
        let triple = Statement::from(fact.to_triple());
        let [_, predicate, _] = triple.terms();
        let is_link = [rdfs::SUB_CLASS_OF, EQUIVALENT_CLASS, rdf::TYPE, DISJOINT_WITH]
            .iter()
            .any(|&it| *predicate == it.into());
        let phrase = if is_link {
            page.renderer.term(&triple.terms()[other])
        } else {
            page.phrase(&triple, fact.is_inferred())
        };
        (fact.is_inferred(), triple.terms()[other].is_blank_node(), phrase, triple)
    };
    let all =
        Vec::from_iter(facts.filter(|(it, _)| !it.is_inferred() || it.terms()[0] != it.terms()[2]));
    let (total, listed) = if all.len() > MOST_SORTED {
        (all.len(), Vec::from_iter(page.cut(all).map(read)))
    } else {
        let (mut all, mut seen) = (Vec::from_iter(all.into_iter().map(read)), HashSet::new());
        all.sort_by_cached_key(|it| (it.0, it.1, super::sort_key(&it.2), it.3.to_string()));
        all.retain(|it| seen.insert(it.2.to_string()) || !it.0);
        (all.len(), page.cut(all).collect())
    };
    let items = listed.iter().map(|(is_inferred, _, phrase, triple)| {
        let whole = page.phrase(triple, *is_inferred);
        json::joined(page.item(triple, Some(phrase)), json!({ "axiom": whole.to_string() }))
    });
    json!({ "total": total, "items": Value::from_iter(items) })
}
