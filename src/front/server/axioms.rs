//! Whole axioms: `/axioms` adds them from Manchester syntax, and `/axioms/delete` deletes one.

use axum::response::Response;
use entail::{Format, Parser, Source};
use tokio::task::block_in_place;

use super::Problem;
use super::call::Call;
use super::data::{TARGET, target};
use super::write::Writing;
use crate::front::live::{DataEdit, Document, Edit};

async fn text(call: &Call, name: &str) -> Result<String, Problem> {
    Ok(Source::text(name, &call.body().await?).into_string(u64::MAX)?)
}

pub(super) async fn add(call: Call) -> Result<Response, Problem> {
    let (writing, target) = (Writing::new(&call, &TARGET)?, target(&call)?);
    let text = text(&call, "axioms").await?;
    let snapshot = call.snapshot(&call.app.live.state())?;
    let triples = block_in_place(|| snapshot.renderer().parse_axioms("axioms", &text))?;
    let lines = String::from_iter(triples.iter().map(|it| format!("{it} .\n")));
    let document =
        Document { text: lines.into_bytes(), format: Some(Format::NTriples), base: call.root() };
    writing.submit(Edit::Data(DataEdit::Add(document, target)), text.len()).await
}

pub(super) async fn delete(call: Call) -> Result<Response, Problem> {
    let writing = Writing::new(&call, &["base"])?;
    let (text, state) = (text(&call, "triple").await?, call.app.live.state());
    let triple = Parser::new(state.prefixes()).with_base_iri(&*call.base()?).statement(&text)?;
    writing.submit(Edit::Data(DataEdit::DeleteAxiom(Box::new(triple))), text.len()).await
}
