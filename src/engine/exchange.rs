//! Sends updates to their workers, with less work for each and in larger messages than timely's
//! own exchange, whose cost showed as the gap between one worker and two.

use timely::communication::Push;
use timely::dataflow::channels::Message;
use timely::dataflow::channels::pushers::exchange::Distributor;
use timely::progress::Stamp;

const MESSAGE: usize = 1024;

pub(super) struct Router<D, F> {
    route: F,
    by_worker: Vec<Vec<D>>,
}

impl<D, F> Router<D, F> {
    pub fn new(route: F, workers: usize) -> Self {
        Self { route, by_worker: (0..workers).map(|_| Vec::new()).collect() }
    }
}

impl<D, F: Fn(&D) -> u64> Distributor<Vec<D>> for Router<D, F> {
    fn partition<T: Clone, P: Push<Message<T, Vec<D>>>>(
        &mut self,
        updates: &mut Vec<D>,
        stamp: &Stamp<T>,
        pushers: &mut [P],
    ) {
        let workers = pushers.len() as u64;
        for update in updates.drain(..) {
            // The loop's mail picks workers in the same way, and a division is slow.
            let hash = (self.route)(&update);
            let worker =
                if workers.is_power_of_two() { hash & (workers - 1) } else { hash % workers }
                    as usize;
            let waiting = &mut self.by_worker[worker];
            waiting.push(update);
            if waiting.len() == MESSAGE {
                Message::push_at(waiting, stamp.clone(), &mut pushers[worker]);
                waiting.clear();
                waiting.reserve(MESSAGE);
            }
        }
    }

    fn flush<T: Clone, P: Push<Message<T, Vec<D>>>>(
        &mut self,
        stamp: &Stamp<T>,
        pushers: &mut [P],
    ) {
        for (waiting, pusher) in
            self.by_worker.iter_mut().zip(pushers).filter(|it| !it.0.is_empty())
        {
            Message::push_at(&mut std::mem::take(waiting), stamp.clone(), pusher);
        }
    }
}
