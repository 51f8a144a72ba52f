//! What a commit did not do that its user may have expected, from the rows that the engine reports.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;

use oxrdf::{NamedNode, Term};

use super::findings::Context;
use crate::data::Statement;
use crate::engine::RowUpdate;
use crate::plan::RelationId;
use crate::term::{ClassSet, Prefixes, TermClass, TermId, text};

/// Something that a commit did not do, and that its author may have expected.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// A triple whose object should be a list, and is not.
    MalformedList(Statement),
    /// A user's rule has concluded triples that RDF does not allow.
    #[non_exhaustive]
    IllegalConclusions {
        /// Its name, or its place if it has none.
        rule: String,
        /// How many are new.
        count: usize,
        /// One of them.
        example: Statement,
    },
    /// Pairs of literals were equated, though one of each has no known value.
    #[non_exhaustive]
    EquatedLiterals {
        /// Of the literals without a value.
        datatype: NamedNode,
        /// Otherwise the datatype is not recognised.
        is_ill_typed: bool,
        /// How many pairs are new.
        count: usize,
        /// One of them.
        example: [Term; 2],
    },
    /// The data has SHACL rules that are not among the reasoner's shapes, and so are not run.
    #[non_exhaustive]
    UnrunRules {
        /// How many are new.
        count: usize,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(&Prefixes::default()))
    }
}

impl Warning {
    /// A sentence, with terms in Turtle syntax.
    pub fn show(&self, prefixes: &Prefixes) -> String {
        match self {
            Self::MalformedList(triple) => format!(
                "malformed list in {}: it does not reach rdf:nil through cells that each have an \
                 rdf:first and an rdf:rest, so the axiom has no effect",
                triple.show(prefixes)
            ),
            Self::IllegalConclusions { rule, count, example } => format!(
                "the rule {rule} concludes {} that RDF does not allow, such as {}, which has {}; \
                 rules can match such triples, but no output has them",
                counted(*count, "triple"),
                example.show(prefixes),
                match example.terms()[0] {
                    Term::Literal(_) => "a literal as its subject",
                    Term::Triple(_) => "a triple term as its subject",
                    _ => "a predicate that is not an IRI",
                }
            ),
            Self::EquatedLiterals { datatype, is_ill_typed, count, example: [a, b] } => format!(
                "the rules equate {} of literals, such as {} and {}, but {} {} {}, so their values \
                 cannot be compared; neither literal replaces the other",
                counted(*count, "pair"),
                prefixes.show(a),
                prefixes.show(b),
                if *is_ill_typed { "one is an ill-typed" } else { "the datatype" },
                prefixes.show(datatype),
                if *is_ill_typed { "literal" } else { "is not recognised" },
            ),
            Self::UnrunRules { count } => format!(
                "the data has {}, and rules in data are not run; to run them, give their file as shapes too",
                counted(*count, "sh:rule")
            ),
        }
    }

    /// Counts `other` in with this one, if both are about the same rule or datatype.
    pub(super) fn absorb(&mut self, other: &Self) -> bool {
        let (count, more) = match (self, other) {
            (
                Self::IllegalConclusions { rule: a, count, .. },
                Self::IllegalConclusions { rule: b, count: more, .. },
            ) if a == b => (count, more),
            (
                Self::EquatedLiterals { datatype: a, count, .. },
                Self::EquatedLiterals { datatype: b, count: more, .. },
            ) if a == b => (count, more),
            (Self::UnrunRules { count }, Self::UnrunRules { count: more }) => (count, more),
            _ => return false,
        };
        *count += more;
        true
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// How many illegal triples each rule concludes at present.
#[derive(Default)]
pub(super) struct IllegalCounts(HashMap<RelationId, i64>);

impl IllegalCounts {
    /// One warning for each rule that has new ones. A rule such as rdfs3 types nearly every new
    /// literal, so those conclusions are reported only by the commit that makes the rule's first.
    pub fn update(&mut self, updates: &[RowUpdate], context: &Context<'_>) -> Vec<Warning> {
        let Context { plan, dictionary } = context;
        let mut by_rule: BTreeMap<RelationId, (i64, Vec<[TermId; 3]>)> = BTreeMap::new();
        for (relation, row, diff) in updates {
            let (growth, new) = by_rule.entry(*relation).or_default();
            *growth += diff;
            new.extend((*diff > 0).then(|| [row[0], row[1], row[2]]));
        }
        let warnings = by_rule.into_iter().filter_map(|(relation, (growth, new))| {
            let total = self.0.entry(relation).or_default();
            let is_first = std::mem::replace(total, *total + growth) == 0;
            let is_news =
                |it: &&[TermId; 3]| is_first || !it[0].is_literal() || it[1] != plan.rdf_type;
            let texts = dictionary.texts(new.iter().flatten().copied());
            let example =
                *new.iter().filter(is_news).min_by_key(|it| it.map(|id| texts.bytes(id)))?;
            drop(texts);
            Some(Warning::IllegalConclusions {
                rule: plan.relations[relation.index()].clone(),
                count: new.len(),
                example: Statement::new(example, dictionary),
            })
        });
        warnings.collect()
    }
}

/// One warning for each datatype. Two known values that differ are an inconsistency instead.
pub(super) fn equated_literals(updates: &[RowUpdate], context: &Context<'_>) -> Vec<Warning> {
    let dictionary = context.dictionary;
    let mut by_datatype: BTreeMap<(NamedNode, bool), BTreeSet<[String; 2]>> = BTreeMap::new();
    for (_, row, _) in updates.iter().filter(|(_, _, diff)| *diff > 0) {
        for &id in row.iter().filter(|&&id| !ClassSet::VALUES.contains(dictionary.class(id))) {
            let Term::Literal(literal) = dictionary.term(id) else { continue };
            let mut pair = [row[0], row[1]].map(|id| dictionary.term(id).to_string());
            pair.sort();
            let is_ill_typed = dictionary.class(id) == TermClass::ILL_TYPED;
            by_datatype.entry((literal.datatype().into(), is_ill_typed)).or_default().insert(pair);
        }
    }
    let warnings = by_datatype.into_iter().filter_map(|((datatype, is_ill_typed), pairs)| {
        let example = pairs.first()?.each_ref().map(|it| text::to_term(it));
        Some(Warning::EquatedLiterals { datatype, is_ill_typed, count: pairs.len(), example })
    });
    warnings.collect()
}
