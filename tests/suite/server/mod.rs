//! `entail serve`, as the real binary on loopback.

mod axioms;
mod browse;
mod feed;
mod http;
mod protocol;
mod reasoning;
mod safety;
mod shapes;
mod sparql;
mod store;

use crate::support::command::Folder;
use crate::support::server::*;
use crate::support::*;

const PATCH: &str = "application/rdf-patch";

fn pets() -> Folder {
    Folder::new().with_prefixed("pets.ttl", ":Cat rdfs:subClassOf :Pet . :tom a :Cat .")
}

/// The triples of one of the lists in a write's answer.
fn listed(list: &serde_json::Value) -> Graph {
    let items = list["items"].as_array().unwrap().iter();
    items
        .map(|it| ["subject", "predicate", "object"].map(|key| it[key].as_str().unwrap()).join(" "))
        .collect()
}
