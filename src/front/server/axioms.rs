//! Whole axioms: `/axioms` adds them from Manchester syntax, and `/axioms/delete` deletes one.

use std::collections::HashSet;

use axum::response::Response;
use entail::oxrdf::{GraphNameRef, Triple};
use entail::{Axiom, Format, Parser, Snapshot, Statement, View};
use tokio::task::block_in_place;

use super::Problem;
use super::call::Call;
use super::data::{TARGET, target};
use super::write::Writing;
use crate::front::live::{DataEdit, Document, Edit};

pub(super) async fn add(call: Call) -> Result<Response, Problem> {
    let (writing, target) = (Writing::new(&call, &TARGET)?, target(&call)?);
    let text = call.text("axioms").await?;
    let snapshot = call.snapshot(&call.app.live.state())?;
    let triples = block_in_place(|| {
        let typed = snapshot.renderer().parse_axioms("axioms", &text);
        typed.map(|it| without_known(it, &snapshot, target.graph()))
    })?;
    let lines = String::from_iter(triples.iter().map(|it| format!("{it} .\n")));
    let document =
        Document { text: lines.into_bytes(), format: Some(Format::NTriples), base: call.root() };
    writing.submit(Edit::Data(DataEdit::Add(document, target)), text.len()).await
}

/// An expression gets new blank nodes each time that it is typed, so the graph would have its axiom twice.
fn without_known(
    mut triples: Vec<Triple>,
    snapshot: &Snapshot,
    graph: GraphNameRef<'_>,
) -> Vec<Triple> {
    let (renderer, asserted) = (
        snapshot.renderer().with_triples(triples.clone()),
        snapshot.clone().with_view(View::ASSERTED),
    );
    let typed = Vec::from_iter(triples.iter().cloned().map(Statement::from));
    let is_known = |axiom: &Axiom| {
        let terms = axiom.main_triple().terms();
        let pattern = terms.each_ref().map(|it| (!it.is_blank_node()).then(|| it.as_ref()));
        // A phrase that is cut short does not tell two axioms apart.
        pattern.contains(&None)
            && !axiom.phrase().to_string().contains('…')
            && asserted
                .facts_matching(pattern, Some(graph))
                .any(|it| renderer.statement(&it.to_triple().into()) == *axiom.phrase())
    };
    let known = renderer.axioms(&typed).into_iter().filter(is_known);
    let mut known =
        HashSet::<_>::from_iter(known.flat_map(|it| renderer.triples_of_axiom(it.main_triple())));
    triples.retain(|it| !known.remove(&it.clone().into()));
    triples
}

pub(super) async fn delete(call: Call) -> Result<Response, Problem> {
    let writing = Writing::new(&call, &["base"])?;
    let (text, state) = (call.text("triple").await?, call.app.live.state());
    let triple = Parser::new(state.prefixes()).with_base_iri(&*call.base()?).statement(&text)?;
    writing.submit(Edit::Data(DataEdit::DeleteAxiom(Box::new(triple))), text.len()).await
}
