//! One parser for each rule language.

pub(super) mod datalog;
mod detect;
mod draft;
mod jena;
mod lists;
mod n3;
mod scanner;
mod sparql;
mod terms;
mod yaml;

use std::io::Read;
use std::path::{Path, PathBuf};

use oxrdf::Term;

use super::{Rules, check};
use crate::limits::MAX_RULE_FILE_BYTES;
use crate::term::Prefixes;
use crate::{Error, SyntaxError};
use scanner::Scanner;

use terms::TermParser;

/// A language that rules can be written in. `docs/rules.md` says what each supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum RuleLanguage {
    /// Datalog in the manner of RDFox.
    Datalog,
    /// Apache Jena's rules.
    Jena,
    /// Notation3.
    N3,
    /// CONSTRUCT queries and INSERT updates, alone or as SPIN rules in RDF.
    Sparql,
    /// Given and inferred statements, alone or as Markdown front matter.
    Yaml,
}

pub(super) struct Document<'a> {
    name: &'a str,
    text: &'a str,
    /// The files that lead here through includes, and then this one. Empty for text from elsewhere.
    paths: &'a [PathBuf],
}

pub(super) fn read(
    path: &Path,
    language: Option<RuleLanguage>,
    including: &[PathBuf],
) -> Result<Rules, Error> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(crate::io::decoded)
        .and_then(|reader| reader.take(MAX_RULE_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::io(&name, error))?;
    if bytes.len() as u64 > MAX_RULE_FILE_BYTES {
        return Err(Error::Limit(format!(
            "{name}: a rule file is limited to {MAX_RULE_FILE_BYTES} bytes"
        )));
    }
    let text = std::str::from_utf8(&bytes).map_err(|error| {
        let message = "the file is not valid UTF-8; if it is Latin-1, convert it with iconv -f latin1 -t utf-8";
        Scanner::new(&name, &String::from_utf8_lossy(&bytes)).error_at(error.valid_up_to(), message)
    })?;
    Document { name: &name, text, paths: &[including, &[path.to_owned()]].concat() }.parse(language)
}

impl<'a> Document<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text: text.strip_prefix('\u{feff}').unwrap_or(text), paths: &[] }
    }

    pub fn parse(&self, language: Option<RuleLanguage>) -> Result<Rules, Error> {
        // The parsers and the checks recurse, within limits that are too wide for a small stack.
        let rules = crate::io::with_large_stack(|| {
            let rules = match language.unwrap_or_else(|| detect::language(self)) {
                RuleLanguage::Datalog => datalog::parse(self)?,
                RuleLanguage::Jena => jena::parse(self)?,
                RuleLanguage::N3 => n3::parse(self)?,
                RuleLanguage::Sparql => sparql::parse(self)?,
                RuleLanguage::Yaml => yaml::parse(self)?,
            };
            rules.rules.iter().try_for_each(check::can_be_maintained)?;
            check::arities_agree(&rules.rules)?;
            Ok(rules)
        })?;
        if rules.rules.is_empty() && self.paths.len() <= 1 {
            return Err(self.no_rules().into());
        }
        Ok(rules)
    }

    fn no_rules(&self) -> SyntaxError {
        let hides_rules = self.text.trim().lines().count() == 1
            && ["->", ":-", "=>"].iter().any(|it| self.text.contains(it));
        let message = if hides_rules {
            "the file holds no rules: it is one line that starts a comment, so its line breaks were probably lost"
        } else {
            "the file holds no rules"
        };
        Scanner::new(self.name, self.text).error_at(0, message)
    }

    fn extension(&self) -> String {
        let extension = self.paths.last().and_then(|path| path.extension()?.to_str());
        extension.unwrap_or_default().to_ascii_lowercase()
    }

    /// Relative IRIs are resolved against the file.
    fn terms(&self) -> TermParser<'a> {
        let mut parser = TermParser::new(self.name, self.text);
        let base = self.paths.last().and_then(|path| crate::io::file_iri(path));
        parser.base = base.and_then(|base| oxiri::Iri::parse(base).ok());
        parser
    }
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
