//! Starts the worker threads, sends them requests, and stops them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use timely::WorkerConfig;
use timely::communication::{Allocator, WorkerGuards, initialize_from};

use super::channels::allocators;
use super::worker::{Reply, Request, Worker};
use crate::Error;
use crate::cluster::Cluster;
use crate::engine::operators::Indexes;
use crate::engine::program::Program;
use crate::error::panic_message;

/// How long a worker waits for its peers before it sleeps. Waking it costs about as much.
const SPIN: Duration = Duration::from_micros(50);

/// A worker's reply, or the message of its panic.
type Answer = Result<Reply, String>;

pub(in crate::engine) struct Pool {
    pub program: Arc<Program>,
    requests: Vec<Sender<Request>>,
    answers: Receiver<Answer>,
    /// Joins the threads when dropped.
    threads: WorkerGuards<()>,
    failure: Option<String>,
}

impl Pool {
    pub fn start(program: Arc<Program>, workers: usize, cluster: &Cluster) -> Result<Self, Error> {
        let (answer, answers) = channel();
        let (requests, inboxes): (_, Vec<_>) = (0..workers)
            .map(|_| channel())
            .map(|(send, receive)| (send, Mutex::new(receive)))
            .unzip();
        let threads = initialize_from(allocators(workers, cluster)?, Box::new(()), {
            let (program, indexes) = (Arc::clone(&program), Arc::<Indexes>::default());
            move |allocator| {
                let requests = inboxes[allocator.index() % workers].lock();
                let worker = |timely| Worker::new(timely, &program, &indexes, workers);
                work(allocator, worker, &requests, &answer);
            }
        });
        Ok(Self {
            program,
            requests,
            answers,
            threads: threads.map_err(Error::Engine)?,
            failure: None,
        })
    }

    pub fn workers(&self) -> usize {
        self.threads.guards().len()
    }

    /// Sends each worker the next request, and returns all replies.
    pub fn ask(&mut self, mut request: impl FnMut() -> Request) -> Result<Vec<Reply>, Error> {
        if let Some(cause) = &self.failure {
            return Err(Error::Engine(cause.clone()));
        }
        // A worker that is gone has left its reason among the answers.
        self.requests.iter().for_each(|worker| drop(worker.send(request())));
        let answers = self.requests.iter().map(|_| {
            let answer =
                self.answers.recv().unwrap_or_else(|_| Err("all workers have ended".to_owned()));
            if self.program.guard.is_tripped() {
                self.wake();
            }
            answer
        });
        answers.collect::<Result<_, _>>().map_err(|cause| {
            self.stop();
            Error::Engine(self.failure.insert(cause).clone())
        })
    }

    /// The others may be asleep, waiting for a worker that has stopped.
    fn wake(&self) {
        self.threads.guards().iter().for_each(|thread| thread.thread().unpark());
    }

    fn stop(&mut self) {
        self.program.guard.trip("the engine was stopped".to_owned());
        self.requests.clear();
        self.wake();
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.stop();
    }
}

fn work(
    allocator: Allocator,
    worker: impl FnOnce(timely::worker::Worker) -> Worker,
    requests: &Receiver<Request>,
    answers: &Sender<Answer>,
) {
    let served = catch_unwind(AssertUnwindSafe(|| {
        // Without a clock, timely spins instead of sleeping.
        let timely = timely::worker::Worker::new(
            WorkerConfig::default().idle_spin(SPIN),
            allocator,
            Some(Instant::now()),
        );
        let mut worker = worker(timely);
        for request in requests {
            drop(answers.send(Ok(worker.serve(request))));
            worker.tidy();
        }
    }));
    if let Err(panic) = served {
        drop(answers.send(Err(format!(
            "a worker panicked: {}",
            panic_message(&*panic).unwrap_or("no message")
        ))));
    }
}
