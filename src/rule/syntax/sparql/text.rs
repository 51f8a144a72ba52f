//! Finds where a piece of SPARQL ends, and hands it to spargebra. Going through it first also gives
//! clear errors for undeclared prefixes.

use spargebra::algebra::{Expression, GraphPattern};
use spargebra::{Query, SparqlParser, SparqlSyntaxError};

use crate::SyntaxError;
use crate::io::sparql;
use crate::rule::syntax::scanner::is_name_char;
use crate::rule::syntax::terms::TermParser;

/// Moves up to the first token outside all brackets that `is_end` accepts, or to the end of the text.
pub(super) fn skip_until(
    terms: &mut TermParser<'_>,
    is_end: impl Fn(&str) -> bool,
) -> Result<(), SyntaxError> {
    let mut depth = 0_usize;
    while let Some(first) = terms.scanner.peek() {
        let (start, rest) = (terms.scanner.offset(), terms.scanner.rest());
        let iri_end = rest
            .strip_prefix('<')
            .and_then(|it| it.find(|c: char| c <= ' ' || "<>\"{}|^`".contains(c)));
        let token = match first {
            _ if ["<<", "{|", "~"].iter().any(|it| rest.starts_with(it)) => {
                return Err(terms.scanner.error_at(
                    start,
                    "a rule cannot look into triple terms; it can only pass them on, in a variable",
                ));
            }
            '"' | '\'' => terms.string().map(|_| "")?,
            '<' if iri_end.is_some_and(|end| rest[end + 1..].starts_with('>')) => {
                terms.scanner.advance(iri_end.unwrap_or(0) + 2)
            }
            '?' | '$' | '@' | '_' | '0'..='9' => {
                terms.scanner.advance(1);
                terms.scanner.take_while(|c| is_name_char(c) || c == ':' && first == '_')
            }
            _ if first != '<' && terms.at_iri() => terms.iri().map(|_| "")?,
            _ => {
                let token = if first.is_alphabetic() {
                    terms.scanner.take_while(is_name_char)
                } else {
                    terms.scanner.advance(first.len_utf8())
                };
                if depth == 0 && is_end(token) {
                    terms.scanner.rewind(start);
                    return Ok(());
                }
                token
            }
        };
        match token {
            "(" | "{" | "[" => depth += 1,
            ")" | "}" | "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

/// Parses the text from `start` up to the scanner's place, between `wrapping`.
pub(super) fn parse_since<T>(
    terms: &TermParser<'_>,
    start: usize,
    wrapping: [&str; 2],
    parse: impl FnOnce(SparqlParser, &str) -> Result<T, SparqlSyntaxError>,
) -> Result<T, SyntaxError> {
    let piece = terms.scanner.since(start);
    let mut parser = SparqlParser::new();
    for (name, iri) in terms.prefixes.iter() {
        parser = parser
            .with_prefix(name, iri)
            .map_err(|error| terms.scanner.error_at(start, error.to_string()))?;
    }
    if let Some(base) = &terms.base {
        parser = parser
            .with_base_iri(base.as_str())
            .map_err(|error| terms.scanner.error_at(start, error.to_string()))?;
    }
    let text = format!("{}{piece}\n{}", wrapping[0], wrapping[1]);
    let parsed = sparql::check(&text)
        .and_then(|()| parse(parser, &text).map_err(|error| sparql::place_of_error(&text, &error)));
    parsed.map_err(|(offset, message)| {
        let offset = offset.saturating_sub(wrapping[0].len()).min(piece.len());
        terms.scanner.error_at(start + offset, message)
    })
}

/// An expression that `closer` ends. The closer is taken too.
pub(in crate::rule::syntax) fn expression_until(
    terms: &mut TermParser<'_>,
    closer: &str,
) -> Result<Expression, SyntaxError> {
    let start = terms.scanner.token_start();
    skip_until(terms, |token| token == ")" || token.eq_ignore_ascii_case(closer))?;
    let query = parse_since(terms, start, ["ASK { FILTER(", ") }"], SparqlParser::parse_query)?;
    if !terms.scanner.eat_keyword(closer) {
        terms.scanner.expect(closer)?;
    }
    let (Query::Ask { mut pattern, .. }
    | Query::Select { mut pattern, .. }
    | Query::Construct { mut pattern, .. }
    | Query::Describe { mut pattern, .. }) = query;
    loop {
        pattern = match pattern {
            GraphPattern::Project { inner, .. } => *inner,
            GraphPattern::Filter { expr, .. } => return Ok(expr),
            _ => return Err(terms.scanner.error_at(start, "expected an expression")),
        };
    }
}
