//! Terms as tuples, and rows of them as tables.

use std::hash::Hash;

use entail::oxrdf::vocab::{rdf, xsd};
use entail::oxrdf::{
    BlankNode, GraphNameRef, Literal, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, Term,
    TermRef, Triple, TripleRef,
};
use entail::{Error, Fact, Parser, Prefixes, Statement};
use foldhash::HashMap;
use pyo3::prelude::*;

use crate::errors::exception;

/// A kind, a value, and a datatype or a language.
pub type RawTerm = (u8, String, String);

const IRI: u8 = 0;
const BLANK: u8 = 1;
/// A plain string has no datatype.
const TYPED: u8 = 2;
const TAGGED: u8 = 3;
/// In N-Triples syntax, as rdflib has no class for it.
const VERBATIM: u8 = 4;

/// Distinct terms, and then row after row of their numbers. -1 is no term.
pub type Table = (Vec<RawTerm>, Vec<i32>);

pub fn to_term((kind, value, extra): RawTerm) -> Result<Term, Error> {
    let term = match kind {
        IRI => NamedNode::new(&value).ok().map(Term::from),
        BLANK => BlankNode::new(&value).ok().filter(|_| !value.contains(':')).map(Term::from),
        TYPED if extra.is_empty() => return Ok(Literal::from(value).into()),
        TYPED => (NamedNode::new(extra).ok())
            .filter(|it| ![rdf::LANG_STRING, rdf::DIR_LANG_STRING].contains(&it.as_ref()))
            .map(|datatype| Literal::new_typed_literal(&value, datatype).into()),
        TAGGED => Literal::new_language_tagged_literal(&value, extra).ok().map(Term::from),
        _ => return Parser::new(&Prefixes::default()).term(&value),
    };
    term.ok_or_else(|| Error::Invalid(format!("{value:?} is not a valid term")))
}

/// A string with a lone surrogate cannot even be passed.
#[pyfunction]
pub fn is_valid(term: &Bound<'_, PyAny>) -> bool {
    term.extract().is_ok_and(|term| to_term(term).is_ok())
}

fn to_raw(term: Term) -> RawTerm {
    match term {
        Term::NamedNode(iri) => (IRI, iri.into_string(), String::new()),
        Term::BlankNode(node) => (BLANK, node.into_string(), String::new()),
        Term::Literal(literal) if literal.direction().is_none() => {
            let datatype = Some(literal.datatype()).filter(|&it| it != xsd::STRING);
            let (kind, extra) = match literal.language() {
                Some(language) => (TAGGED, language),
                None => (TYPED, datatype.map_or("", NamedNodeRef::as_str)),
            };
            (kind, literal.value().to_owned(), extra.to_owned())
        }
        other => (VERBATIM, other.to_string(), String::new()),
    }
}

pub fn graph_name(term: Option<&Term>) -> Result<GraphNameRef<'_>, Error> {
    match term.map(Term::as_ref) {
        None => Ok(GraphNameRef::DefaultGraph),
        Some(TermRef::NamedNode(iri)) => Ok(iri.into()),
        Some(TermRef::BlankNode(node)) => Ok(node.into()),
        Some(other) => Err(Error::Invalid(format!("{other} cannot name a graph"))),
    }
}

pub fn quad<'a>(numbers: &[i32; 4], terms: &'a [Term]) -> Result<QuadRef<'a>, Error> {
    let [subject, predicate, object, graph] =
        numbers.map(|at| terms.get(usize::try_from(at).ok()?));
    let subject: Option<NamedOrBlankNodeRef<'_>> = match subject {
        Some(Term::NamedNode(iri)) => Some(iri.into()),
        Some(Term::BlankNode(node)) => Some(node.into()),
        _ => None,
    };
    match (subject, predicate, object) {
        (Some(subject), Some(Term::NamedNode(predicate)), Some(object)) => {
            Ok(QuadRef::new(subject, predicate, TermRef::from(object), graph_name(graph)?))
        }
        _ => Err(Error::Invalid("RDF does not allow this triple".into())),
    }
}

#[pyfunction]
pub fn to_ntriples(quads: Table) -> PyResult<String> {
    let terms: Vec<Term> =
        quads.0.into_iter().map(to_term).collect::<Result<_, _>>().map_err(exception)?;
    let line = |numbers| Ok(format!("{} .\n", TripleRef::from(quad(numbers, &terms)?)));
    quads.1.as_chunks().0.iter().map(line).collect::<Result<_, _>>().map_err(exception)
}

/// Decodes each distinct key once.
fn table<K: Copy + Eq + Hash>(
    cells: impl Iterator<Item = Option<K>>,
    decode: impl Fn(K) -> Term,
) -> Table {
    let (mut terms, mut numbers) = (Vec::new(), HashMap::default());
    let cells = cells.map(|cell| {
        cell.map_or(-1, |key| {
            *numbers.entry(key).or_insert_with(|| {
                terms.push(to_raw(decode(key)));
                terms.len() as i32 - 1
            })
        })
    });
    let cells = cells.collect();
    (terms, cells)
}

pub fn table_of_terms<'a>(cells: impl Iterator<Item = Option<TermRef<'a>>>) -> Table {
    table(cells, TermRef::into_owned)
}

pub fn table_of_triples(triples: &[Triple]) -> Table {
    let cells = triples.iter().flat_map(|it| -> [TermRef<'_>; 3] {
        [it.subject.as_ref().into(), it.predicate.as_ref().into(), it.object.as_ref()]
    });
    table_of_terms(cells.map(Some))
}

pub fn table_of_statements<'a>(statements: impl IntoIterator<Item = &'a Statement>) -> Table {
    table_of_terms(statements.into_iter().flat_map(Statement::terms).map(|it| Some(it.as_ref())))
}

/// Rows of a subject, a predicate, an object and a graph, and for each whether it is inferred.
pub type Facts = (Table, Vec<bool>);

pub fn table_of_facts<'a>(facts: impl Iterator<Item = Fact<'a>>) -> Facts {
    let mut are_inferred = Vec::new();
    let cells = facts.flat_map(|fact| {
        are_inferred.push(fact.is_inferred());
        let [subject, predicate, object] = fact.terms().map(Some);
        [subject, predicate, object, fact.graph()]
    });
    (table(cells, |term| term.to_term()), are_inferred)
}
