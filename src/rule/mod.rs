//! The rule model. Every rule language parses to it, and the planner reads nothing else.

mod built_in;
mod check;
mod model;
mod print;
mod profile;
mod syntax;

use std::path::Path;

pub(crate) use built_in::{BuiltInRelation, BuiltInTest};
pub(crate) use model::{Arg, Atom, Condition, Relation, Rule};
pub use profile::Profile;
pub(crate) use syntax::parse_triple;

use crate::Error;
use crate::term::Prefixes;

/// A parsed rule document. It prints as Datalog that parses back to the same rules.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub(crate) rules: Vec<Rule>,
    pub(crate) prefixes: Prefixes,
    /// Literals of recognised datatypes match by value, not as terms.
    pub(crate) by_value: bool,
}

impl Rules {
    /// Parses rules from text. Errors refer to it as `<rules>`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::parse_named("<rules>", text)
    }

    /// Reads and parses a rule file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let bytes = std::fs::read(path).map_err(|error| Error::io(&name, error))?;
        Self::parse_named(&name, syntax::decode(&name, &bytes)?)
    }

    /// Datalog that is part of the program, and need not pass the checks on users' rules.
    pub(crate) fn parse_trusted(name: &str, text: &str) -> Result<Self, Error> {
        Ok(syntax::datalog::parse(name, text)?)
    }

    fn parse_named(name: &str, text: &str) -> Result<Self, Error> {
        let rules = syntax::parse(name, text)?;
        rules.rules.iter().try_for_each(check::variables_are_bound)?;
        check::arities_agree(&rules.rules)?;
        Ok(rules)
    }

    /// One program from the profiles' rules, each taken once, and the user's documents.
    pub(crate) fn combine(profiles: &[Profile], documents: &[Self]) -> Result<Self, Error> {
        let mut all = Self::default();
        for profile in profiles {
            for mut file in profile.files()? {
                file.rules.retain(|rule| !all.rules.iter().any(|known| known.is_copy_of(rule)));
                all.append(file);
            }
        }
        documents.iter().cloned().for_each(|document| all.append(document));
        check::arities_agree(&all.rules)?;
        Ok(all)
    }

    fn append(&mut self, other: Self) {
        self.prefixes.adopt(&other.prefixes);
        self.by_value |= other.by_value;
        self.rules.extend(other.rules);
    }

    /// Legal, but probably not what was meant.
    pub(crate) fn warnings(&self) -> Vec<crate::SyntaxError> {
        check::undefined_helpers(&self.rules)
    }
}
