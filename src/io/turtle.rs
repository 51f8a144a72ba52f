//! Turtle, through oxttl. It is read on one thread, as splitting it can go wrong.

use std::collections::HashMap;
use std::io::Read;

use oxrdf::{GraphNameRef, TermRef};
use oxttl::{TurtleParseError, TurtleParser};

use super::interner::{Interner, map_quad};
use super::source::{Document, OnInvalid};
use crate::Error;
use crate::error::Location;
use crate::term::Prefixes;

pub(super) fn read(
    name: &str,
    reader: impl Read,
    base_iri: Option<String>,
    mut interner: Interner<'_>,
    mut on_invalid: OnInvalid<'_>,
) -> Result<Document, Error> {
    const QUADS_PER_CHUNK: usize = 1 << 12;
    let mut parser = TurtleParser::new();
    if let Some(base_iri) = base_iri {
        parser = parser.with_base_iri(base_iri).map_err(|e| Error::Invalid(e.to_string()))?;
    }
    let mut parser = parser.for_reader(reader);
    let mut numbers: HashMap<u128, usize> = HashMap::new();
    let mut id = |term: TermRef<'_>, interner: &mut Interner<'_>| match random_id(term) {
        Some(random) => {
            let next = numbers.len() + 1;
            interner.anonymous(*numbers.entry(random).or_insert(next))
        }
        None => interner.term(term),
    };
    let (mut quads, mut chunk) = (Vec::new(), Vec::new());
    for triple in parser.by_ref() {
        match triple {
            Ok(triple) => chunk
                .push(map_quad(triple.as_ref().in_graph(GraphNameRef::DefaultGraph), |term| {
                    id(term, &mut interner)
                })?),
            Err(TurtleParseError::Io(error)) => return Err(Error::io(name, error)),
            Err(TurtleParseError::Syntax(error)) => {
                let start = error.location().start;
                let location = Location::new(name, start.line + 1, start.column + 1);
                on_invalid.handle(location.error(error.message()))?;
            }
        }
        if chunk.len() == QUADS_PER_CHUNK {
            quads.push(interner.publish(std::mem::take(&mut chunk))?);
        }
    }
    quads.push(interner.publish(chunk)?);
    let mut prefixes = Prefixes::default();
    parser.prefixes().for_each(|(name, iri)| prefixes.declare(name, iri));
    Ok(Document { quads, prefixes })
}

/// The parser labels `[]` with 128 random bits. Numbering those nodes makes output repeatable.
fn random_id(term: TermRef<'_>) -> Option<u128> {
    let TermRef::BlankNode(node) = term else { return None };
    node.unique_id().filter(|&id| id > u128::from(u64::MAX))
}
