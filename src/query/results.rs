//! Writes what a query returns.

use std::io::Write;

use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use spareval::QueryResults;
use spargebra::Query;

use super::refused;
use crate::term::Prefixes;
use crate::{Error, Format};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ResultFormat {
    /// For SELECT and ASK.
    Table(QueryResultsFormat),
    /// For CONSTRUCT and DESCRIBE.
    Graph(Format),
}

impl ResultFormat {
    pub fn needs_graph(query: &Query) -> bool {
        matches!(query, Query::Construct { .. } | Query::Describe { .. })
    }
}

pub(super) fn write(
    results: QueryResults<'_>,
    format: ResultFormat,
    prefixes: &Prefixes,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let unwritable = |error| Error::io("the results", error);
    let (out, lacks_line_end) = match (results, format) {
        (QueryResults::Boolean(answer), ResultFormat::Table(format)) => {
            let serializer = QueryResultsSerializer::from_format(format);
            (serializer.serialize_boolean_to_writer(out, answer), true)
        }
        (QueryResults::Solutions(solutions), ResultFormat::Table(format)) => {
            let mut writer = QueryResultsSerializer::from_format(format)
                .serialize_solutions_to_writer(out, solutions.variables().to_vec())
                .map_err(unwritable)?;
            for solution in solutions {
                writer.serialize(&solution.map_err(refused)?).map_err(unwritable)?;
            }
            (writer.finish(), matches!(format, QueryResultsFormat::Json | QueryResultsFormat::Xml))
        }
        (QueryResults::Graph(triples), ResultFormat::Graph(format)) => {
            let mut writer = format.serializer(prefixes).map_err(unwritable)?.for_writer(out);
            for triple in triples {
                writer.serialize_triple(&triple.map_err(refused)?).map_err(unwritable)?;
            }
            (writer.finish(), matches!(format, Format::RdfXml | Format::JsonLd))
        }
        _ => {
            let message =
                "SELECT and ASK give tsv, csv, json or xml; CONSTRUCT and DESCRIBE give RDF";
            return Err(Error::Invalid(message.to_owned()));
        }
    };
    out.and_then(|out| out.write_all(if lacks_line_end { b"\n" } else { b"" })).map_err(unwritable)
}
