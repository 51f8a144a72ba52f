//! An incremental RDF reasoner.
//!
//! A [`Reasoner`] keeps the closure of a dataset under a set of rules: built-in [`Profile`]s, your
//! own [`Rules`], or both. Each [`Transaction`] adds and retracts triples, schema triples included,
//! and returns the net [`Change`] to the closure. Only what the edit affects is recomputed.
//!
//! ```
//! use entail::oxrdf::vocab::{rdf, rdfs};
//! use entail::oxrdf::{NamedNodeRef, TripleRef};
//! use entail::{Profile, Reasoner};
//!
//! let tom = NamedNodeRef::new("http://example.org/tom")?;
//! let cat = NamedNodeRef::new("http://example.org/Cat")?;
//! let pet = NamedNodeRef::new("http://example.org/Pet")?;
//! let mut reasoner = Reasoner::builder().with_profile(Profile::RdfsCore).build()?;
//!
//! let mut transaction = reasoner.transaction();
//! transaction.insert(TripleRef::new(tom, rdf::TYPE, cat))?;
//! transaction.insert(TripleRef::new(cat, rdfs::SUB_CLASS_OF, pet))?;
//! let tom_is_a_pet = TripleRef::new(tom, rdf::TYPE, pet).into_owned();
//! assert!(transaction.commit()?.added().any(|triple| triple == tom_is_a_pet));
//!
//! let mut transaction = reasoner.transaction();
//! transaction.remove(TripleRef::new(cat, rdfs::SUB_CLASS_OF, pet))?;
//! assert!(transaction.commit()?.removed().any(|triple| triple == tom_is_a_pet));
//! assert_eq!(reasoner.closure()?.len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! With SHACL [`Shapes`], it also keeps a [`Validation`] of the closure up to date.
//!
//! Settings are `with_*` methods that return the value. A [`Snapshot`] answers look-ups and SPARQL
//! from any thread, and a [`View`] narrows what it, a [`Closure`] or a [`Change`] shows.
//! `docs/rust.md` is a short guide.
//!
//! # Design
//!
//! Data flows one way: `rule` parses rules to one model, `plan` turns them into scans and joins, and
//! `engine` runs the steps on differential dataflow. `io` turns RDF into the integer ids of `term`
//! and back, and `reasoner` ties these together. A batch run is one commit of the same dataflow.
//! `docs/architecture.md` says why it is fast and why it stays exact.

mod budget;
mod cluster;
mod data;
mod engine;
mod error;
mod io;
mod limits;
mod plan;
mod proof;
mod query;
mod readable;
mod reasoner;
mod rule;
mod snapshot;
mod term;
mod threads;

pub use budget::{Budget, Cancellation};
pub use data::{Origin, Statement};
pub use engine::{LargeGroup, RuleCost};
pub use error::{Error, Refusal, SyntaxError};
#[cfg(fuzzing)]
pub use io::parity;
pub use io::{Block, Catalog, Format, Imports, Source};
pub use limits::Limit;
pub use oxrdf;
pub use plan::PlanListing;
pub use proof::{Cause, Conclusions, Goal, Inconsistency, Proof, ProofStep};
pub use query::{Parser, Query, QueryResults, ResultFormat, Solutions, Update};
pub use readable::{Axiom, Phrase, PhrasePart, Renderer};
pub use reasoner::{
    Change, Closure, Cluster, Entailment, Exported, Fact, Membership, PatchEvent, PatchReader,
    Prover, Reasoner, ReasonerBuilder, Snapshot, Statistics, StoredTerm, Transaction, UnusedAxioms,
    Validation, ValidationResult, View, Warning,
};
pub use rule::{Profile, RuleLanguage, RuleReader, Rules, Shapes, ShapesGraph};
pub use term::{Datatypes, Prefixes};

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Guide;

// The front ends name the library as any other crate would. `main.rs` holds them to that.
#[cfg(all(feature = "cli", not(test)))]
extern crate self as entail;
#[cfg(all(feature = "cli", not(test)))]
mod front;
#[cfg(all(feature = "cli", not(test)))]
#[doc(hidden)]
pub use front::{run_command_line, run_command_line_with};
