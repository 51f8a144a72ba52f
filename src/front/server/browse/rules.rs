//! What rules have cost, and what they derive.

use std::sync::Arc;

use axum::response::Response;
use entail::Conclusions;
use serde_json::{Value, json};

use super::{Call, Page, Problem};
use crate::front::server::call::blocking;
use crate::front::server::media::json_response;

pub(in crate::front::server) async fn costs(call: Call) -> Result<Response, Problem> {
    blocking(move || {
        let (state, costs) = call.app.live.rule_costs()?;
        let items = costs.iter().map(|it| {
            json!({ "rule": it.rule, "seconds": it.time.as_secs_f64(), "rows": it.rows, "probes": it.probes })
        });
        Ok(json_response(Some(state.version), &json!({ "items": Value::from_iter(items) })))
    })
    .await
}

pub(in crate::front::server) async fn derived(call: Call) -> Result<Response, Problem> {
    const MOST_RULES: usize = 100;
    let ((budget, _interest), app) = (call.budget(), Arc::clone(&call.app));
    Page::answer(call, move |page| {
        let rules = Vec::from_iter(page.parameters.all("rule"));
        if !(1..=MOST_RULES).contains(&rules.len()) {
            return Err(Problem::bad_request(format!("give the parameter rule 1 to {MOST_RULES} times")));
        }
        let start = (Arc::clone(page.state), page.snapshot.clone());
        let (_, all) = app.live.ask(start, budget, |prover, _, supply| prover.conclusions(&rules, supply))?;
        let described = |found: &Conclusions| {
            let items = page.cut(found.iter()).map(|it| page.item(&it, Some(&page.renderer.statement(&it))));
            json!({ "total": found.iter().len(), "complete": found.is_complete(), "items": Value::from_iter(items) })
        };
        Ok(Value::from_iter(rules.iter().zip(&all).map(|(&rule, found)| (rule, described(found)))))
    })
    .await
}
