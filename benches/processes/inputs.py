"""Synthetic inputs that are hard for one particular reason each."""

from collections.abc import Iterator

from terms import SAME_AS, SUBCLASS, TYPE, expand


def node(name: object) -> str:
    return f"<http://example.org/n{name}>"


def link(predicate: str, index: int) -> str:
    return f"{node(index)} {predicate} {node(index + 1)} ."


def churn(start: int, count: int) -> Iterator[str]:
    """Triples whose subject and object were never seen before."""
    yield from (f'{node(n)} {node("p")} "value {n}" .' for n in range(start, start + count))


def taxonomy(depth: int, instances: int) -> Iterator[str]:
    yield from (f"{node(f'x{n}')} {TYPE} {node(0)} ." for n in range(instances))
    yield from (link(SUBCLASS, index) for index in range(depth))


def transitive_chain(edges: int) -> Iterator[str]:
    yield f"{node('p')} {TYPE} {expand('owl:TransitiveProperty')} ."
    yield from (link(node("p"), index) for index in range(edges))


def same_as_groups(groups: int, size: int) -> Iterator[str]:
    members = range(groups * size)
    yield from (link(SAME_AS, index) for index in members if (index + 1) % size)
    yield from (f'{node(index)} {node("p")} "value {index}" .' for index in members)
