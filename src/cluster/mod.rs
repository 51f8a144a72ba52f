//! Several processes that run one command together.
//!
//! All run the same code, and meet in the calls below in the same order. None can go on without the
//! others, so a fault in one ends all, from whichever thread notices it.

mod hosts;
mod join;
mod network;
mod wire;

use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) use hosts::Hosts;
pub(crate) use join::{Lane, Membership};
pub(crate) use wire::Wire;

use crate::Error;
use network::Network;

/// By default, this process alone.
#[derive(Clone, Default)]
pub(crate) struct Cluster(Option<Arc<Network>>);

impl Cluster {
    /// Waits for the other processes. `end` reports a fault and ends the process.
    pub fn join(membership: &Membership, end: fn(&str) -> !) -> Result<Self, Error> {
        if membership.hosts.len() == 1 {
            return Ok(Self::default());
        }
        Ok(Self(Some(Network::start(membership, end)?)))
    }

    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |network| network.size())
    }

    pub fn index(&self) -> usize {
        self.0.as_ref().map_or(0, |network| network.index())
    }

    pub fn is_first(&self) -> bool {
        self.index() == 0
    }

    /// Each process's value, in their order.
    pub fn exchange<T: Serialize + DeserializeOwned>(&self, own: T) -> Vec<T> {
        let Some(network) = &self.0 else { return vec![own] };
        network.others().for_each(|peer| network.send(peer, &own));
        let mut all: Vec<T> = network.others().map(|peer| network.receive(peer)).collect();
        all.insert(network.index(), own);
        all
    }

    pub fn sum(&self, own: usize) -> usize {
        self.exchange(own).into_iter().sum()
    }

    /// Returns once all processes have got here.
    pub fn meet(&self) {
        self.exchange(());
    }

    /// The first process gets the items of all, and the others get none.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, mut own: Vec<T>) -> Vec<T> {
        match &self.0 {
            Some(network) if !self.is_first() => network.send(0, &std::mem::take(&mut own)),
            Some(network) => {
                network.others().for_each(|peer| own.extend(network.receive::<Vec<T>>(peer)))
            }
            None => {}
        }
        own
    }

    /// The connections of a lane, by process. Each lane can be taken once.
    pub fn take(&self, lane: Lane) -> Vec<Option<Wire>> {
        self.0.as_ref().map_or_else(|| vec![None], |network| network.take(lane))
    }

    pub fn bytes_sent(&self) -> Option<u64> {
        self.0.as_ref().map(|network| network.health.bytes_sent())
    }

    /// Tells the others why this process ends.
    pub fn abort(&self, cause: &str) {
        self.0.iter().for_each(|network| network.abort(cause));
    }

    /// Waits until all processes are done. From then on none minds the others.
    pub fn leave(&self) {
        self.0.iter().for_each(|network| network.leave());
    }
}

impl fmt::Debug for Cluster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "process {} of {}", self.index(), self.size())
    }
}
