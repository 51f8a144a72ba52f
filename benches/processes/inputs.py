"""Synthetic inputs that are hard for one particular reason each."""

from collections.abc import Iterator

TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
SUBCLASS = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"
DOMAIN = "<http://www.w3.org/2000/01/rdf-schema#domain>"
OWL = "http://www.w3.org/2002/07/owl#"
SAME_AS = f"<{OWL}sameAs>"
RDFS9 = "[?x, rdf:type, ?d] :- [?x, rdf:type, ?c], [?c, rdfs:subClassOf, ?d] ."


JENA_CORE = [
    ("(?p rdfs:domain ?c)", "(?x ?p ?y)", "(?x rdf:type ?c)"),
    ("(?p rdfs:range ?c)", "(?x ?p ?y)", "(?y rdf:type ?c)"),
    ("(?p rdfs:subPropertyOf ?q)", "(?q rdfs:subPropertyOf ?r)", "(?p rdfs:subPropertyOf ?r)"),
    ("(?p rdfs:subPropertyOf ?q)", "(?x ?p ?y)", "(?x ?q ?y)"),
    ("(?c rdfs:subClassOf ?d)", "(?x rdf:type ?c)", "(?x rdf:type ?d)"),
    ("(?c rdfs:subClassOf ?d)", "(?d rdfs:subClassOf ?e)", "(?c rdfs:subClassOf ?e)"),
]


def jena_core(swapped: bool) -> Iterator[str]:
    for first, second, head in JENA_CORE:
        yield f"[{second} {first} -> {head}]" if swapped else f"[{first} {second} -> {head}]"


def churn(start: int, count: int) -> Iterator[str]:
    """Triples whose subject and object were never seen before."""
    yield from (f'{node(n)} {node("p")} "value {n}" .' for n in range(start, start + count))


def node(name: object) -> str:
    return f"<http://example.org/n{name}>"


def link(predicate: str, index: int) -> str:
    return f"{node(index)} {predicate} {node(index + 1)} ."


def class_chain(depth: int) -> Iterator[str]:
    yield f"{node('x')} {TYPE} {node(0)} ."
    yield from (link(SUBCLASS, index) for index in range(depth))


def transitive_chain(edges: int) -> Iterator[str]:
    yield f"{node('p')} {TYPE} <{OWL}TransitiveProperty> ."
    yield from (link(node("p"), index) for index in range(edges))


def same_as_chain(individuals: int) -> Iterator[str]:
    yield from (link(SAME_AS, index) for index in range(individuals - 1))
    yield from (f'{node(index)} {node("p")} "value {index}" .' for index in range(individuals))
