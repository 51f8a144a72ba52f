//! SHACL: validation and rules.

#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod conformance;
mod library;
mod naive;
mod random;
mod random_sparql;
mod rules;

use entail::{Prefixes, Profile, Reasoner, Shapes, ValidationResult};

use crate::support::*;

pub const SH: &str = "@prefix sh: <http://www.w3.org/ns/shacl#> . ";

fn try_shapes(turtle: &str) -> Result<Shapes, entail::Error> {
    Shapes::parse(&with_prefixes(&format!("{SH}{turtle}")))
}

pub fn shapes(turtle: &str) -> Shapes {
    try_shapes(turtle).unwrap_or_else(|error| panic!("{error}\n{turtle}"))
}

fn with_shapes(profile: Profile, turtle: &str) -> Reasoner {
    let builder = Reasoner::builder().with_profile(profile).with_shapes(shapes(turtle));
    builder.with_workers(2).with_proofs().build().unwrap()
}

fn sorted<T: Ord>(mut all: Vec<T>) -> Vec<T> {
    all.sort();
    all
}

/// Each as its focus node, its value if it has another, and the start of its component's name.
fn brief<'a>(results: impl IntoIterator<Item = &'a ValidationResult>) -> Vec<String> {
    let mut prefixes = Prefixes::default();
    prefixes.insert("", "http://e/").unwrap();
    let line = |it: &ValidationResult| {
        let value = it.value().filter(|&value| value != it.focus_node());
        let terms =
            [it.focus_node()].into_iter().chain(value).map(|term| prefixes.show(term) + " ");
        let component = it.component().as_str().rsplit(['#', '/']).next().unwrap();
        String::from_iter(terms) + component.trim_end_matches("ConstraintComponent")
    };
    sorted(results.into_iter().map(line).collect())
}

fn results(shapes: &str, data: &str) -> Vec<String> {
    let mut reasoner = with_shapes(Profile::None, shapes);
    reasoner.add(data);
    brief(reasoner.validation().results())
}
