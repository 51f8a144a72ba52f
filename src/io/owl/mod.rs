//! OWL's own syntaxes. Each is read to the same trees, one axiom at a time, and one mapping turns
//! those into triples, as "OWL 2 Mapping to RDF Graphs" gives them. SWRL rules map as in the OWL API.

mod axioms;
mod expressions;
pub(super) mod functional;
mod lexer;
pub(crate) mod manchester;
mod rules;
mod tree;
pub(super) mod xml;

use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, GraphNameRef, NamedNode, NamedOrBlankNode, Term, Triple};

use self::tree::{Arguments, Tree};
use super::collector::Collector;
use crate::term::owl;
use crate::{Error, SyntaxError};

type Node = NamedOrBlankNode;
type Mapped<T = ()> = Result<T, SyntaxError>;

pub(super) fn is_part_of_ontology(name: &str) -> bool {
    ["Prefix", "Import", "Annotation"].contains(&name) || axioms::is_axiom(name)
}

/// An ontology whose parts are being read.
struct Ontology<'a, 'b> {
    node: Node,
    out: &'b mut Collector<'a>,
}

impl<'a, 'b> Ontology<'a, 'b> {
    /// `names` are its IRI and its version IRI, if it has them.
    fn start(names: [Option<Tree>; 2], out: &'b mut Collector<'a>) -> Result<Self, Error> {
        let mapping = Mapping { document: out.name, triples: Vec::new() };
        let mut iri = |name: Option<Tree>| match name.map(|it| mapping.iri(&it, "an IRI")) {
            Some(Err(fault)) => out.on_invalid.handle(fault).map(|()| None),
            valid => Ok(valid.and_then(Result::ok)),
        };
        let [name, version] = names;
        let (name, version) = (iri(name)?, iri(version)?);
        let mut ontology = Self { node: name.map_or_else(fresh, Node::from), out };
        ontology.write(|mapping, node| {
            mapping.state(node, rdf::TYPE, owl::ONTOLOGY);
            version.into_iter().for_each(|it| mapping.state(node, owl::VERSION_IRI, it));
            Ok(())
        })?;
        Ok(ontology)
    }

    /// An import, an annotation of the ontology, or an axiom.
    fn add(&mut self, part: &Tree) -> Result<(), Error> {
        self.write(|mapping, node| {
            let (name, mut args) = mapping.form(part, "an axiom")?;
            match name {
                "Annotation" => return mapping.annotate(node, std::slice::from_ref(part)),
                "Import" => {
                    let iri = mapping.iri(args.take("an IRI")?, "an IRI")?;
                    mapping.state(node, owl::IMPORTS, iri);
                }
                _ => mapping.axiom(name, &mut args)?,
            }
            args.end()
        })
    }

    /// A part with a fault gives none of its triples, as some of them might mean something else.
    fn write(&mut self, map: impl FnOnce(&mut Mapping<'_>, &Node) -> Mapped) -> Result<(), Error> {
        let mut mapping = Mapping { document: self.out.name, triples: Vec::new() };
        if let Err(fault) = map(&mut mapping, &self.node) {
            return self.out.on_invalid.handle(fault);
        }
        let mut quads =
            mapping.triples.iter().map(|it| it.as_ref().in_graph(GraphNameRef::DefaultGraph));
        quads.try_for_each(|quad| self.out.push(quad))
    }
}

/// The triples of one part of an ontology.
struct Mapping<'a> {
    document: &'a str,
    triples: Vec<Triple>,
}

impl Mapping<'_> {
    fn state(&mut self, subject: &Node, predicate: impl Into<NamedNode>, object: impl Into<Term>) {
        self.triples.push(Triple::new(subject.clone(), predicate, object));
    }

    fn instance(&mut self, class: impl Into<Term>) -> Node {
        let node = fresh();
        self.state(&node, rdf::TYPE, class);
        node
    }

    /// With `class`, each cell has that type.
    fn list(&mut self, items: Vec<Term>, class: Option<&NamedNode>) -> Term {
        items.into_iter().rev().fold(rdf::NIL.into(), |rest, item| {
            let cell = class.map_or_else(fresh, |class| self.instance(class.clone()));
            self.state(&cell, rdf::FIRST, item);
            self.state(&cell, rdf::REST, rest);
            cell.into()
        })
    }

    /// All the arguments that are left, of which there must be one.
    fn each<'t, T>(
        &mut self,
        args: &mut Arguments<'t>,
        what: &str,
        mut map: impl FnMut(&mut Self, &'t Tree) -> Mapped<T>,
    ) -> Mapped<Vec<T>> {
        let first = args.take(what)?;
        std::iter::once(first).chain(args.rest()).map(|it| map(self, it)).collect()
    }
}

fn fresh() -> Node {
    BlankNode::default().into()
}
