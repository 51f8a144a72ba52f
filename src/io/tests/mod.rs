//! Tests that try many inputs, and so do without a reasoner.

mod damage;
mod export;
mod lines;
mod turtle;
