//! What to call many resources at once.

use axum::response::Response;
use entail::Renderer;
use entail::oxrdf::Term;
use serde_json::{Value, json};

use super::{Call, Page, Problem};
use crate::front::json::{self, Detail};

pub(in crate::front::server) async fn labels(call: Call) -> Result<Response, Problem> {
    for_each_term(call, |renderer, term| Some(renderer.label(term)?.value().into())).await
}

pub(in crate::front::server) async fn readable(call: Call) -> Result<Response, Problem> {
    for_each_term(call, |renderer, term| {
        let label = json!({ "label": renderer.telling_label(term) });
        Some(json::joined(label, json::phrase(&renderer.term(term), Detail::Parts)))
    })
    .await
}

async fn for_each_term(
    call: Call,
    describe: fn(&Renderer, &Term) -> Option<Value>,
) -> Result<Response, Problem> {
    Page::answer(call, move |page| {
        // A term that cannot be read has no answer, and does not cost the others theirs.
        let described = page.parameters.all("term").filter_map(|text| {
            Some((text.to_owned(), describe(&page.renderer, &page.parse_term("term", text).ok()?)?))
        });
        Ok(Value::Object(described.collect()))
    })
    .await
}
