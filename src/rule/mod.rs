//! The rule model. Every rule language parses to it, and the planner reads nothing else.

mod built_in;
mod check;
mod checks;
pub(crate) mod expression;
mod helpers;
mod model;
mod print;
mod profile;
mod reader;
mod sentences;
mod shapes;
mod skolem;
mod syntax;

use std::collections::BTreeSet;
use std::sync::Arc;

use oxrdf::NamedNode;

pub(crate) use built_in::{BuiltInRelation, BuiltInTest};
pub(crate) use checks::{Annotation, Check, Checks, Detail, Path, PathOperator, marks_of_rules};
pub(crate) use model::{
    Aggregate, AggregateFunction, AggregateResult, Arg, Atom, Body, Condition, Manner,
    RULE_CONSTANT, RULE_NAME, Relation, Rule, Variables, is_rule_parameter,
};
pub use profile::Profile;
pub use reader::RuleReader;
pub(crate) use sentences::sentence;
pub use shapes::Shapes;
pub use syntax::RuleLanguage;
pub use syntax::shacl::ShapesGraph;
pub(crate) use syntax::{Operation, Syntax, parse_terms, swrl};

use crate::term::Prefixes;
use crate::{Error, SyntaxError};
use syntax::Document;

/// A parsed rule document. It prints as Datalog that gives the same closure.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub(crate) rules: Vec<Rule>,
    pub(crate) prefixes: Prefixes,
    /// Literals of recognised datatypes match by value, not as terms.
    pub(crate) by_value: bool,
    /// Nothing for a program that is made of several documents.
    pub(crate) language: Option<RuleLanguage>,
    /// One for each shapes graph among its documents.
    pub(crate) checks: Vec<Arc<Checks>>,
    /// Those that a shapes graph asks for, with `sh:entailment`.
    profiles: Vec<Profile>,
    warnings: Vec<SyntaxError>,
    /// The helper relations that Datalog files derive. Those of other languages are not the user's.
    written_helpers: Vec<Relation>,
    /// Those that a SPIN file defines, which only its own rules can use.
    magic_properties: BTreeSet<NamedNode>,
}

impl Rules {
    /// Parses rules in the language that the text appears to be in. Errors refer to it as `<rules>`.
    /// Unlike a file, it cannot include others.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::parse_named("<rules>", text, None)
    }

    /// As [`parse`](Self::parse), in the given language.
    pub fn parse_as(text: &str, language: RuleLanguage) -> Result<Self, Error> {
        Self::parse_named("<rules>", text, Some(language))
    }

    /// As [`parse`](Self::parse). Errors refer to the text as `name`.
    pub fn parse_named(
        name: &str,
        text: &str,
        language: Option<RuleLanguage>,
    ) -> Result<Self, Error> {
        Document::new(name, text).parse(language)
    }

    /// Reads a rule file, in the language that its content and extension point to.
    pub fn from_file(path: impl AsRef<std::path::Path>) -> Result<Self, Error> {
        Self::from_file_with_imports(path, None, &[])
    }

    /// As [`from_file`](Self::from_file), in the given language.
    pub fn from_file_as(
        path: impl AsRef<std::path::Path>,
        language: RuleLanguage,
    ) -> Result<Self, Error> {
        Self::from_file_with_imports(path, Some(language), &[])
    }

    /// Reads an ontology's SWRL, SHACL or SPIN rules, with those of the files that
    /// [it imports](crate::Imports). For a file in another language, `imports` play no part.
    pub fn from_file_with_imports(
        path: impl AsRef<std::path::Path>,
        language: Option<RuleLanguage>,
        imports: &[std::path::PathBuf],
    ) -> Result<Self, Error> {
        RuleReader::default().with_language(language).with_imports(imports).file(path)
    }

    /// Datalog that is part of the program, and need not pass the checks on users' rules.
    pub(crate) fn parse_trusted(name: &str, text: &str) -> Result<Self, Error> {
        let rules = syntax::datalog::parse(&Document::new(name, text))?;
        Ok(Self { written_helpers: Vec::new(), ..rules })
    }

    /// One program from the profiles' rules, each taken once, and the user's documents.
    pub(crate) fn combine(profiles: &[Profile], documents: &[Self]) -> Result<Self, Error> {
        let mut all = Self::default();
        for profile in profiles.iter().chain(documents.iter().flat_map(|it| &it.profiles)) {
            for mut file in profile.files()? {
                file.rules.retain(|rule| !all.rules.iter().any(|known| known.is_copy_of(rule)));
                all.append(file);
            }
        }
        documents.iter().cloned().for_each(|document| all.append(document));
        all.warnings.extend(syntax::magic_of_other_files(documents));
        skolem::spell_out(&mut all.rules)?;
        helpers::arities_agree(&all.rules)?;
        Ok(all)
    }

    fn append(&mut self, other: Self) {
        let is_known =
            |it: &Arc<Checks>| self.checks.iter().any(|known| known.results == it.results);
        if other.checks.iter().any(is_known) {
            return;
        }
        self.checks.extend(other.checks);
        self.prefixes.adopt(&other.prefixes);
        self.by_value |= other.by_value;
        self.rules.extend(other.rules);
        self.warnings.extend(other.warnings);
        self.written_helpers.extend(other.written_helpers);
    }

    /// The language that it was read in. Nothing, if it is made of several documents.
    pub fn language(&self) -> Option<RuleLanguage> {
        self.language
    }

    /// The prefixes that it declares.
    pub fn prefixes(&self) -> &Prefixes {
        &self.prefixes
    }

    /// Whether literals of recognised datatypes match by value, rather than as terms.
    pub fn compares_by_value(&self) -> bool {
        self.by_value
    }

    /// What is legal, but probably not what was meant.
    pub fn warnings(&self) -> Vec<SyntaxError> {
        let unread = helpers::unread(&self.rules, &self.written_helpers);
        let baseless = helpers::baseless(&self.rules, &self.written_helpers);
        [self.warnings.clone(), helpers::undefined(&self.rules), unread, baseless].concat()
    }
}
