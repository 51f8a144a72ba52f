//! The integration tests, as one binary so that they link once.

mod cases;
#[cfg(feature = "cli")]
mod command_line;
#[cfg(feature = "cli")]
mod conformance;
mod library;
mod owl;
mod random;
mod random_owl;
#[cfg(feature = "cli")]
mod reports;
mod rule_syntax;
#[cfg(feature = "cli")]
mod stream;
mod support;
