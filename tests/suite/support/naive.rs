//! The reference: apply every rule to every fact until nothing is new. It shares no code with the
//! library, and has no indexes, no plan and no memory of the last commit.

use std::collections::{BTreeMap, BTreeSet};

use super::PREFIXES;

/// A relation's name, then its arguments. Terms are in N-Triples syntax, and variables start with `?`.
pub type Atom = Vec<String>;
pub type Facts = BTreeSet<Atom>;
pub type Bindings = BTreeMap<String, String>;

pub const TRIPLE: &str = "T";

#[derive(Clone, Debug)]
pub struct Rule {
    pub heads: Vec<Atom>,
    pub body: Vec<Atom>,
}

pub fn term(short: &str) -> String {
    if short == "a" {
        return term("rdf:type");
    }
    if let Some((string, datatype)) = short.split_once("^^") {
        return format!("{string}^^{}", term(datatype));
    }
    let (prefix, local) = short.split_once(':').unwrap_or(("none", ""));
    let namespace = PREFIXES.iter().find(|(name, _)| *name == prefix);
    namespace.map_or(short.to_owned(), |(_, iri)| format!("<{iri}{local}>"))
}

/// `?x a :C` is a triple, and `h( ?x ?y` is an atom over the helper `h`.
pub fn atom(text: &str) -> Atom {
    let (relation, args) = text.split_once('(').unwrap_or((TRIPLE, text));
    std::iter::once(relation.trim().to_owned()).chain(args.split_whitespace().map(term)).collect()
}

/// One rule a line, as `body, body => head, head`.
pub fn rules(text: &str) -> Vec<Rule> {
    let atoms = |text: &str| text.split(',').filter(|it| !it.trim().is_empty()).map(atom).collect();
    let lines = text.lines().filter_map(|line| line.split_once("=>"));
    lines.map(|(body, heads)| Rule { heads: atoms(heads), body: atoms(body) }).collect()
}

impl Rule {
    pub fn to_datalog(&self) -> String {
        let show = |atoms: &[Atom]| {
            let shown = atoms.iter().map(|atom| match atom[0].as_str() {
                TRIPLE => format!("[{}]", atom[1..].join(", ")),
                helper => format!("{helper}({})", atom[1..].join(", ")),
            });
            shown.collect::<Vec<_>>().join(", ")
        };
        let implied_by = if self.body.is_empty() { "" } else { " :- " };
        format!("{}{implied_by}{} .\n", show(&self.heads), show(&self.body))
    }
}

pub fn closure(rules: &[Rule], asserted: &Facts) -> Facts {
    let mut facts = asserted.clone();
    loop {
        let mut next = facts.clone();
        for rule in rules {
            for bindings in matches(&rule.body, &facts) {
                next.extend(rule.heads.iter().map(|head| substitute(head, &bindings)));
            }
        }
        if next == facts {
            return facts;
        }
        facts = next;
    }
}

pub fn substitute(atom: &Atom, bindings: &Bindings) -> Atom {
    atom.iter().map(|arg| bindings.get(arg).unwrap_or(arg).clone()).collect()
}

pub fn matches(body: &[Atom], facts: &Facts) -> Vec<Bindings> {
    let (tests, atoms): (Vec<_>, Vec<_>) =
        body.iter().partition(|atom| atom[0].starts_with("entail:"));
    let mut all = vec![Bindings::new()];
    for atom in atoms {
        let extended = |bindings| facts.iter().filter_map(move |fact| unify(atom, fact, bindings));
        all = all.iter().flat_map(extended).collect();
    }
    all.retain(|bindings| tests.iter().all(|test| passes(&substitute(test, bindings))));
    all
}

fn unify(atom: &Atom, fact: &Atom, known: &Bindings) -> Option<Bindings> {
    let pairs = || atom.iter().zip(fact);
    let may_match = |(arg, term): (&String, &String)| {
        known.get(arg).map_or(arg.starts_with('?') || arg == term, |it| it == term)
    };
    if !pairs().all(may_match) {
        return None;
    }
    let mut bindings = known.clone();
    for (arg, term) in pairs().filter(|(arg, _)| arg.starts_with('?')) {
        if bindings.entry(arg.clone()).or_insert_with(|| term.clone()) != term {
            return None;
        }
    }
    Some(bindings)
}

fn passes(test: &Atom) -> bool {
    assert_eq!(test[0], "entail:membershipProperty");
    [term("rdf:_1"), term("rdf:_2")].contains(&test[1])
}

/// The triples that RDF allows, as N-Triples without the dots.
pub fn legal_triples(facts: &Facts) -> BTreeSet<String> {
    let is_legal =
        |fact: &&Atom| fact[0] == TRIPLE && !fact[1].starts_with('"') && fact[2].starts_with('<');
    facts.iter().filter(is_legal).map(|fact| fact[1..].join(" ")).collect()
}
