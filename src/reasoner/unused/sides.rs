//! On which side of an axiom each class expression stands. A profile that can use "some" on the left,
//! to find members, may be unable to use it on the right.

use foldhash::HashMap;

use super::graph::Graph;
use crate::term::TermId;

/// As a subclass, and as a superclass.
pub(super) type Sides = [bool; 2];

const BELOW: Sides = [true, false];
const ABOVE: Sides = [false, true];
const BOTH: Sides = [true, true];
const NEITHER: Sides = [false, false];

/// The sides of a triple's subject and object.
const AXIOMS: [(&str, [Sides; 2]); 7] = [
    ("rdfs:subClassOf", [BELOW, ABOVE]),
    ("owl:equivalentClass", [BOTH, BOTH]),
    ("owl:disjointWith", [BELOW, BELOW]),
    ("rdfs:domain", [NEITHER, ABOVE]),
    ("rdfs:range", [NEITHER, ABOVE]),
    ("rdf:type", [NEITHER, ABOVE]),
    ("owl:hasKey", [BELOW, NEITHER]),
];

/// Those that `find` reads, besides those of the expressions and `rdf:type`.
pub(super) fn predicates() -> impl Iterator<Item = &'static str> {
    const PARTS: [&str; 8] = [
        "owl:onProperty",
        "owl:onClass",
        "owl:onDataRange",
        "owl:onDatatype",
        "owl:members",
        "owl:disjointUnionOf",
        "rdf:first",
        "rdf:rest",
    ];
    AXIOMS.into_iter().map(|it| it.0).filter(|&it| it != "rdf:type").chain(PARTS)
}

/// An expression with a name defines that name, and so is on both sides. Rules ask for the members of `asked`.
pub(super) fn find(
    graph: &Graph<'_>,
    expressions: impl Iterator<Item = TermId>,
    asked: impl Iterator<Item = TermId>,
) -> HashMap<TermId, Sides> {
    let mut next = Vec::from_iter(expressions.filter(|it| it.is_iri()).map(|it| (it, BOTH)));
    next.extend(asked.chain(graph.disjoint_lists().flat_map(|it| it.1)).map(|it| (it, BELOW)));
    for (predicate, sides) in AXIOMS {
        next.extend(
            graph
                .pairs(predicate)
                .flat_map(|pair| pair.into_iter().zip(sides))
                .filter(|it| !it.0.is_iri()),
        );
    }
    let mut found: HashMap<TermId, Sides> = HashMap::default();
    while let Some((node, [below, above])) = next.pop() {
        let known = found.entry(node).or_default();
        let sides @ [below, above] = [known[0] || below, known[1] || above];
        if std::mem::replace(known, sides) == sides {
            continue;
        }
        let has = |names: [&str; 2]| names.iter().any(|it| graph.has(node, it));
        let of_counted = match () {
            () if has(["owl:maxQualifiedCardinality", "owl:maxCardinality"]) => [above, below],
            () if has(["owl:qualifiedCardinality", "owl:cardinality"]) => BOTH,
            () => sides,
        };
        let parts =
            |names: [&'static str; 2]| names.into_iter().flat_map(|it| graph.objects(node, it));
        next.extend(
            parts(["owl:intersectionOf", "owl:unionOf"])
                .flat_map(|it| graph.items(it))
                .map(|it| (it, sides)),
        );
        next.extend(parts(["owl:someValuesFrom", "owl:allValuesFrom"]).map(|it| (it, sides)));
        next.extend(
            parts(["owl:complementOf", "owl:datatypeComplementOf"]).map(|it| (it, [above, below])),
        );
        next.extend(parts(["owl:onClass", "owl:onDataRange"]).map(|it| (it, of_counted)));
    }
    found
}
