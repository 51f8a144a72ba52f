//! How workers reach each other: in memory, and in a cluster over timely's own TCP channels.

use std::io;
use std::net::Shutdown;

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::{AllocatorBuilder, Hooks};

use crate::Error;
use crate::cluster::{Cluster, Lane, Wire};

pub(super) fn allocators(
    workers: usize,
    cluster: &Cluster,
) -> Result<Vec<AllocatorBuilder>, Error> {
    let hooks = Hooks::default();
    let local =
        ProcessBuilder::new_typed_vector(workers, hooks.refill.clone(), hooks.spill.clone());
    if cluster.size() == 1 {
        return Ok(local.into_iter().map(AllocatorBuilder::Process).collect());
    }
    let wires = cluster.take(Lane::Dataflow);
    let (builders, threads) =
        initialize_networking_from_sockets(local, wires, cluster.index(), workers, hooks)
            .map_err(|error| Error::io("joining the cluster", error))?;
    // Joining them would wait for peers that may be gone. They end with the process.
    std::mem::forget(threads);
    Ok(builders.into_iter().map(AllocatorBuilder::Tcp).collect())
}

impl Stream for Wire {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(self.clone())
    }

    /// timely only ever asks for blocking, which a wire is.
    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        self.close_for_writing();
        Ok(())
    }
}
