//! For monitoring: `/health`, and `/metrics` in Prometheus's text format.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};
use std::sync::Arc;
use std::time::Duration;

use axum::http::StatusCode;
use axum::response::Response;
use parking_lot::Mutex;
use serde_json::json;

use super::call::Call;
use super::{Problem, media};

/// Upper bounds, in seconds.
const BUCKETS: [f64; 7] = [0.001, 0.005, 0.025, 0.1, 1.0, 10.0, f64::INFINITY];

#[derive(Default)]
pub(super) struct Metrics {
    responses: Mutex<BTreeMap<u16, u64>>,
    /// How many writes took no longer than each bound, and their time in all.
    writes: Mutex<([u64; BUCKETS.len()], Duration)>,
    /// Each subscriber holds a copy.
    subscribers: Arc<()>,
}

impl Metrics {
    pub fn count_response(&self, status: StatusCode) {
        *self.responses.lock().entry(status.as_u16()).or_default() += 1;
    }

    pub fn count_write(&self, duration: Duration) {
        let (counts, total) = &mut *self.writes.lock();
        for (count, bound) in counts.iter_mut().zip(BUCKETS) {
            *count += u64::from(duration.as_secs_f64() <= bound);
        }
        *total += duration;
    }

    /// Counts one until the result is dropped.
    pub fn count_subscriber(&self) -> Arc<()> {
        Arc::clone(&self.subscribers)
    }
}

pub(super) async fn health(call: Call) -> Result<Response, Problem> {
    /// Anyone may read it, so it names no rule.
    const SUSPENDED: &str =
        "the rules are suspended, so nothing is inferred; GET /rules as JSON says why";
    match call.app.live.failure() {
        None if call.app.live.state().program.suspension.is_some() => {
            Ok(media::json_response(None, &json!({ "status": "ok", "warning": SUSPENDED })))
        }
        None => Ok(media::json_response(None, &json!({ "status": "ok" }))),
        Some(failure) => Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, failure)),
    }
}

pub(super) async fn read(call: Call) -> Response {
    let (state, metrics) = (call.app.live.state(), &call.app.metrics);
    let mut text = String::new();
    let mut family = |name: &str, kind: &str, help: &str, samples: Vec<(String, &dyn Display)>| {
        _ = writeln!(text, "# HELP entail_{name} {help}\n# TYPE entail_{name} {kind}");
        samples
            .iter()
            .for_each(|(suffix, value)| _ = writeln!(text, "entail_{name}{suffix} {value}"));
    };
    let gauges = [
        ("version", "The version of the latest commit.", state.version as usize),
        ("triples", "Triples in the closure.", state.triples()),
        ("asserted_triples", "Triples that some graph asserts.", state.asserted()),
        (
            "inconsistencies",
            "Ways in which the data contradicts the rules.",
            state.inconsistencies.len(),
        ),
        (
            "validation_results",
            "Ways in which the data fails the shapes.",
            state.snapshot.validation().len(),
        ),
        ("terms", "Terms in the dictionary.", state.snapshot.statistics().terms),
        ("subscribers", "Open streams of changes.", Arc::strong_count(&metrics.subscribers) - 1),
    ];
    for (name, help, value) in &gauges {
        family(name, "gauge", help, vec![(String::new(), value)]);
    }
    let responses = metrics.responses.lock().clone();
    let by_status =
        responses.iter().map(|(status, count)| (format!("{{status=\"{status}\"}}"), count as _));
    family("http_responses_total", "counter", "Responses, by status.", by_status.collect());

    let (counts, total) = *metrics.writes.lock();
    let bound = |bound: f64| if bound.is_finite() { bound.to_string() } else { "+Inf".to_owned() };
    let buckets = BUCKETS
        .iter()
        .zip(&counts)
        .map(|(it, count)| (format!("_bucket{{le=\"{}\"}}", bound(*it)), count as _));
    let seconds = total.as_secs_f64();
    let totals = [
        ("_sum".to_owned(), &seconds as _),
        ("_count".to_owned(), &counts[BUCKETS.len() - 1] as _),
    ];
    family(
        "write_seconds",
        "histogram",
        "Time to reason about a write and store it.",
        buckets.chain(totals).collect(),
    );
    media::response(Some(state.version), "text/plain; version=0.0.4; charset=utf-8", text)
}
