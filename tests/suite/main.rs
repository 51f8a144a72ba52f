//! The integration tests, as one binary so that they link once.

mod anonymous;
mod api;
mod cases;
#[cfg(feature = "cli")]
mod cluster;
#[cfg(feature = "cli")]
mod command_line;
mod computed;
#[cfg(feature = "cli")]
mod conformance;
mod defaults;
mod dialects;
mod docs;
mod endless;
#[cfg(feature = "cli")]
mod files;
mod formats;
mod hubs;
mod languages;
mod layers;
mod library;
#[cfg(feature = "cli")]
mod ontologies;
mod owl;
#[cfg(feature = "cli")]
mod query;
mod random;
mod random_graphs;
mod random_owl;
mod random_queries;
mod random_spellings;
mod random_strata;
mod readable;
#[cfg(feature = "cli")]
mod reports;
#[cfg(feature = "cli")]
mod representatives;
mod rule_syntax;
#[cfg(feature = "server")]
mod server;
mod shacl;
mod strata;
#[cfg(feature = "cli")]
mod stream;
mod support;
