//! RDF terms as integers. Everything below the public API works on ids.

mod class;
mod computed;
pub(crate) mod datatype;
mod dictionary;
pub(crate) mod expression;
pub(crate) mod function;
mod id;
mod marks;
mod meanings;
pub(crate) mod owl;
mod prefixes;
pub(crate) mod processes;
mod remote;
mod rows;
pub(crate) mod sh;
mod staging;
mod table;
mod terms;
pub(crate) mod text;
pub(crate) mod value;
pub(crate) mod xml_name;

pub(crate) use class::{ClassSet, TermClass};
pub(crate) use computed::{Computed, NewTerms};
pub use datatype::Datatypes;
pub(crate) use dictionary::Dictionary;
pub(crate) use id::{IdQuad, IdTriple, Kind, Position, TermId};
pub(crate) use marks::{HoldsTerms, Marks};
pub use prefixes::Prefixes;
pub(crate) use processes::Processes;
pub(crate) use rows::FlatRows;
pub(crate) use staging::Staging;
