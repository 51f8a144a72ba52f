//! Starts the worker threads, sends them requests, and stops them.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use timely::communication::{Allocator, WorkerGuards, initialize};
use timely::{CommunicationConfig, WorkerConfig};

use super::closure::Deltas;
use super::program::Program;
use super::worker::{Request, Worker};
use crate::Error;
use crate::io::Edits;
use crate::plan::{Plan, RelationId};
use crate::term::{Dictionary, TermId};

/// How long a worker waits for its peers before it sleeps. Waking it costs about as much.
const SPIN: Duration = Duration::from_micros(50);

/// A worker's answer, or the message of its panic.
type Answer = Result<Deltas, String>;

pub(crate) struct Engine {
    requests: Vec<Sender<Request>>,
    answers: Receiver<Answer>,
    /// Joins the threads when dropped.
    threads: WorkerGuards<()>,
    abandoned: Arc<AtomicBool>,
    failure: Option<String>,
}

impl Engine {
    /// The rules' own facts take effect with the first commit.
    pub fn start(
        plan: &Plan,
        dictionary: &Arc<Dictionary>,
        workers: usize,
        keeps_generalized: bool,
    ) -> Result<Self, Error> {
        let program = Arc::new(Program::new(plan, dictionary, keeps_generalized));
        let abandoned = Arc::new(AtomicBool::new(false));
        let (answer, answers) = channel();
        let (requests, inboxes): (_, Vec<_>) = (0..workers)
            .map(|_| channel())
            .map(|(send, receive)| (send, Mutex::new(receive)))
            .unzip();
        let threads = initialize(CommunicationConfig::Process(workers), {
            let abandoned = Arc::clone(&abandoned);
            move |allocator| {
                let inbox = inboxes[allocator.index()].lock();
                work(allocator, &program, Arc::clone(&abandoned), &inbox, &answer);
            }
        });
        let threads = threads.map_err(Error::Engine)?;
        Ok(Self { requests, answers, threads, abandoned, failure: None })
    }

    /// Applies the edits. With `report`, returns each worker's share of the change.
    pub fn commit(&mut self, edits: Edits, report: bool) -> Result<Vec<Deltas>, Error> {
        let workers = self.threads.guards().len();
        let mut shares: Vec<Edits> = (0..workers).map(|_| Edits::default()).collect();
        for (index, chunk) in edits.added.into_iter().enumerate() {
            shares[index % workers].added.push(chunk);
        }
        for (index, chunk) in edits.removed.into_iter().enumerate() {
            shares[index % workers].removed.push(chunk);
        }
        self.ask(shares.into_iter().map(|edits| Request::Commit { edits, report }))
    }

    /// Each worker's share of the closure.
    pub fn closure(&mut self) -> Result<Vec<Deltas>, Error> {
        self.ask(std::iter::repeat_with(|| Request::Closure))
    }

    /// The rows of a helper relation.
    pub fn rows(&mut self, relation: RelationId) -> Result<Vec<Box<[TermId]>>, Error> {
        let shares = self.ask(std::iter::repeat_with(|| Request::Rows(relation)))?;
        let rows = shares.into_iter().flat_map(|share| share.rows);
        Ok(rows.filter(|(_, _, count)| *count > 0).map(|(_, row, _)| row).collect())
    }

    fn ask(&mut self, requests: impl Iterator<Item = Request>) -> Result<Vec<Deltas>, Error> {
        if let Some(cause) = &self.failure {
            return Err(Error::Engine(cause.clone()));
        }
        for (worker, request) in self.requests.iter().zip(requests) {
            // A worker that is gone has left its reason among the answers.
            drop(worker.send(request));
        }
        let answers = self.requests.iter().map(|_| {
            self.answers.recv().unwrap_or_else(|_| Err("all workers have ended".to_owned()))
        });
        answers.collect::<Result<_, _>>().map_err(|cause| {
            self.stop();
            Error::Engine(self.failure.insert(cause).clone())
        })
    }

    fn stop(&mut self) {
        self.abandoned.store(true, Ordering::Release);
        self.requests.clear();
        self.threads.guards().iter().for_each(|thread| thread.thread().unpark());
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.stop();
    }
}

fn work(
    allocator: Allocator,
    program: &Arc<Program>,
    abandoned: Arc<AtomicBool>,
    requests: &Receiver<Request>,
    answers: &Sender<Answer>,
) {
    let served = catch_unwind(AssertUnwindSafe(|| {
        // Without a clock, timely spins instead of sleeping.
        let clock = Some(Instant::now());
        let timely =
            timely::worker::Worker::new(WorkerConfig::default().idle_spin(SPIN), allocator, clock);
        let mut worker = Worker::new(timely, program, abandoned);
        for deltas in requests.iter().map_while(|request| worker.serve(request)) {
            drop(answers.send(Ok(deltas)));
        }
    }));
    if let Err(panic) = served {
        drop(answers.send(Err(format!("a worker panicked: {}", panic_message(&*panic)))));
    }
}

fn panic_message(panic: &dyn Any) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rules;
    use crate::plan::Arg;

    #[test]
    fn a_panic_in_one_worker_is_an_error_and_stays_one() {
        for workers in 1..=3 {
            let dictionary = Arc::default();
            let rules = Rules::parse("seen(?x) :- [?x, <e:p>, ?y] .").unwrap();
            let mut plan = Plan::new(&rules, &dictionary).unwrap();
            // Only the worker that holds the triple reaches this missing variable.
            plan.steps[0].clause.heads[0].args[0] = Arg::Var(99);
            let mut engine = Engine::start(&plan, &dictionary, workers, false).unwrap();
            let p = dictionary.intern(oxrdf::NamedNodeRef::new_unchecked("e:p")).unwrap();
            let edits = Edits { added: vec![vec![[p, p, p, TermId::NONE]]], removed: vec![] };

            let error = engine.commit(edits, true).unwrap_err().to_string();
            assert!(error.contains("a worker panicked: index out of bounds"), "{error}");
            assert_eq!(engine.closure().unwrap_err().to_string(), error);
        }
    }
}
