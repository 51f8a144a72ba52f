//! Runs a plan on timely and differential dataflow. No other folder names either library.
//!
//! `dataflow` shows the whole graph of operators, `pool` owns the threads, and `commit` drives them.
//!
//! Commits are synchronous: one is fed only when the last is complete. Operators here rely on that,
//! as it puts all the timestamps in flight in a total order.

mod arrange;
mod assert;
mod closure;
mod commit;
mod dataflow;
mod groups;
mod guard;
mod pairs;

mod batch;
mod expand;
mod fixpoint;
mod members;
mod mentions;
mod pool;
mod program;
mod reader;
mod row;
mod shapes;
mod sorter;
mod triples;
mod types;
mod worker;

pub(crate) use closure::{Delta, Deltas, Status};
pub(crate) use commit::Engine;
pub(crate) use fixpoint::RowUpdate;
pub(crate) use guard::{Limits, too_many_triples};
