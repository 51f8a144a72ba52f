//! SPARQL text to spargebra's algebra, with located errors.

use std::collections::HashMap;

use spargebra::algebra::GraphPattern;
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
        let mut query = self.parse(text, SparqlParser::parse_query)?;
        if let Query::Select { pattern, .. } = &mut query {
            order_columns_as_written(pattern, text);
        }
        Ok(query)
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

/// spargebra sorts the columns of `SELECT *` by name, which would give `?o ?p ?s`.
fn order_columns_as_written(mut pattern: &mut GraphPattern, text: &str) {
    let tokens = || sparql::tokens(text).map(|(_, token)| token);
    let is_modifier = |token: &&[u8]| token.first().is_some_and(u8::is_ascii_alphabetic);
    let selection = tokens()
        .skip_while(|token| !token.eq_ignore_ascii_case(b"SELECT"))
        .find(|it| !is_modifier(it));
    while let GraphPattern::Slice { inner, .. }
    | GraphPattern::Distinct { inner }
    | GraphPattern::Reduced { inner } = pattern
    {
        pattern = inner;
    }
    if let (Some(b"*"), GraphPattern::Project { variables, .. }) = (selection, pattern) {
        let mut places = HashMap::new();
        for (place, token) in tokens().enumerate().filter(|(_, token)| b"?$".contains(&token[0])) {
            places.entry(&token[1..]).or_insert(place);
        }
        variables.sort_by_key(|variable| places.get(variable.as_str().as_bytes()).copied());
    }
}
