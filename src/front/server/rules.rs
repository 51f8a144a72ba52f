//! The user's rules: `/rules`.

use axum::response::Response;
use entail::RuleLanguage;
use serde_json::json;

use super::call::{Call, blocking};
use super::write::Writing;
use super::{Problem, media};
use crate::front::live::Edit;

pub(super) async fn read(call: Call) -> Result<Response, Problem> {
    let (media_type, as_json) =
        media::negotiate(&call.headers, &[("text/plain", false), (media::JSON, true)])?;
    let state = call.app.live.state();
    blocking(move || {
        let own = state.settings.user_rules()?;
        if !as_json {
            return Ok(media::response(Some(state.version), media_type, own.text));
        }
        let mut body = json!(state.program.rules);
        body["profiles"] = json!(state.settings.profiles);
        body["language"] = json!(own.language);
        body["text"] = json!(own.text);
        body["suspended"] = json!(state.program.suspension);
        Ok(media::json_response(Some(state.version), &body))
    })
    .await
}

pub(super) async fn replace(call: Call) -> Result<Response, Problem> {
    let writing = Writing::new(&call, &["language"])?;
    let text = call.text("rules").await?;
    let named = call.parameters.one("language")?.map(str::parse);
    let named = named.transpose().map_err(|_| {
        Problem::bad_request("language is datalog, jena, n3, sparql, yaml, shacl or swrl")
    })?;
    let by_type = || match media::content_type(&call.headers)?.as_str() {
        "text/n3" => Some(RuleLanguage::N3),
        "application/sparql-query" | "application/sparql-update" => Some(RuleLanguage::Sparql),
        "application/yaml" => Some(RuleLanguage::Yaml),
        _ => None,
    };
    let (bytes, language) = (text.len(), named.or_else(by_type));
    writing.submit(Edit::Rules(text, language), bytes).await
}
