"""Synthetic inputs that are hard for one particular reason each."""

from collections.abc import Iterator

TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
SUBCLASS = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"
RDFS9 = "[?x, rdf:type, ?d] :- [?x, rdf:type, ?c], [?c, rdfs:subClassOf, ?d] ."


def node(name: object) -> str:
    return f"<http://example.org/n{name}>"


def link(predicate: str, index: int) -> str:
    return f"{node(index)} {predicate} {node(index + 1)} ."


def class_chain(depth: int) -> Iterator[str]:
    yield f"{node('x')} {TYPE} {node(0)} ."
    yield from (link(SUBCLASS, index) for index in range(depth))
