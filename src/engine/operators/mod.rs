//! One module for each kind of operator, and two that they share: `conclude` and `shapes`.

mod aggregate;
mod arrange;
mod conclude;
mod distinct;
mod groups;
mod join;
mod paths;
mod scan;
mod seal;
mod shapes;
pub(super) mod store;
mod substitute;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

pub(super) use distinct::Relations;

use super::dataflow::{Kind, Node, Operator, Peers};
use super::program::Program;
use super::store::Shards;
use super::store::triples::StoreTrace;
use crate::plan::IndexId;

/// What one worker's operators are made from.
pub(super) struct Context {
    pub program: Arc<Program>,
    pub peers: Peers,
    pub indexes: Arc<Indexes>,
    pub relations: Rc<RefCell<Relations>>,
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

    /// The numbers of the steps that `node` runs.
    fn steps(&self, node: Node) -> impl Iterator<Item = usize> {
        let steps = &self.program.plan.steps;
        (0..steps.len()).filter(move |&step| Node::of(&steps[step]) == node)
    }
}

/// `stores` are those that the node reads triples from.
pub(super) fn new(node: Node, mut stores: Vec<StoreTrace>, context: &Context) -> Box<dyn Operator> {
    stores.iter_mut().for_each(store::release);
    match node.kind {
        Kind::Join => Box::new(join::Join::new(node, context)),
        Kind::Scan => Box::new(scan::Scan::new(node, stores, context)),
        Kind::Paths => Box::new(paths::Paths::new(node, context)),
        Kind::Substitute => Box::new(substitute::Substitute::new(node, stores, context)),
        Kind::Aggregate => Box::new(aggregate::Aggregate::new(context)),
        Kind::Groups => Box::new(groups::Groups::new(node, context)),
        Kind::Seal => Box::new(seal::Seal::new(node, context)),
        Kind::Distinct => Box::new(distinct::Distinct::new(node, context)),
        Kind::ArrangeInLoop | Kind::Arrange => Box::new(arrange::Arrange::new(node, context)),
        Kind::Asserted | Kind::Concluded | Kind::Results | Kind::Copies => {
            unreachable!("differential's own operator runs a store")
        }
    }
}
