//! Proofs: `/explain`, `/inconsistencies` and `/causes`.

use std::ops::Range;
use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::Response;
use entail::{Budget, Cause, Goal, Parser, Proof};
use serde_json::{Value, json};

use super::Problem;
use super::call::{Call, blocking};
use super::media::json_response;
use crate::front::json::{self, Detail};
use crate::front::live::State;

pub(super) async fn triple(call: Call) -> Result<Response, Problem> {
    let (text, state) = (call.parameters.required("triple")?, call.app.live.state());
    let triple = Parser::new(state.prefixes()).with_base_iri(&*call.base()?).statement(text)?;
    let ((budget, _interest), snapshot) = (call.budget(), call.snapshot(&state)?);
    blocking(move || {
        let goals = [Goal::from(&triple)];
        let (state, mut proofs) =
            call.app.live.ask((state, snapshot), budget, |prover, _, supply| {
                prover.explain_all(&goals, supply)
            })?;
        let proof = proofs.pop().flatten().ok_or_else(|| {
            let message = format!("{} is not in the closure", triple.show(state.prefixes()));
            Problem::new(StatusCode::NOT_FOUND, message)
                .with(json::explanation(None, Detail::Parts))
        })?;
        Ok(json_response(Some(state.version), &json::explanation(Some(&proof), Detail::Parts)))
    })
    .await
}

/// Of the inconsistencies at these places in the list of all.
fn proofs(
    call: &Call,
    budget: Budget,
    places: Range<usize>,
) -> Result<(Arc<State>, Vec<Option<Proof>>), Problem> {
    let state = call.app.live.state();
    let snapshot = call.snapshot(&state)?;
    Ok(call.app.live.ask((state, snapshot), budget, |prover, state, supply| {
        let asked = state.inconsistencies.iter().skip(places.start).take(places.len());
        prover.explain_all(&Vec::from_iter(asked.map(Goal::Inconsistency)), supply)
    })?)
}

pub(super) async fn inconsistencies(call: Call) -> Result<Response, Problem> {
    let ((offset, limit), (budget, _interest)) = (call.parameters.page(100)?, call.budget());
    blocking(move || {
        let (state, proofs) = proofs(&call, budget, offset..offset.saturating_add(limit))?;
        let renderer = call.snapshot(&state)?.renderer();
        let listed = state.inconsistencies.iter().skip(offset).zip(&proofs);
        let listed = listed
            .map(|(it, proof)| json::inconsistency(it, proof.as_ref(), &renderer, Detail::Parts));
        let body = json!({
            "consistent": state.inconsistencies.is_empty(),
            "total": state.inconsistencies.len(),
            "inconsistencies": Value::from_iter(listed),
            "ignored": call.app.unused.of(&state),
        });
        Ok(json_response(Some(state.version), &body))
    })
    .await
}

pub(super) async fn causes(call: Call) -> Result<Response, Problem> {
    /// Each takes a proof.
    const MOST_GROUPED: usize = 5000;
    let ((offset, limit), (budget, _interest)) = (call.parameters.page(100)?, call.budget());
    blocking(move || {
        let (state, proofs) = proofs(&call, budget, 0..MOST_GROUPED)?;
        let proofs = Vec::from_iter(proofs.into_iter().map_while(|it| it));
        let causes = Cause::group(&proofs);
        let body = json!({
            "total": causes.len(),
            "items": Value::from_iter(causes.iter().skip(offset).take(limit).map(|it| json::cause(it, Detail::Parts))),
            "ungrouped": state.inconsistencies.len() - proofs.len(),
        });
        Ok(json_response(Some(state.version), &body))
    })
    .await
}
