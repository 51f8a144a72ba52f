//! Rules as Datalog text.

use std::fmt;

use serde::Serialize;

use super::built_in::NAMESPACE;
use super::{Aggregate, Arg, Atom, Body, Condition, Manner, Relation, Rule, Rules, expression};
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

#[derive(Serialize)]
struct ShownRules<'a> {
    prefixes: &'a Prefixes,
    rules: Vec<ShownRule<'a>>,
}

#[derive(Serialize)]
struct ShownRule<'a> {
    name: Option<&'a str>,
    /// For a rule of a profile, what it says in plain words.
    sentence: Option<&'a str>,
    document: &'a str,
    line: u64,
    text: String,
    given: Vec<String>,
    /// Empty if the rule finds a contradiction.
    inferred: Vec<String>,
}

/// As `entail rules --output-format json` prints them.
impl Serialize for Rules {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.shown().serialize(serializer)
    }
}

impl Rules {
    fn shown(&self) -> ShownRules<'_> {
        let prefixes = &self.prefixes;
        let atom = |atom: &Atom| match atom.relation {
            Relation::Triples => atom
                .args
                .chunks(1)
                .map(|arg| show_args(arg, prefixes))
                .collect::<Vec<_>>()
                .join(" "),
            _ => atom.show(prefixes),
        };
        let rules = self.rules.iter().map(|rule| ShownRule {
            name: rule.name.as_deref(),
            sentence: rule.name.as_deref().filter(|_| rule.is_built_in).and_then(super::sentence),
            document: &rule.location.document,
            line: rule.location.line,
            text: rule.show(prefixes),
            given: rule
                .body
                .atoms
                .iter()
                .map(atom)
                .chain(rule.body.conditions.iter().map(|it| it.show(prefixes)))
                .collect(),
            inferred: rule.heads.iter().map(atom).collect(),
        });
        ShownRules { prefixes, rules: rules.collect() }
    }
}

impl Rule {
    pub(crate) fn show(&self, prefixes: &Prefixes) -> String {
        let name = self.name.as_ref().map(|name| {
            match name.contains(|c: char| c.is_whitespace() || "[\"'".contains(c)) {
                true => format!("@rule {}\n", oxrdf::Literal::from(name.as_str())),
                false => format!("@rule {name}\n"),
            }
        });
        let name = name.unwrap_or_default() + &self.manner.show(&self.body, prefixes);
        let mut heads: Vec<String> = self.heads.iter().map(|atom| atom.show(prefixes)).collect();
        if heads.is_empty() {
            heads.push("false".to_owned());
        }
        if self.body.is_empty() {
            format!("{name}{} .", heads.join(",\n"))
        } else {
            format!("{name}{} :- {} .", heads.join(", "), self.body.show(prefixes))
        }
    }
}

impl Manner {
    /// A whole line, or nothing.
    fn show(&self, body: &Body, prefixes: &Prefixes) -> String {
        let flags = [
            (self.is_exact, "@exact"),
            (!self.is_exact && !self.orders_nodes && body.may_compare_nodes(), "@strict"),
            (self.is_ordered, "@ordered"),
            (self.restates, "@restates"),
        ];
        let flags = flags.into_iter().filter(|it| it.0).map(|it| it.1.to_owned());
        let keys = self.default_for.iter().map(|key| ("@default", key));
        let keys = keys.chain(self.without.iter().map(|key| ("@without", key)));
        let keys = keys.map(|(word, key)| format!("{word} {}", prefixes.show(key)));
        let line = Vec::from_iter(flags.chain(keys)).join(" ");
        if line.is_empty() { line } else { line + "\n" }
    }
}

impl Body {
    pub(crate) fn parts(&self, prefixes: &Prefixes) -> Vec<String> {
        let atoms = self.atoms.iter().map(|atom| atom.show(prefixes));
        atoms.chain(self.conditions.iter().map(|condition| condition.show(prefixes))).collect()
    }

    fn show(&self, prefixes: &Prefixes) -> String {
        if self.is_empty() { "FILTER(true)".to_owned() } else { self.parts(prefixes).join(", ") }
    }
}

impl Atom {
    pub(crate) fn show(&self, prefixes: &Prefixes) -> String {
        match &self.relation {
            Relation::Triples => format!("[{}]", show_args(&self.args, prefixes)),
            helper => format!("{}({})", helper.name(prefixes), show_args(&self.args, prefixes)),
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

fn show_args(args: &[Arg], prefixes: &Prefixes) -> String {
    let shown = args.iter().map(|arg| match arg {
        Arg::Variable(name) => format!("?{name}"),
        Arg::Constant(term) => prefixes.show(term),
    });
    shown.collect::<Vec<_>>().join(", ")
}

impl Condition {
    pub(crate) fn show(&self, prefixes: &Prefixes) -> String {
        let show = |it| expression::show(it, prefixes);
        match self {
            Self::Test(test, args) => {
                format!("{}({})", built_in(test.name(), prefixes), show_args(args, prefixes))
            }
            Self::Filter(it) => format!("FILTER({})", show(it)),
            Self::Bind(it, variable) => format!("BIND({} AS ?{variable})", show(it)),
            Self::Not(body) if body.atoms.len() == 1 && body.conditions.is_empty() => {
                format!("NOT {}", body.show(prefixes))
            }
            Self::Not(body) => format!("NOT ({})", body.show(prefixes)),
            Self::Aggregate(Aggregate { body, group, results }) => {
                let group: String = group.iter().map(|variable| format!(" ?{variable}")).collect();
                let results = results.iter().map(|result| {
                    let distinct = if result.is_distinct { "DISTINCT " } else { "" };
                    let input = result.input.as_ref().map_or("*".to_owned(), show);
                    format!(
                        " BIND {}({distinct}{input}) AS ?{}",
                        result.function.name(),
                        result.variable
                    )
                });
                let on = if group.is_empty() { "" } else { " ON" };
                format!(
                    "AGGREGATE({}{on}{group}{})",
                    body.show(prefixes),
                    results.collect::<String>()
                )
            }
        }
    }
}

fn built_in(name: &str, prefixes: &Prefixes) -> String {
    prefixes.show(&oxrdf::NamedNode::new_unchecked(format!("{NAMESPACE}{name}")))
}
