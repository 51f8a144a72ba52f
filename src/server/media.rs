//! Media types: what a body is, and what to answer with.

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::Response;
use mime::Mime;
use serde_json::Value;

use super::Problem;
use crate::Format;

pub(super) const JSON: &str = "application/json";
pub(super) const PATCH: &str = "application/rdf-patch";
pub(super) const FORM: &str = "application/x-www-form-urlencoded";

/// Each format's own type comes before its other names.
pub(super) const RDF: [(&str, Format); 14] = [
    ("application/n-triples", Format::NTriples),
    ("text/turtle", Format::Turtle),
    ("application/n-quads", Format::NQuads),
    ("application/trig", Format::TriG),
    ("application/rdf+xml", Format::RdfXml),
    ("application/ld+json", Format::JsonLd),
    ("text/n3", Format::N3),
    ("text/plain", Format::NTriples),
    ("application/x-turtle", Format::Turtle),
    ("application/turtle", Format::Turtle),
    ("text/x-nquads", Format::NQuads),
    ("application/xml", Format::RdfXml),
    (JSON, Format::JsonLd),
    ("text/rdf+n3", Format::N3),
];

/// Nothing if the type tells nothing, as when curl is given none.
pub(super) fn content_type(headers: &HeaderMap) -> Option<String> {
    let value = String::from_utf8_lossy(headers.get(header::CONTENT_TYPE)?.as_bytes());
    let essence = value.split(';').next()?.trim().to_ascii_lowercase();
    (!["", FORM, "text/plain", "application/octet-stream"].contains(&essence.as_str()))
        .then_some(essence)
}

pub(super) fn is_form(headers: &HeaderMap) -> bool {
    let parsed =
        headers.get(header::CONTENT_TYPE).and_then(|it| it.to_str().ok()?.parse::<Mime>().ok());
    parsed.is_some_and(|it| it.essence_str() == FORM)
}

pub(super) fn unsupported(given: &str, expected: &str) -> Problem {
    Problem::new(
        StatusCode::UNSUPPORTED_MEDIA_TYPE,
        format!("cannot read {given} here; send {expected}"),
    )
}

/// The offer that the client likes best. Of equals, one that it names beats the first.
pub(super) fn negotiate<T: Copy>(
    headers: &HeaderMap,
    offers: &[(&'static str, T)],
) -> Result<(&'static str, T), Problem> {
    let listed = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let mut ranges: Vec<Mime> =
        listed.flat_map(|it| it.split(',')).filter_map(|it| it.trim().parse().ok()).collect();
    if ranges.is_empty() {
        ranges.push(mime::STAR_STAR);
    }
    let liking = |offer: &str| {
        let (main, _) = offer.split_once('/')?;
        let closeness = |range: &Mime| {
            ["*/*", &format!("{main}/*"), offer].iter().position(|it| *it == range.essence_str())
        };
        let (closeness, range) =
            ranges.iter().filter_map(|it| Some((closeness(it)?, it))).max_by_key(|it| it.0)?;
        let quality =
            range.get_param("q").and_then(|it| it.as_str().parse().ok()).unwrap_or(1.0_f32);
        (quality > 0.0).then_some(((quality * 1000.0) as u32, closeness))
    };
    let liked = offers.iter().rev().filter_map(|&offer| Some((liking(offer.0)?, offer)));
    liked.max_by_key(|it| it.0).map(|it| it.1).ok_or_else(|| {
        let offered: Vec<&str> = offers.iter().map(|it| it.0).collect();
        Problem::new(
            StatusCode::NOT_ACCEPTABLE,
            format!("this comes as one of {}", offered.join(", ")),
        )
    })
}

/// `version` is the commit that the body speaks of.
pub(super) fn response(version: Option<u64>, media_type: &str, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
    let charset = if media_type.starts_with("text/") && !media_type.contains(';') {
        "; charset=utf-8"
    } else {
        ""
    };
    let values = [
        (header::CONTENT_TYPE, Some(format!("{media_type}{charset}"))),
        (header::ETAG, version.map(|version| format!("\"{version}\""))),
    ];
    let valid = values
        .into_iter()
        .filter_map(|(name, value)| Some((name, HeaderValue::try_from(value?).ok()?)));
    response.headers_mut().extend(valid);
    response
}

pub(super) fn json_response(version: Option<u64>, body: &Value) -> Response {
    response(version, JSON, format!("{body}\n"))
}
