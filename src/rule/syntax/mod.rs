//! One parser for each rule language.

pub(super) mod datalog;
mod scanner;
mod terms;

use oxrdf::Term;

use super::Rules;
use crate::SyntaxError;
use crate::term::Prefixes;
use scanner::Scanner;
use terms::TermParser;

pub(super) fn decode<'a>(name: &str, bytes: &'a [u8]) -> Result<&'a str, SyntaxError> {
    std::str::from_utf8(bytes).map_err(|error| {
        let readable = String::from_utf8_lossy(bytes);
        Scanner::new(name, &readable).error_at(error.valid_up_to(), "the file is not valid UTF-8")
    })
}

pub(super) fn parse(name: &str, text: &str) -> Result<Rules, SyntaxError> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let rules = datalog::parse(name, text)?;
    if rules.rules.is_empty() {
        return Err(Scanner::new(name, text).error_at(0, "the file holds no rules and no facts"));
    }
    Ok(rules)
}

/// One triple in Turtle syntax, with or without its dot. Any term may stand anywhere.
pub(crate) fn parse_triple(
    name: &str,
    text: &str,
    prefixes: &Prefixes,
    base: Option<&str>,
) -> Result<[Term; 3], SyntaxError> {
    let mut parser = TermParser::new(name, text);
    parser.prefixes = prefixes.clone();
    parser.base = base.and_then(|base| oxiri::Iri::parse(base.to_owned()).ok());
    let triple = [parser.term()?, parser.term()?, parser.term()?];
    parser.scanner.eat(".");
    match parser.scanner.peek() {
        Some(_) => Err(parser.scanner.expected("the end of the triple")),
        None => Ok(triple),
    }
}
