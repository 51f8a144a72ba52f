"""What SHACL shapes say of a reasoner's closure."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from . import _native
from ._wire import BLANK, Results

if TYPE_CHECKING:
    from rdflib import Graph
    from rdflib.term import Node

    from ._bridge import Bridge
    from ._terms import Triple


@dataclass(frozen=True, repr=False, kw_only=True)
class ValidationResult:
    """One way in which a node fails a constraint. `path` is in SPARQL's syntax."""

    focus_node: Node
    path: str | None
    value: Node | None
    source_shape: Node
    component: Node
    severity: Node
    message: str
    _shape_name: str = field(compare=False)
    _text: str = field(compare=False)
    _is_failure: bool = field(compare=False)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<ValidationResult {self}>"


def read_results(raw: Results, bridge: Bridge) -> list[ValidationResult]:
    restore, usual = bridge.terms.restore, bridge.strings.usual
    rows = zip(bridge.terms.rows(raw[0], 5), raw[1], strict=True)
    return [
        ValidationResult(
            focus_node=usual(focus),
            path=path and restore(path),
            value=None if value is None else usual(value),
            source_shape=shape,
            component=component,
            severity=severity,
            message=restore(message),
            _shape_name=restore(name),
            _text=restore(text),
            _is_failure=fails,
        )
        for (focus, value, shape, component, severity), (path, name, message, text, fails) in rows
    ]


class Validation:
    """The results as of one commit."""

    def __init__(
        self, native: _native.Validation, bridge: Bridge, prefixes: dict[str, str]
    ) -> None:
        self._native, self._bridge, self._prefixes = native, bridge, prefixes

    @property
    def conforms(self) -> bool:
        """Whether there is no result of any severity, and the shapes are well formed."""
        return self._native.conforms

    @cached_property
    def results(self) -> list[ValidationResult]:
        """Those of one shape come together."""
        return read_results(self._native.results(), self._bridge)

    def report(self) -> Graph:
        """The W3C's validation report."""
        return self._report(self.conforms, [True] * len(self.results))

    def _report(self, conforms: bool, are_kept: list[bool]) -> Graph:
        """`are_kept` has an answer for each of the results."""
        from rdflib import SH, BNode, Graph, Literal

        terms, numbers = self._native.report()
        # Its own nodes get new labels, so that two reports can be merged.
        scope = str(BNode())
        own = {it for it in terms if it[0] == BLANK and it[1].startswith("validation_re")}
        terms = [(BLANK, scope + it[1], "") if it in own else it for it in terms]
        triples = self._bridge.statements((terms, numbers))
        about: defaultdict[Node, list[Triple]] = defaultdict(list)
        for triple in triples:
            about[triple[0]].append(triple)
        graph, top, is_kept = Graph(), triples[0][0], iter(are_kept)
        for name, iri in self._prefixes.items():
            graph.bind(name, iri)
        due = [it for it in about.pop(top) if it[1] != SH.result or next(is_kept)]
        while due:
            graph.add(triple := due.pop())
            due += about.pop(triple[2], [])
        graph.set((top, SH.conforms, Literal(conforms)))
        return graph

    def __repr__(self) -> str:
        return f"<Validation: conforms={self.conforms}, {len(self.results)} results>"
