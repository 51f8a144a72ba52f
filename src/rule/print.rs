//! Rules as Datalog text.

use std::fmt;

use super::built_in::NAMESPACE;
use super::{Arg, Atom, Condition, Relation, Rule, Rules};
use crate::term::Prefixes;

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, iri) in self.prefixes.iter() {
            writeln!(f, "@prefix {name}: <{iri}> .")?;
        }
        if self.by_value {
            writeln!(f, "@literals by value .")?;
        }
        self.rules.iter().try_for_each(|rule| writeln!(f, "\n{}", rule.show(&self.prefixes)))
    }
}

impl Rule {
    pub(crate) fn show(&self, prefixes: &Prefixes) -> String {
        let name = self.name.as_ref().map(|name| format!("@rule {name}\n")).unwrap_or_default();
        let mut heads: Vec<String> = self.heads.iter().map(|atom| atom.show(prefixes)).collect();
        if heads.is_empty() {
            heads.push("false".to_owned());
        }
        let body: Vec<String> = (self.body.iter().map(|atom| atom.show(prefixes)))
            .chain(self.conditions.iter().map(|condition| condition.show(prefixes)))
            .collect();
        if body.is_empty() {
            format!("{name}{} .", heads.join(",\n"))
        } else {
            format!("{name}{} :- {} .", heads.join(", "), body.join(", "))
        }
    }
}

impl Atom {
    pub(crate) fn show(&self, prefixes: &Prefixes) -> String {
        let args: Vec<String> = self.args.iter().map(|arg| arg.show(prefixes)).collect();
        match &self.relation {
            Relation::Triples => format!("[{}]", args.join(", ")),
            helper => format!("{}({})", helper.name(prefixes), args.join(", ")),
        }
    }
}

impl Relation {
    pub(crate) fn name(&self, prefixes: &Prefixes) -> String {
        match self {
            Self::Triples => "triples".to_owned(),
            Self::Helper(name) => name.clone(),
            Self::IriHelper(iri) => prefixes.show(iri),
            Self::BuiltIn(relation) => built_in(relation.name(), prefixes),
        }
    }
}

impl Arg {
    fn show(&self, prefixes: &Prefixes) -> String {
        match self {
            Self::Variable(name) => format!("?{name}"),
            Self::Constant(term) => prefixes.show(term),
        }
    }
}

impl Condition {
    pub(crate) fn show(&self, prefixes: &Prefixes) -> String {
        let Self::Test(test, args) = self;
        let args: Vec<String> = args.iter().map(|arg| arg.show(prefixes)).collect();
        format!("{}({})", built_in(test.name(), prefixes), args.join(", "))
    }
}

fn built_in(name: &str, prefixes: &Prefixes) -> String {
    prefixes.show(&oxrdf::NamedNode::new_unchecked(format!("{NAMESPACE}{name}")))
}
