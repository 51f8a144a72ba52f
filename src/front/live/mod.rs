//! A dataset that many clients read and edit.
//!
//! One thread owns the reasoner and the store, and applies writes in turn. After each it publishes
//! an immutable [`State`], so readers see whole commits and the writer never waits for them.

mod condition;
mod edit;
mod failure;
mod history;
mod proofs;
mod recovery;
mod settings;
mod shapes;
mod start;
mod state;
mod writer;

use std::sync::{Arc, OnceLock, mpsc};
use std::thread::JoinHandle;

use entail::Error;
use parking_lot::Mutex;
use tokio::sync::{oneshot, watch};

pub(crate) use condition::{Condition, Tags};
pub(crate) use edit::{DataEdit, Document, Target};
pub(crate) use failure::Failure;
pub(crate) use history::{Commit, Next};
pub(crate) use recovery::caught;
pub(crate) use settings::{Given, RuleDocument, Settings};
pub(crate) use shapes::ShapesDocument;
pub(crate) use start::Start;
pub(crate) use state::State;
pub(crate) use writer::{Edit, Outcome, Rejects, Write};

use history::History;
use writer::Writer;

/// Derivations that a write to the server may store, and how many more for each triple of the closure.
const MAX_WORK: (usize, usize) = (20_000_000, 8);
/// The library finds room for its own recursion, but a deep query is dropped on the caller's stack.
pub(crate) const STACK_BYTES: usize = 16 << 20;

/// Nothing ends the thread.
type Job = Option<Box<dyn FnOnce(&mut Writer) + Send>>;

pub(crate) struct Live {
    shared: Arc<Shared>,
    jobs: mpsc::Sender<Job>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

struct Shared {
    state: watch::Sender<Arc<State>>,
    /// The state changes only under this lock.
    history: Mutex<History>,
    /// Why no more writes can be made. Anyone may read it, so the details are only in the log.
    failure: OnceLock<String>,
}

impl Shared {
    fn stop_writes(&self, cause: &str) {
        self.failure.get_or_init(|| {
            tracing::error!("{cause}; until a restart, the server only answers reads");
            format!("writes have stopped: {cause}; see the log, and restart")
        });
    }
}

impl Live {
    fn spawn(mut writer: Writer) -> Result<Self, Error> {
        let (jobs, inbox) = mpsc::channel::<Job>();
        let shared = Arc::clone(&writer.shared);
        let work = move || {
            while let Ok(Some(job)) = inbox.recv() {
                job(&mut writer);
                if let Err(error) = writer.prepare_for_next() {
                    tracing::error!("{error}");
                    writer.shared.stop_writes("the reasoner has failed");
                    return;
                }
            }
        };
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        let thread = thread.map_err(|error| Error::io("starting a thread", error))?;
        Ok(Self { shared, jobs, thread: Mutex::new(Some(thread)) })
    }

    pub fn state(&self) -> Arc<State> {
        Arc::clone(&self.shared.state.borrow())
    }

    pub fn watch(&self) -> watch::Receiver<Arc<State>> {
        self.shared.state.subscribe()
    }

    /// What a subscriber gets who has seen all up to `version`.
    pub fn after(&self, version: u64) -> Next {
        self.shared.history.lock().after(version, || self.state())
    }

    pub fn failure(&self) -> Option<&str> {
        self.shared.failure.get().map(String::as_str)
    }

    pub async fn write(&self, write: Write) -> Result<Outcome, Failure> {
        self.on_writer(|writer| writer.write(write)).await.map_err(|_| self.stopped())?
    }

    fn on_writer<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Writer) -> Result<T, Failure> + Send + 'static,
    ) -> oneshot::Receiver<Result<T, Failure>> {
        let (send, receive) = oneshot::channel();
        // If the writer is gone, the receiver says so.
        drop(self.jobs.send(Some(Box::new(|writer| drop(send.send(writer.run(job)))))));
        receive
    }

    fn stopped(&self) -> Failure {
        Failure::Stopped(self.failure().unwrap_or("the writer has ended").to_owned())
    }

    /// Waits for the writes that have arrived, and closes the store.
    pub fn stop(&self) {
        drop(self.jobs.send(None));
        drop(self.thread.lock().take().map(JoinHandle::join));
    }
}

#[cfg(test)]
mod tests;
