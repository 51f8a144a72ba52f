//! What the layers pass to each other: edits going in, and changes to the closure coming out.

mod anonymous;
mod chunks;
mod deltas;
mod edits;
mod filter;
mod statement;

pub(crate) use anonymous::{Anonymous, AnonymousAround, Signs};
pub(crate) use chunks::{CHUNK, Rows};
pub(crate) use deltas::{Delta, Deltas, Status};
pub(crate) use edits::{EditLog, Edits};
pub use filter::Origin;
pub(crate) use filter::{Filter, Graphs, Side, Trivial};
pub use statement::Statement;
