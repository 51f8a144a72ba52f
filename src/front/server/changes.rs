//! `/changes`: server-sent events, one for each commit.
//!
//! A subscriber reads the shared history at its own pace, and nothing is queued for it. If the
//! history has moved on, it is told to start over.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::response::Response;
use entail::Error;
use tokio::sync::mpsc::{Sender, channel, error::SendError};
use tokio::task::block_in_place;

use super::call::{Call, Selection, caught};
use super::report::{Summary, patch, patch_of_state};
use super::{App, Problem, media};
use crate::front::live::Next;

/// Keeps proxies from closing a quiet stream.
const HEARTBEAT: Duration = Duration::from_secs(15);

struct Subscriber {
    app: Arc<App>,
    seen: u64,
    selection: Selection,
    /// For JSON, the length of its lists.
    summary_limit: Option<usize>,
    is_readable: bool,
    language: String,
    out: Sender<Piece>,
    /// Whether a part of an event has gone out, and its end has not.
    is_amid_event: bool,
}

/// An error breaks the connection off.
type Piece = Result<Vec<u8>, Error>;
type Sent = Result<(), SendError<Piece>>;

pub(super) async fn subscribe(call: Call) -> Result<Response, Problem> {
    let version = call.app.live.state().version;
    // A browser's reconnection repeats the parameters, so the header comes first.
    let seen = match call.headers.get("last-event-id").filter(|id| !id.is_empty()) {
        Some(id) => (id.to_str().ok().and_then(|id| id.trim_matches('"').parse().ok()))
            .ok_or_else(|| Problem::bad_request("Last-Event-ID must be a version"))?,
        None => call.parameters.number("after")?.unwrap_or(version),
    };
    let summary_limit = match call.parameters.one("format")? {
        None | Some("patch") => None,
        Some("json") => Some(call.parameters.page(Summary::DEFAULT_LIMIT)?.1),
        Some(_) => return Err(Problem::bad_request("format is patch or json")),
    };
    let (out, mut events) = channel(1);
    let (is_readable, language) = (call.is_readable()?, call.language()?.to_owned());
    let (selection, app) = (call.selection()?, call.app);
    let subscriber = Subscriber {
        app,
        seen,
        selection,
        summary_limit,
        is_readable,
        language,
        out,
        is_amid_event: false,
    };
    tokio::spawn(async move {
        let (app, out) = (Arc::clone(&subscriber.app), subscriber.out.clone());
        let (mut is_stopping, _counted) =
            (app.is_stopping.subscribe(), app.metrics.count_subscriber());
        tokio::select! {
            _ = subscriber.serve() => {}
            () = out.closed() => {}
            _ = is_stopping.wait_for(|it| *it) => {}
        }
    });
    let events = futures_util::stream::poll_fn(move |context| events.poll_recv(context));
    Ok(media::response(Some(version), "text/event-stream", Body::from_stream(events)))
}

impl Subscriber {
    async fn serve(mut self) -> Sent {
        let bug = match caught(self.follow()).await {
            Ok(sent) => return sent,
            Err(bug) => bug,
        };
        tracing::warn!("the feed has failed after version {}: {bug}", self.seen);
        match self.is_amid_event {
            true => self.out.send(Err(bug)).await,
            false => self.reset(&bug.to_string()).await,
        }
    }

    async fn follow(&mut self) -> Sent {
        let mut states = self.app.live.watch();
        // An id without data is no event, but a client that reconnects sends it back.
        self.out.send(Ok(format!(": connected\nid: {}\n\n", self.seen).into_bytes())).await?;
        loop {
            let (settings, snapshot) = {
                let state = states.borrow_and_update();
                (Arc::clone(&state.settings), state.snapshot.clone().with_language(&self.language))
            };
            let (selection, prefixes, is_readable) =
                (self.selection, &settings.prefixes, self.is_readable);
            let summary = self.summary_limit.map(move |limit| Summary {
                selection,
                limit,
                is_readable,
                snapshots: [snapshot.clone(), snapshot],
            });
            let as_line =
                |summary: serde_json::Value| std::iter::once(format!("{summary}\n").into_bytes());
            match (self.app.live.after(self.seen), summary) {
                (Next::Commit(commit), None) => {
                    self.send(commit.version, patch(&commit, selection, prefixes)).await?;
                }
                (Next::Commit(commit), Some(summary)) => {
                    let line = as_line(summary.of_commit(&commit, &[]));
                    // A slow subscriber must not keep an old closure in memory.
                    drop(summary);
                    self.send(commit.version, line).await?;
                }
                (Next::Whole(state), None) => {
                    self.send(state.version, block_in_place(|| patch_of_state(&state, selection)))
                        .await?;
                }
                (Next::Whole(state), Some(summary)) => {
                    self.send(state.version, as_line(block_in_place(|| summary.of_state(&state))))
                        .await?;
                }
                (Next::Wait, summary) => {
                    drop(summary);
                    if tokio::time::timeout(HEARTBEAT, states.changed()).await.is_err() {
                        self.out.send(Ok(b":\n\n".to_vec())).await?;
                    }
                }
                (Next::StartOver, _) => {
                    let why = format!("the changes after version {} are not at hand", self.seen);
                    return self.reset(&why).await;
                }
            }
        }
    }

    /// With this event's id, a client that reconnects gets everything anew.
    async fn reset(&self, why: &str) -> Sent {
        let data = serde_json::json!({
            "error": format!("{why}; start over from version 0"),
            "version": self.app.live.state().version,
        });
        self.out.send(Ok(format!("event: reset\nid: 0\ndata: {data}\n\n").into_bytes())).await
    }

    /// `pieces` are whole lines.
    async fn send(&mut self, version: u64, pieces: impl Iterator<Item = Vec<u8>>) -> Sent {
        let (mut text, mut pieces) = (format!("id: {version}\n").into_bytes(), pieces.peekable());
        while let Some(piece) = pieces.next() {
            for line in piece.split_inclusive(|&byte| byte == b'\n') {
                text.extend_from_slice(b"data: ");
                text.extend_from_slice(line);
            }
            text.extend(pieces.peek().is_none().then_some(b'\n'));
            self.out.send(Ok(std::mem::take(&mut text))).await?;
            self.is_amid_event = true;
        }
        (self.seen, self.is_amid_event) = (version, false);
        Ok(())
    }
}
