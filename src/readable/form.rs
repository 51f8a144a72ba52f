//! What the triples about one node spell, after "OWL 2 Mapping to RDF Graphs". Triples that spell
//! nothing well formed have no form, and so are shown as they are.

use std::collections::HashSet;
use std::sync::Arc;

use oxrdf::Term;
use oxrdf::vocab::rdf;

use super::Renderer;
use crate::Statement;
use crate::io::manchester::FACETS;
use crate::term::owl;

pub(super) enum Form {
    List(Vec<Term>),
    /// `and` or `or`.
    Junction(&'static str, Vec<Term>),
    OneOf(Vec<Term>),
    /// `not` or `inverse`.
    Prefixed(&'static str, Term),
    Restriction {
        property: Term,
        keyword: &'static str,
        count: Option<String>,
        filler: Option<Term>,
    },
    Facets(Term, Vec<(&'static str, Term)>),
    /// An axiom such as `DisjointClasses`.
    Apart(&'static str, Vec<Term>),
    /// A negative property assertion.
    Denial([Term; 3]),
    /// An axiom, as the subject of its annotations.
    Annotated([Term; 3]),
}

pub(super) struct Spelled {
    pub form: Form,
    /// The telling one first. With those of its list, and without those of the expressions in it.
    pub triples: Vec<Statement>,
}

/// Each predicate with its keyword, and whether its object is a count.
const RESTRICTIONS: [(&str, &str, bool); 10] = [
    ("someValuesFrom", "some", false),
    ("allValuesFrom", "only", false),
    ("hasValue", "value", false),
    ("hasSelf", "Self", false),
    ("minCardinality", "min", true),
    ("maxCardinality", "max", true),
    ("cardinality", "exactly", true),
    ("minQualifiedCardinality", "min", true),
    ("maxQualifiedCardinality", "max", true),
    ("qualifiedCardinality", "exactly", true),
];
const OTHER_PREDICATES: &str = "first rest onProperty onClass onDataRange intersectionOf unionOf oneOf \
    complementOf datatypeComplementOf onDatatype withRestrictions members distinctMembers \
    sourceIndividual assertionProperty targetIndividual targetValue";
const AXIOMS: [(&str, &str); 3] = [
    ("AllDifferent", "DifferentIndividuals"),
    ("AllDisjointClasses", "DisjointClasses"),
    ("AllDisjointProperties", "DisjointProperties"),
];

/// Of a term of RDF, RDFS, OWL or XSD, and otherwise empty.
pub(super) fn standard_name(term: &Term) -> &str {
    match term {
        Term::NamedNode(iri)
            if owl::is_vocabulary(iri.as_str()) && !iri.as_str().starts_with(owl::SWRL) =>
        {
            iri.as_str().rsplit('#').next().unwrap_or_default()
        }
        _ => "",
    }
}

/// Whether the triple is of a kind that only helps to spell an expression, a list or an axiom.
pub(crate) fn is_syntax(triple: &Statement) -> bool {
    let [subject, predicate, object] = triple.terms();
    match (standard_name(predicate), standard_name(object)) {
        ("", _) => false,
        ("type", "Restriction" | "NegativePropertyAssertion") => true,
        ("type", "Axiom" | "Annotation" | "Class" | "Datatype" | "DataRange" | "List")
        | ("inverseOf", _) => subject.is_blank_node(),
        ("type", class) => AXIOMS.iter().any(|it| it.0 == class),
        (name, _) if name.starts_with("annotated") => subject.is_blank_node(),
        (name, _) => {
            RESTRICTIONS.iter().any(|it| it.0 == name)
                || OTHER_PREDICATES.split(' ').any(|it| it == name)
                || subject.is_blank_node() && FACETS.iter().any(|it| it.1 == name)
        }
    }
}

impl Form {
    pub fn is_axiom(&self) -> bool {
        matches!(self, Self::Apart(..) | Self::Denial(_))
    }

    /// The terms in it that may have forms of their own.
    pub fn parts(&self) -> Vec<&Term> {
        match self {
            Self::List(all) | Self::Junction(_, all) | Self::OneOf(all) | Self::Apart(_, all) => {
                all.iter().collect()
            }
            Self::Prefixed(_, term) | Self::Facets(term, _) => vec![term],
            Self::Restriction { property, filler, .. } => filler.iter().chain([property]).collect(),
            Self::Denial(terms) | Self::Annotated(terms) => terms.iter().collect(),
        }
    }
}

/// The syntax triples about a node.
struct Description(Vec<Statement>);

impl Description {
    fn all<'a>(&'a self, names: &[&str]) -> impl Iterator<Item = &'a Statement> {
        self.0.iter().filter(move |it| names.contains(&standard_name(&it.terms()[1])))
    }

    /// The object of the only triple with one of these predicates, which is added to `used`.
    fn one(&self, names: &[&str], used: &mut Vec<Statement>) -> Option<Term> {
        let mut found = self.all(names);
        let only = found.next().filter(|_| found.next().is_none())?;
        used.push(only.clone());
        Some(only.terms()[2].clone())
    }

    fn is_a(&self, class: &str) -> bool {
        self.all(&["type"]).any(|it| standard_name(&it.terms()[2]) == class)
    }
}

impl Renderer {
    /// Mostly one or none. A named class may have several definitions.
    pub(super) fn forms(&self, node: &Term) -> Arc<[Arc<Spelled>]> {
        if let Some(known) = self.forms.borrow().get(node) {
            return Arc::clone(known);
        }
        let described = self.description(node);
        let spelled = described.0.iter().filter_map(|triple| {
            let mut triples = vec![triple.clone()];
            let form = self.form(triple, &described, &mut triples)?;
            triples.extend(described.all(&["type"]).cloned());
            Some(Arc::new(Spelled { form, triples }))
        });
        let mut all = Vec::from_iter(spelled);
        // Two forms of one node make those two equivalent, which no one expression says. OWL 1 meant
        // both of a minimum and a maximum.
        let counts =
            |it: &Arc<Spelled>| matches!(it.form, Form::Restriction { count: Some(_), .. });
        if node.is_blank_node() && all.len() > 1 && !all.iter().all(counts) {
            all.clear();
        }
        let all: Arc<[Arc<Spelled>]> = all.into();
        self.forms.borrow_mut().insert(node.clone(), Arc::clone(&all));
        all
    }

    /// The form whose telling triple this is.
    pub(super) fn told_by(&self, triple: &Statement) -> Option<Arc<Spelled>> {
        let forms = is_syntax(triple).then(|| self.forms(&triple.terms()[0]))?;
        forms.iter().find(|it| it.triples[0] == *triple).cloned()
    }

    fn description(&self, node: &Term) -> Description {
        let mut triples = Vec::from_iter(self.graph.about(node).filter(is_syntax));
        triples.sort_by_cached_key(Statement::to_string);
        Description(triples)
    }

    /// The form that has `main` as its telling triple.
    fn form(
        &self,
        main: &Statement,
        node: &Description,
        used: &mut Vec<Statement>,
    ) -> Option<Form> {
        let [subject, predicate, object] = main.terms();
        Some(match standard_name(predicate) {
            "first" => {
                used.clear();
                Form::List(self.items(subject, used)?)
            }
            "intersectionOf" => {
                Form::Junction("and", self.items(object, used).filter(|it| !it.is_empty())?)
            }
            "unionOf" => {
                Form::Junction("or", self.items(object, used).filter(|it| !it.is_empty())?)
            }
            "oneOf" => Form::OneOf(self.items(object, used)?),
            "complementOf" | "datatypeComplementOf" => Form::Prefixed("not", object.clone()),
            "inverseOf" => Form::Prefixed("inverse", object.clone()),
            "withRestrictions" => {
                let (datatype, facets) =
                    (node.one(&["onDatatype"], used)?, self.items(object, used)?);
                let facets = facets.iter().map(|it| self.facet(it, used));
                Form::Facets(datatype, facets.collect::<Option<_>>()?)
            }
            "members" | "distinctMembers" => {
                Form::Apart(AXIOMS.iter().find(|it| node.is_a(it.0))?.1, self.items(object, used)?)
            }
            "sourceIndividual" => Form::Denial([
                object.clone(),
                node.one(&["assertionProperty"], used)?,
                node.one(&["targetIndividual", "targetValue"], used)?,
            ]),
            "annotatedSource" if subject.is_blank_node() => Form::Annotated([
                object.clone(),
                node.one(&["annotatedProperty"], used)?,
                node.one(&["annotatedTarget"], used)?,
            ]),
            name => restriction(name, object, node, used)?,
        })
    }

    /// Nothing, unless the list has one item and one rest in each cell, and ends.
    pub(super) fn items(&self, list: &Term, used: &mut Vec<Statement>) -> Option<Vec<Term>> {
        let (mut cell, mut items, mut seen) = (list.clone(), Vec::new(), HashSet::new());
        while cell != rdf::NIL.into() {
            let described = seen.insert(cell.clone()).then(|| self.description(&cell))?;
            items.push(described.one(&["first"], used)?);
            used.extend(described.all(&["type"]).cloned());
            cell = described.one(&["rest"], used)?;
        }
        Some(items)
    }

    fn facet(&self, node: &Term, used: &mut Vec<Statement>) -> Option<(&'static str, Term)> {
        let [only] = <[Statement; 1]>::try_from(self.description(node).0).ok()?;
        let [_, name, bound] = only.terms().clone();
        used.push(only);
        Some((FACETS.iter().find(|it| it.1 == standard_name(&name))?.0, bound))
    }
}

fn restriction(
    name: &str,
    object: &Term,
    node: &Description,
    used: &mut Vec<Statement>,
) -> Option<Form> {
    let &(_, keyword, counts) = RESTRICTIONS.iter().find(|it| it.0 == name)?;
    let property = node.one(&["onProperty"], used)?;
    let written = if let Term::Literal(it) = object { it.value() } else { "" };
    let (count, filler) = match (counts, keyword) {
        (true, _) if written.is_empty() || !written.bytes().all(|it| it.is_ascii_digit()) => {
            return None;
        }
        (true, _) if name.contains("ualified") => {
            (Some(written), Some(node.one(&["onClass", "onDataRange"], used)?))
        }
        (true, _) => (Some(written), None),
        (_, "Self") => ["true", "1"].contains(&written).then_some((None, None))?,
        _ => (None, Some(object.clone())),
    };
    Some(Form::Restriction { property, keyword, count: count.map(String::from), filler })
}
