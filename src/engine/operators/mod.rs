//! One module for each kind of operator, and four that they share: `binds`, `conclude`, `due` and `shapes`.

mod aggregate;
mod arrange;
mod binds;
mod conclude;
mod distinct;
mod due;
mod groups;
mod join;
mod paths;
mod scan;
mod seal;
mod shapes;
mod store;
mod substitute;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

pub(super) use distinct::Relations;

use super::dataflow::{Kind, Node, Peers, SharedOperator};
use super::program::Program;
use super::store::Shards;
use super::store::triples::TripleStore;
use crate::plan::IndexId;

/// What one worker's operators are made from.
pub(super) struct Context {
    pub program: Arc<Program>,
    pub peers: Peers,
    pub indexes: Arc<Indexes>,
    pub relations: Arc<Mutex<Relations>>,
    pub stores: BTreeMap<Node, TripleStore>,
}

/// Lets the workers of a process find the same indexes. Each ends with the last operator that uses it.
#[derive(Default)]
pub(super) struct Indexes(Mutex<HashMap<IndexId, Weak<Shards>>>);

impl Context {
    fn shards(&self, index: IndexId) -> Arc<Shards> {
        let mut known = self.indexes.0.lock();
        known.get(&index).and_then(Weak::upgrade).unwrap_or_else(|| {
            let shards = Arc::new(Shards::new(self.peers.per_process));
            known.insert(index, Arc::downgrade(&shards));
            shards
        })
    }

    fn stores_read_by(&self, reader: Node) -> Vec<TripleStore> {
        let read =
            self.stores.iter().filter(|(store, _)| self.program.wiring.reads(reader, **store));
        read.map(|(_, triples)| Arc::clone(triples)).collect()
    }

    /// The numbers of the steps that `node` runs.
    fn steps(&self, node: Node) -> impl Iterator<Item = usize> {
        let steps = &self.program.plan.steps;
        (0..steps.len()).filter(move |&step| Node::of(&steps[step]) == node)
    }
}

pub(super) fn new(node: Node, context: &Context) -> SharedOperator {
    match node.kind {
        Kind::Join => Arc::new(Mutex::new(join::Join::new(node, context))),
        Kind::Scan => Arc::new(Mutex::new(scan::Scan::new(node, context))),
        Kind::Paths => Arc::new(Mutex::new(paths::Paths::new(node, context))),
        Kind::Substitute => Arc::new(Mutex::new(substitute::Substitute::new(node, context))),
        Kind::Aggregate => Arc::new(Mutex::new(aggregate::Aggregate::new(context))),
        Kind::Groups => Arc::new(Mutex::new(groups::Groups::new(node, context))),
        Kind::Seal => Arc::new(Mutex::new(seal::Seal::new(node, context))),
        Kind::Distinct => Arc::new(Mutex::new(distinct::Distinct::new(node, context))),
        Kind::ArrangeInLoop | Kind::Arrange => {
            Arc::new(Mutex::new(arrange::Arrange::new(node, context)))
        }
        Kind::Asserted | Kind::Concluded | Kind::Results | Kind::Copies => {
            Arc::new(Mutex::new(store::Store::new(node, context)))
        }
    }
}
