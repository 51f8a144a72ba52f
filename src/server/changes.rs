//! `/changes`: server-sent events, one for each commit.
//!
//! A subscriber reads the shared history at its own pace, and nothing is queued for it. If the
//! history has moved on, it is told to start over.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::response::Response;
use tokio::sync::mpsc::{Sender, channel, error::SendError};
use tokio::task::block_in_place;

use super::call::{Call, Selection};
use super::report::{Patch, Summary};
use super::{App, Problem, media};
use crate::live::Next;

/// Keeps proxies from closing a quiet stream.
const HEARTBEAT: Duration = Duration::from_secs(15);

struct Subscriber {
    app: Arc<App>,
    seen: u64,
    selection: Selection,
    /// For JSON, the length of its lists.
    summary_limit: Option<usize>,
    out: Sender<Vec<u8>>,
}

type Sent = Result<(), SendError<Vec<u8>>>;

pub(super) async fn subscribe(call: Call) -> Result<Response, Problem> {
    let version = call.app.live.state().version;
    // A browser's reconnection repeats the parameters, so the header comes first.
    let seen = match call.headers.get("last-event-id") {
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
    let subscriber =
        Subscriber { seen, selection: call.selection()?, summary_limit, out, app: call.app };
    tokio::spawn(async move {
        let (app, out) = (Arc::clone(&subscriber.app), subscriber.out.clone());
        let (mut is_stopping, _counted) =
            (app.is_stopping.subscribe(), app.metrics.count_subscriber());
        tokio::select! {
            _ = subscriber.follow() => {}
            () = out.closed() => {}
            _ = is_stopping.wait_for(|it| *it) => {}
        }
    });
    let events = futures_util::stream::poll_fn(move |context| {
        events.poll_recv(context).map(|event| event.map(Ok::<_, Infallible>))
    });
    Ok(media::response(Some(version), "text/event-stream", Body::from_stream(events)))
}

impl Subscriber {
    async fn follow(mut self) -> Sent {
        let mut states = self.app.live.watch();
        self.out.send(b": connected\n\n".to_vec()).await?;
        loop {
            let settings = Arc::clone(&states.borrow_and_update().settings);
            let (selection, prefixes) = (self.selection, &settings.prefixes);
            let summary = self.summary_limit.map(|limit| Summary { selection, limit, prefixes });
            let as_line =
                |summary: serde_json::Value| std::iter::once(format!("{summary}\n").into_bytes());
            match (self.app.live.after(self.seen), summary) {
                (Next::Commit(commit), None) => {
                    self.send(commit.version, Patch::of_commit(&commit, selection, prefixes))
                        .await?;
                }
                (Next::Commit(commit), Some(summary)) => {
                    self.send(commit.version, as_line(summary.of_commit(&commit, &[]))).await?;
                }
                (Next::Whole(state), None) => {
                    self.send(state.version, block_in_place(|| Patch::of_state(&state, selection)))
                        .await?;
                }
                (Next::Whole(state), Some(summary)) => {
                    self.send(state.version, as_line(block_in_place(|| summary.of_state(&state))))
                        .await?;
                }
                (Next::Wait, _) => {
                    if tokio::time::timeout(HEARTBEAT, states.changed()).await.is_err() {
                        self.out.send(b":\n\n".to_vec()).await?;
                    }
                }
                // With this id, a client that reconnects gets everything anew.
                (Next::StartOver, _) => {
                    let data = serde_json::json!({
                        "error": format!("the changes after version {} are not at hand; start over from version 0", self.seen),
                        "version": self.app.live.state().version,
                    });
                    return self
                        .out
                        .send(format!("event: reset\nid: 0\ndata: {data}\n\n").into_bytes())
                        .await;
                }
            }
        }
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
            self.out.send(std::mem::take(&mut text)).await?;
        }
        self.seen = version;
        Ok(())
    }
}
