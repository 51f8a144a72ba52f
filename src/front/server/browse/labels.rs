//! The labels of many resources at once.

use axum::response::Response;
use serde_json::Value;

use super::{Call, Page, Problem};
use crate::front::labels::label;

pub(in crate::front::server) async fn labels(call: Call) -> Result<Response, Problem> {
    Page::answer(call, |page| {
        let language = page.parameters.one("language")?.unwrap_or("en");
        // A term that cannot be read has no label, and does not cost the others theirs.
        let labels = page.parameters.all("term").filter_map(|text| {
            let label =
                label(&page.state.snapshot, &page.parse_term("term", text).ok()?, language)?;
            Some((text.to_owned(), Value::from(label)))
        });
        Ok(Value::Object(labels.collect()))
    })
    .await
}
