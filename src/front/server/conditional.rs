//! `If-Match` and `If-None-Match`. A write's are checked by the writer, and a read's here.

use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::{Problem, fields};
use crate::front::live::{Condition, Failure, Tags};

pub(super) fn condition(headers: &HeaderMap) -> Condition {
    let tags = |name: header::HeaderName| {
        let tags = headers.contains_key(&name).then(|| fields::list(headers, name))?;
        Some(match tags.iter().any(|tag| tag == "*") {
            true => Tags::Any,
            false => Tags::Versions(tags.iter().filter_map(|tag| version(tag)).collect()),
        })
    };
    Condition { if_match: tags(header::IF_MATCH), if_none_match: tags(header::IF_NONE_MATCH) }
}

/// A weak tag counts too, as a proxy that compresses makes ours weak.
fn version(tag: &str) -> Option<u64> {
    tag.trim_start_matches("W/").trim_matches('"').parse().ok()
}

/// The routes left out give answers that change while the version stays.
pub(super) fn is_read(method: &Method, path: &str) -> bool {
    let gets = matches!(*method, Method::GET | Method::HEAD);
    path == "/sparql"
        || gets && !["/browse/costs", "/changes", "/health", "/metrics"].contains(&path)
}

/// Judges by the answer's own tag, so that no commit can come between the two.
pub(super) fn check_read(condition: &Condition, method: &Method, answer: Response) -> Response {
    let tag = answer.headers().get(header::ETAG).cloned();
    let version = tag.as_ref().and_then(|tag| version(tag.to_str().ok()?));
    let includes = |tags: &Option<Tags>| tags.as_ref().map(|tags| tags.include(version));
    let unmet = |why| Problem::new(StatusCode::PRECONDITION_FAILED, why);
    match (includes(&condition.if_match), includes(&condition.if_none_match)) {
        _ if !answer.status().is_success() => answer,
        (Some(false), _) => {
            let stale = version.map(|version| Failure::stale(version).into());
            stale
                .unwrap_or_else(|| unmet("If-Match names a version, and this has none"))
                .into_response()
        }
        (_, Some(true)) if method == Method::POST => {
            unmet("If-None-Match matches the current version").into_response()
        }
        (_, Some(true)) => {
            (StatusCode::NOT_MODIFIED, tag.map(|tag| [(header::ETAG, tag)]), ()).into_response()
        }
        _ => answer,
    }
}
