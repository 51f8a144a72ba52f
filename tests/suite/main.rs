//! The integration tests, as one binary so that they link once.

mod cases;
#[cfg(feature = "cli")]
mod command_line;
mod library;
mod random;
mod rule_syntax;
#[cfg(feature = "cli")]
mod stream;
mod support;
