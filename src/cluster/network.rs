//! The control lane: messages between the main threads, and heartbeats, which timely lacks.

use std::io::{ErrorKind, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use parking_lot::Mutex;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::join::{LANES, Lane, Membership};
use super::wire::{Health, Wire, read_frame};
use crate::Error;

/// Starts each frame. Only `Message` has more after it.
#[derive(Serialize, Deserialize)]
enum Signal {
    Message,
    Heartbeat,
    Abort(String),
    Goodbye,
}

pub(super) struct Network {
    index: usize,
    /// Nothing for this process.
    peers: Vec<Option<Peer>>,
    untaken: Mutex<Vec<[Option<Wire>; LANES]>>,
    pub health: Arc<Health>,
}

struct Peer {
    /// Nothing, once this process has said its last.
    control: Arc<Mutex<Option<Wire>>>,
    /// For decoding, without the lock.
    wire: Wire,
    /// It closes when the peer has said goodbye.
    inbox: Mutex<Receiver<Vec<u8>>>,
}

impl Network {
    pub fn start(membership: &Membership, end: fn(&str) -> !) -> Result<Arc<Self>, Error> {
        let health = Arc::new(Health::new(membership.hosts.clone(), end));
        let wires = membership.connect()?.into_iter().enumerate().map(|(peer, lanes)| {
            lanes.map(|socket| {
                Some(Wire { socket: Arc::new(socket?), peer, health: Arc::clone(&health) })
            })
        });
        let mut untaken: Vec<_> = wires.collect();
        let peers = untaken.iter_mut().map(|lanes| lanes[Lane::Control as usize].take());
        let peers =
            peers.map(|wire| wire.map(|wire| Peer::start(wire, membership.timeout)).transpose());
        let peers = peers
            .collect::<Result<_, _>>()
            .map_err(|error| Error::io("joining the cluster", error))?;
        Ok(Arc::new(Self { index: membership.index, peers, untaken: Mutex::new(untaken), health }))
    }

    pub fn size(&self) -> usize {
        self.peers.len()
    }

    pub fn index(&self) -> usize {
        self.index
    }

    pub fn others(&self) -> impl Iterator<Item = usize> {
        (0..self.size()).filter(|&process| process != self.index)
    }

    pub fn take(&self, lane: Lane) -> Vec<Option<Wire>> {
        self.untaken.lock().iter_mut().map(|lanes| lanes[lane as usize].take()).collect()
    }

    fn peer(&self, process: usize) -> &Peer {
        self.peers[process].as_ref().expect("no process talks to itself")
    }

    pub fn send(&self, peer: usize, message: &impl Serialize) {
        self.peer(peer)
            .control
            .lock()
            .iter_mut()
            .for_each(|wire| wire.send(&(Signal::Message, message)));
    }

    pub fn receive<T: DeserializeOwned>(&self, peer: usize) -> T {
        let Peer { wire, inbox, .. } = self.peer(peer);
        let frame =
            inbox.lock().recv().unwrap_or_else(|_| self.health.fail(peer, "has left too early"));
        wire.decode::<(Signal, T)>(&frame).1
    }

    pub fn abort(&self, cause: &str) {
        const PATIENCE: Duration = Duration::from_secs(1);
        self.health.is_over.store(true, Ordering::Release);
        // A peer that cannot be told finds the connection closed.
        let wires = self
            .peers
            .iter()
            .flatten()
            .filter_map(|peer| peer.control.try_lock_for(PATIENCE)?.take());
        for wire in wires {
            let frame = wire.frame(&Signal::Abort(cause.to_owned()));
            drop(
                wire.socket
                    .set_write_timeout(Some(PATIENCE))
                    .and_then(|()| (&*wire.socket).write_all(&frame)),
            );
        }
    }

    pub fn leave(&self) {
        for mut wire in self.peers.iter().flatten().filter_map(|peer| peer.control.lock().take()) {
            wire.send(&Signal::Goodbye);
        }
        self.peers.iter().flatten().for_each(|peer| peer.inbox.lock().iter().for_each(drop));
        self.health.is_over.store(true, Ordering::Release);
    }
}

impl Peer {
    fn start(wire: Wire, timeout: Duration) -> std::io::Result<Self> {
        wire.socket.set_read_timeout(Some(timeout))?;
        let (control, (deliver, inbox)) = (Arc::new(Mutex::new(Some(wire.clone()))), channel());
        let (beating, listening) = (Arc::clone(&control), wire.clone());
        std::thread::Builder::new().spawn(move || {
            while beating.lock().as_mut().map(|wire| wire.send(&Signal::Heartbeat)).is_some() {
                std::thread::sleep((timeout / 8).min(Duration::from_secs(1)));
            }
        })?;
        std::thread::Builder::new().spawn(move || listen(&listening, &deliver, timeout))?;
        Ok(Self { control, wire, inbox: Mutex::new(inbox) })
    }
}

fn listen(wire: &Wire, deliver: &Sender<Vec<u8>>, timeout: Duration) {
    let failure = loop {
        let mut frame = Vec::new();
        match read_frame(&mut &*wire.socket, &mut frame).map(|()| wire.decode(&frame)) {
            Ok(Signal::Message) => drop(deliver.send(frame)),
            Ok(Signal::Heartbeat) => {}
            Ok(Signal::Goodbye) => return,
            Ok(Signal::Abort(cause)) => break format!("failed: {cause}"),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                break format!(
                    "has been silent for {} s, the limit set by --peer-timeout",
                    timeout.as_secs_f64()
                );
            }
            Err(_) => break "was lost: its connection has closed".to_owned(),
        }
    };
    wire.health.fail(wire.peer, &failure)
}
