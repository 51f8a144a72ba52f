//! SHACL: `/shapes` and `/validation`.

use axum::http::StatusCode;
use axum::response::Response;
use entail::{Format, Parser};
use serde_json::json;

use super::call::{Call, blocking};
use super::write::Writing;
use super::{Problem, data, media, spool};
use crate::front::json;
use crate::front::live::{Edit, ShapesDocument};

/// Nothing stands for our own JSON. `first` is what a client gets that takes anything.
fn format(
    call: &Call,
    first: (&'static str, Option<Format>),
) -> Result<(&'static str, Option<Format>), Problem> {
    match call.parameters.one("format")? {
        Some("json") => Ok((media::JSON, None)),
        Some(_) => match data::chosen_format(call, &media::RDF) {
            Ok((name, format)) => Ok((name, Some(format))),
            Err(_) => Err(Problem::bad_request("format is json, or an RDF format such as turtle")),
        },
        None => {
            let graphs = media::RDF
                .into_iter()
                .filter(|it| it.0 != media::JSON)
                .map(|it| (it.0, Some(it.1)));
            media::negotiate(
                &call.headers,
                &Vec::from_iter([first, (media::JSON, None)].into_iter().chain(graphs)),
            )
        }
    }
}

pub(super) async fn read(call: Call) -> Result<Response, Problem> {
    let (state, (media_type, format)) =
        (call.app.live.state(), format(&call, ("text/turtle", Some(Format::Turtle)))?);
    blocking(move || {
        let text = ShapesDocument::show(&state.settings.shapes, format.unwrap_or(Format::Turtle))?;
        if format.is_some() {
            return Ok(media::response(Some(state.version), media_type, text));
        }
        let warnings = Vec::from_iter(state.program.warnings.iter().map(ToString::to_string));
        Ok(media::json_response(
            Some(state.version),
            &json!({ "text": text, "warnings": warnings }),
        ))
    })
    .await
}

pub(super) async fn replace(call: Call) -> Result<Response, Problem> {
    let writing = Writing::new(&call, &["base"])?;
    let (format, base, text) =
        (data::declared_format(&call)?, call.base()?, call.marked_body().await?);
    let bytes = text.len();
    let read = move || {
        let is_blank = text.trim_ascii().is_empty();
        Ok((!is_blank).then(|| ShapesDocument::new("shapes", &text, format, &base)).transpose()?)
    };
    writing.submit(Edit::Shapes(blocking(read).await?), bytes).await
}

pub(super) async fn validation(call: Call) -> Result<Response, Problem> {
    const HELD_BACK: usize = 1 << 20;
    let (state, (offset, limit)) = (call.app.live.state(), call.parameters.page(100)?);
    // Nothing is being checked, which must not pass for conforming.
    if let Some(why) =
        state.program.suspension.clone().filter(|_| !state.settings.shapes.is_empty())
    {
        return Err(Problem::new(StatusCode::CONFLICT, why));
    }
    let version = Some(state.version);
    if let (media_type, Some(format)) = format(&call, (media::JSON, None))? {
        for name in ["focus", "offset", "limit"] {
            if call.parameters.one(name)?.is_some() {
                let message = format!("{name} is for JSON; a report is of all the data");
                return Err(Problem::bad_request(message));
            }
        }
        let write = move |out: &mut _| {
            state.snapshot.validation().write_report(format, state.prefixes(), out)
        };
        return Ok(media::response(version, media_type, spool::body(HELD_BACK, (), write).await?));
    }
    let base = call.base()?;
    let parse =
        |text| Parser::new(state.prefixes()).with_name("focus").with_base_iri(&*base).term(text);
    let focus = call.parameters.one("focus")?.map(parse).transpose()?;
    blocking(move || {
        let all = state.snapshot.validation();
        let asked = || {
            all.results().filter(|it| focus.as_ref().is_none_or(|focus| focus == it.focus_node()))
        };
        let total = if focus.is_some() { asked().count() } else { all.len() };
        let renderer = call.snapshot(&state)?.renderer();
        let listed =
            asked().skip(offset).take(limit).map(|it| json::validation_result(it, &renderer));
        let body = json::validation(all, total, listed);
        Ok(media::json_response(version, &body))
    })
    .await
}
