//! Loads the sample, edits its schema, and prints what each edit changes.
//!
//! Run it with `cargo run --example live_schema`.

use entail::oxrdf::vocab::rdfs;
use entail::oxrdf::{NamedNodeRef, TripleRef};
use entail::{Change, Profile, Reasoner, Rules, Source};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let data = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("data");
    let mut reasoner = Reasoner::builder()
        .with_profile(Profile::RdfsCore)
        .with_rules(Rules::from_file(data.join("solar.dlog"))?)
        .build()?;

    let mut transaction = reasoner.transaction();
    transaction.load(Source::file(data.join("solar.ttl")))?;
    transaction.commit()?;
    let closure = reasoner.closure()?;
    println!("{} triples, {} of them inferred", closure.len(), closure.inferred().count());

    let dwarf_planets_are_planets = TripleRef::new(
        NamedNodeRef::new("http://example.org/solar#DwarfPlanet")?,
        rdfs::SUB_CLASS_OF,
        NamedNodeRef::new("http://example.org/solar#Planet")?,
    );
    let mut transaction = reasoner.transaction();
    transaction.insert(dwarf_planets_are_planets)?;
    show("If dwarf planets are planets:", &transaction.commit()?);

    let mut transaction = reasoner.transaction();
    transaction.remove(dwarf_planets_are_planets)?;
    show("And if they are not:", &transaction.commit()?);
    Ok(())
}

fn show(title: &str, change: &Change) {
    println!("\n{title}");
    change.added().for_each(|triple| println!("+ {triple}"));
    change.removed().for_each(|triple| println!("- {triple}"));
}
