//! The formats that are not line by line, through oxrdfio. They are read on one thread, as
//! splitting them can go wrong.

use std::collections::HashMap;
use std::io::Read;

use oxrdf::TermRef;
use oxrdfio::{RdfParseError, RdfParser};

use super::Format;
use super::interner::{Interner, map_quad};
use super::source::{Document, OnInvalid};
use crate::Error;
use crate::error::Location;
use crate::term::Prefixes;

pub(super) fn read(
    name: &str,
    reader: impl Read,
    format: Format,
    base_iri: Option<String>,
    mut interner: Interner<'_>,
    mut on_invalid: OnInvalid<'_>,
) -> Result<Document, Error> {
    const QUADS_PER_CHUNK: usize = 1 << 12;
    let mut parser = RdfParser::from_format(format.for_oxrdfio());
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
    let mut prefixes = Prefixes::default();
    while let Some(quad) = parser.next() {
        match quad {
            Ok(quad) => chunk.push(map_quad(quad.as_ref(), |term| id(term, &mut interner))?),
            Err(RdfParseError::Io(error)) => return Err(Error::io(name, error)),
            Err(RdfParseError::Syntax(error)) => {
                let (line, column) =
                    error.location().map_or((0, 0), |it| (it.start.line, it.start.column));
                let message = error.to_string();
                let message = message
                    .strip_prefix("Parser error ")
                    .and_then(|it| it.split_once(": "))
                    .map_or(&*message, |it| it.1);
                on_invalid.handle(Location::new(name, line + 1, column + 1).error(message))?;
            }
        }
        // XML's prefixes go out of scope with their element.
        if quads.is_empty() && chunk.len() == 1 {
            parser.prefixes().for_each(|(name, iri)| prefixes.declare(name, iri));
        }
        if chunk.len() == QUADS_PER_CHUNK {
            quads.push(interner.publish(std::mem::take(&mut chunk))?);
        }
    }
    quads.push(interner.publish(chunk)?);
    parser.prefixes().for_each(|(name, iri)| prefixes.declare(name, iri));
    Ok(Document { quads, prefixes })
}

/// The parser labels `[]` with 128 random bits. Numbering those nodes makes output repeatable.
fn random_id(term: TermRef<'_>) -> Option<u128> {
    let TermRef::BlankNode(node) = term else { return None };
    node.unique_id().filter(|&id| id > u128::from(u64::MAX))
}
