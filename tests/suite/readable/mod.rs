//! What people read: names, Manchester syntax in both directions, and proofs.

mod axioms;
#[cfg(feature = "cli")]
mod conformance;
mod names;
mod proofs;

use entail::{Profile, Reasoner, Renderer, Source, Statement, View};

use crate::support::*;

fn loaded(profile: Profile, turtle: &str) -> Reasoner {
    let builder = Reasoner::builder().with_profile(profile).with_proofs().with_workers(1);
    let mut reasoner = builder.build().unwrap();
    let mut transaction = reasoner.transaction();
    transaction.load(Source::text("data", with_prefixes(turtle).as_bytes())).unwrap();
    transaction.commit().unwrap();
    reasoner
}

fn renderer(turtle: &str) -> Renderer {
    loaded(Profile::OwlRl, turtle).snapshot().unwrap().renderer()
}

fn statement(turtle: &str) -> Statement {
    triples(&format!("{turtle} .")).remove(0).into()
}

fn asserted(reasoner: &mut Reasoner) -> Vec<Statement> {
    reasoner.closure().unwrap().with_view(View::ASSERTED).iter().map(Statement::from).collect()
}

/// In the order of their texts.
fn lines(renderer: &Renderer, triples: &[Statement]) -> Vec<String> {
    let mut all = Vec::from_iter(renderer.axioms(triples).iter().map(|it| it.phrase().to_string()));
    all.sort();
    all
}

fn read(turtle: &str) -> Vec<String> {
    let mut reasoner = loaded(Profile::OwlRl, turtle);
    lines(&reasoner.snapshot().unwrap().renderer(), &asserted(&mut reasoner))
}
