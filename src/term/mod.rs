//! RDF terms as integers. Everything below the public API works on ids.

mod class;
mod dictionary;
mod id;
pub(crate) mod owl;
mod prefixes;
mod table;
pub(crate) mod text;

pub(crate) use class::{ClassSet, TermClass};
pub(crate) use dictionary::{Dictionary, Staging, Terms};
pub(crate) use id::{IdQuad, IdTriple, Kind, Position, TermId};
pub(crate) use prefixes::Prefixes;
