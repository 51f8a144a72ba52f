//! What all writes share: their guards, and their answer.

use std::convert::Infallible;
use std::sync::Arc;

use axum::body::Body;
use axum::http::StatusCode;
use axum::response::Response;
use futures_util::stream;
use serde_json::json;
use tokio::task::block_in_place;

use super::call::{Call, Selection};
use super::report::{Summary, patch};
use super::{App, Problem, conditional, media, reading, unused};
use crate::front::live::{Condition, Edit, Failure, Outcome, Write, caught};

pub(super) struct Writing {
    app: Arc<App>,
    condition: Condition,
    is_dry_run: bool,
    answers_with_patch: bool,
    selection: Selection,
    limit: usize,
    is_readable: bool,
    language: String,
}

pub(super) async fn undo(call: Call) -> Result<Response, Problem> {
    Writing::new(&call, &["version"])?
        .submit(Edit::Undo(call.parameters.number("version")?), 0)
        .await
}

impl Writing {
    pub fn check_allowed(call: &Call) -> Result<(), Problem> {
        match call.app.options.access.is_read_only {
            true => Err(Problem::new(StatusCode::FORBIDDEN, "this server is read-only")),
            false => Ok(()),
        }
    }

    /// Any parameter but the route's `own` and the common ones is refused, or a misspelt `dry-run`
    /// would commit.
    pub fn new(call: &Call, own: &[&str]) -> Result<Self, Problem> {
        Self::check_allowed(call)?;
        call.parameters.refuse_others(
            &[own, &["dry-run", "limit", "readable", "language"], &Selection::NAMES].concat(),
        )?;
        let offers = [(media::JSON, false), (media::PATCH, true)];
        Ok(Self {
            app: Arc::clone(&call.app),
            condition: conditional::condition(&call.headers),
            is_dry_run: call.parameters.flag("dry-run")?.unwrap_or(false),
            // Clients send the `Accept` of their queries with updates too.
            answers_with_patch: media::negotiate(&call.headers, &offers).is_ok_and(|it| it.1),
            selection: call.selection()?,
            limit: call.parameters.page(Summary::DEFAULT_LIMIT)?.1,
            is_readable: call.is_readable()?,
            // For rules, the parameter names their syntax.
            language: if own.contains(&"language") { "en" } else { call.language()? }.to_owned(),
        })
    }

    pub async fn submit(self, edit: Edit, bytes: usize) -> Result<Response, Problem> {
        let write =
            Write { edit, condition: self.condition.clone(), is_dry_run: self.is_dry_run, bytes };
        let outcome = self.app.live.write(write).await?;
        caught(|| self.answer(&outcome)).map_err(|bug| {
            match self.is_dry_run || outcome.rejection.is_some() {
                true => Failure::Failed(bug),
                false => Failure::Unreported(outcome.commit.version, bug),
            }
        })?
    }

    fn answer(&self, outcome: &Outcome) -> Result<Response, Problem> {
        if let Some(reason) = outcome.rejection.as_ref().filter(|_| !self.is_dry_run) {
            let message = format!("the write is refused, as it would make the data {reason}");
            return Err(Problem::new(StatusCode::CONFLICT, message).with(self.summary(outcome)));
        }
        if !self.is_dry_run {
            self.app.metrics.count_write(outcome.commit.duration);
        }
        let version = Some(outcome.commit.version);
        let mut response = if self.answers_with_patch {
            let mut pieces =
                patch(&outcome.commit, self.selection, &outcome.settings.prefixes).peekable();
            let first = pieces.next().unwrap_or_default();
            let body = match pieces.peek() {
                None => first.into(),
                Some(_) => Body::from_stream(stream::iter(
                    [first].into_iter().chain(pieces).map(Ok::<_, Infallible>),
                )),
            };
            media::response(version, media::PATCH, body)
        } else {
            media::json_response(version, &self.summary(outcome))
        };
        if outcome.creates_graph {
            *response.status_mut() = StatusCode::CREATED;
        }
        Ok(response)
    }

    fn summary(&self, outcome: &Outcome) -> serde_json::Value {
        let Self { selection, limit, is_readable, .. } = *self;
        let [before, after] = outcome.snapshots.clone().map(|it| it.with_language(&self.language));
        let summary =
            Summary { selection, limit, is_readable, snapshots: [before.clone(), after.clone()] };
        let mut summary = summary.of_commit(&outcome.commit, &outcome.proofs);
        let mut warnings = outcome.warnings.clone();
        if is_readable {
            warnings
                .extend(block_in_place(|| unused::warning(&outcome.settings, [&before, &after])));
            let hierarchy = block_in_place(|| {
                reading::hierarchy(&outcome.commit.change, [&before, &after], limit)
            });
            summary = crate::front::json::joined(summary, hierarchy);
        }
        summary["dry_run"] = json!(self.is_dry_run);
        summary["rejected"] = json!(outcome.rejection.is_some());
        summary["warnings"] = json!(warnings);
        summary
    }
}
