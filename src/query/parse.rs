//! SPARQL text to spargebra's algebra, with located errors.

use spargebra::{Query, SparqlParser, SparqlSyntaxError};

use crate::Error;
use crate::error::Location;
use crate::io::sparql;
use crate::term::Prefixes;

pub(crate) struct Syntax<'a> {
    /// What errors call the text.
    pub name: &'a str,
    /// These need no declaration.
    pub prefixes: &'a Prefixes,
    pub base: Option<&'a str>,
}

impl Syntax<'_> {
    pub fn query(&self, text: &str) -> Result<Query, Error> {
        self.parse(text, SparqlParser::parse_query)
    }

    pub(super) fn parse<T>(
        &self,
        text: &str,
        parse: impl FnOnce(SparqlParser, &str) -> Result<T, SparqlSyntaxError>,
    ) -> Result<T, Error> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let error_at =
            |offset, message| Location::of_offset(self.name, text, offset).error(message);
        sparql::check(text).map_err(|(offset, message)| error_at(offset, message))?;
        let parser = (self.prefixes.iter())
            .try_fold(SparqlParser::new(), |parser, (name, iri)| parser.with_prefix(name, iri))
            .and_then(|parser| self.base.into_iter().try_fold(parser, SparqlParser::with_base_iri))
            .map_err(|error| Error::Invalid(format!("invalid base or prefix: {error}")))?;
        parse(parser, text).map_err(|error| {
            let (offset, message) = self
                .undeclared_prefix(text)
                .unwrap_or_else(|| sparql::place_of_error(text, &error));
            error_at(offset, message).into()
        })
    }

    fn undeclared_prefix(&self, text: &str) -> Option<(usize, String)> {
        let (mut declared, mut is_declaration) = (vec!["_"], false);
        for (offset, token) in sparql::tokens(text) {
            let name = str::from_utf8(token).ok().filter(|it| !it.starts_with(['<', '"', '\'']));
            match name.and_then(|name| name.split_once(':')) {
                Some((prefix, _)) if is_declaration => declared.push(prefix),
                Some((prefix, _))
                    if !declared.contains(&prefix) && self.prefixes.get(prefix).is_none() =>
                {
                    return Some((offset, format!("the prefix '{prefix}:' is not declared")));
                }
                _ => {}
            }
            is_declaration = token.eq_ignore_ascii_case(b"PREFIX");
        }
        None
    }
}
