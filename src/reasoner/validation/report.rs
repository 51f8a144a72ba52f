//! The validation report of the SHACL Recommendation.

use std::io;

use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, GraphNameRef, Literal, NamedNode, Term, Triple};

use super::{Validation, ValidationResult};
use crate::io::GraphWriter;
use crate::reasoner::change::OUTPUT;
use crate::rule::Path;
use crate::term::{Prefixes, sh};
use crate::{Error, Format};

impl Validation {
    /// The triples of the W3C's validation report.
    pub fn report(&self) -> impl Iterator<Item = Triple> {
        let mut head = Description::of("validation_report".into());
        head.add(rdf::TYPE.into(), sh::iri("ValidationReport"));
        head.add(sh::iri("conforms"), Literal::from(self.conforms()));
        if !self.has_well_formed_shapes {
            head.add(sh::iri("shapesGraphWellFormed"), Literal::from(false));
        }
        let (report, label) =
            (head.node.clone(), |number: usize| format!("validation_result{number}"));
        let link = move |number| {
            Triple::new(report.clone(), sh::iri("result"), BlankNode::new_unchecked(label(number)))
        };
        let results =
            self.results().zip(1..).flat_map(move |(it, number)| described(it, label(number)));
        head.finish().chain((1..=self.len()).map(link)).chain(results)
    }

    /// Writes [the report](Self::report) as a document.
    pub fn write_report(
        &self,
        format: Format,
        prefixes: &Prefixes,
        mut out: impl io::Write,
    ) -> Result<(), Error> {
        let mut prefixes = prefixes.clone();
        if prefixes.get("sh").is_none() {
            prefixes.declare("sh", sh::NAMESPACE);
        }
        let write = |out: &mut dyn io::Write| {
            let mut writer = GraphWriter::new(format, &prefixes, out)?;
            self.report().try_for_each(|it| {
                writer.write(it.as_ref().in_graph(GraphNameRef::DefaultGraph))
            })?;
            writer.finish()?.flush()
        };
        write(&mut out).map_err(|error| Error::io(OUTPUT, error))
    }
}

fn described(result: &ValidationResult, label: String) -> impl Iterator<Item = Triple> + use<> {
    let (mut it, check) = (Description::of(label), result.check());
    it.add(rdf::TYPE.into(), sh::iri("ValidationResult"));
    let path = result.result_path().map(|path| it.path(path));
    for (name, term) in [
        ("focusNode", Some(result.focus_node().clone())),
        ("resultPath", path),
        ("value", result.value().cloned()),
        ("resultSeverity", Some(check.severity.clone().into())),
        ("sourceShape", Some(check.shape.clone())),
        ("sourceConstraint", check.source_constraint.clone()),
        ("sourceConstraintComponent", Some(check.component.clone().into())),
    ] {
        term.into_iter().for_each(|term| it.add(sh::iri(name), term));
    }
    result.messages().into_iter().for_each(|message| it.add(sh::iri("resultMessage"), message));
    for annotation in &check.annotations {
        let given = result.variable(&annotation.variable).map(std::slice::from_ref);
        for term in given.unwrap_or(&annotation.otherwise) {
            it.add(annotation.property.clone(), term.clone());
        }
    }
    it.finish()
}

/// The triples about a blank node, and then those about its blank parts.
struct Description {
    node: BlankNode,
    own: Vec<Triple>,
    of_parts: Vec<Triple>,
}

impl Description {
    fn of(label: String) -> Self {
        Self { node: BlankNode::new_unchecked(label), own: Vec::new(), of_parts: Vec::new() }
    }

    fn add(&mut self, predicate: NamedNode, object: impl Into<Term>) {
        self.own.push(Triple::new(self.node.clone(), predicate, object));
    }

    fn part<const N: usize>(&mut self, pairs: [(NamedNode, Term); N]) -> Term {
        let node =
            BlankNode::new_unchecked(format!("{}_{}", self.node.as_str(), self.of_parts.len()));
        self.of_parts
            .extend(pairs.map(|(predicate, object)| Triple::new(node.clone(), predicate, object)));
        node.into()
    }

    fn path(&mut self, path: &Path) -> Term {
        let (name, operand) = match path {
            Path::Predicate(iri) => return iri.clone().into(),
            Path::Sequence(parts) => return self.list(parts),
            Path::Alternative(parts) => ("alternativePath", self.list(parts)),
            Path::Unary(operator, inner) => (operator.name(), self.path(inner)),
        };
        self.part([(sh::iri(name), operand)])
    }

    fn list(&mut self, paths: &[Path]) -> Term {
        paths.iter().rev().fold(rdf::NIL.into(), |rest, path| {
            let first = self.path(path);
            self.part([(rdf::FIRST.into(), first), (rdf::REST.into(), rest)])
        })
    }

    fn finish(self) -> impl Iterator<Item = Triple> {
        self.own.into_iter().chain(self.of_parts)
    }
}
