"""Edits and look-ups in rdflib's terms. Importing this imports rdflib, which takes a while."""

import copy
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from rdflib import Graph, Variable
from rdflib.query import Result
from rdflib.term import Node

from . import _native
from ._strings import Spellings, Strings
from ._terms import GRAPH, Quad, Terms, Triple, as_quads
from ._wire import Edits, Facts, RawTerm, RawView, Selection, Table

Pattern = Sequence[Node | None]
ASSERTED: RawView = "asserted", False, False
FIRST_BATCH = 32


class Bridge:
    def __init__(self) -> None:
        self.terms = Terms()
        self.strings = Strings()

    def draft(self) -> "Bridge":
        """For a preview, which must leave no trace."""
        draft = copy.copy(self)
        draft.terms = self.terms.draft()
        return draft

    def edits(
        self,
        removed: list[Quad],
        added: list[Quad],
        snapshot: Callable[[], _native.Snapshot] | None,
    ) -> tuple[Edits, Spellings]:
        """There is no `snapshot` while nothing is asserted."""

        def is_asserted(quad: Quad) -> bool:
            if snapshot is None:
                return False
            return snapshot().count(self.selection(quad[:3], ASSERTED, [quad[3]])) > 0

        removed, spellings = self.strings.plan(removed, added, is_asserted)
        terms: list[RawTerm] = []
        additions = self.terms.encode_quads(added, terms, is_new=True)
        removals = self.terms.encode_quads(removed, terms, is_new=False)
        return Edits(terms=terms, removed=removals, added=additions), spellings

    def selection(
        self, pattern: Pattern, view: RawView, graph: Sequence[Node | None] = ()
    ) -> Selection:
        """`graph` has one name, or none for all graphs."""
        if len(pattern) != 3:
            raise TypeError(f"expected a subject, a predicate and an object, not {pattern!r}")
        raw = [None if it is None else self.terms.encode(it, at) for at, it in enumerate(pattern)]
        name = None if not graph or graph[0] is None else self.terms.encode(graph[0], GRAPH)
        return Selection(raw, view, is_of_graph=bool(graph), graph=name)

    def facts(self, facts: Facts) -> Iterator[tuple[Quad, bool]]:
        return zip(self.terms.rows(facts[0], 4), facts[1], strict=True)

    def triples(
        self,
        snapshot: _native.Snapshot,
        pattern: Pattern,
        view: RawView,
        graph: Sequence[Node | None] = (),
    ) -> Iterator[Triple]:
        """It converts ever larger batches, as many callers want only the first match."""
        selection = self.selection(pattern, view, graph)

        def batches() -> Iterator[list[Triple]]:
            skipped, most = 0, FIRST_BATCH
            while True:
                facts = snapshot.facts(selection._replace(skipped=skipped, most=most))
                yield self._spelled(self.facts(facts), snapshot, pattern, bool(graph))
                if len(facts[1]) < most:
                    return
                skipped, most = skipped + most, most * 8

        rest = batches()
        return chain(next(rest), chain.from_iterable(rest))

    def _spelled(
        self,
        facts: Iterator[tuple[Quad, bool]],
        snapshot: _native.Snapshot,
        pattern: Pattern,
        is_of_graph: bool,
    ) -> list[Triple]:
        if self.strings.are_all_plain:
            return [quad[:3] for quad, _ in facts]
        triples: list[Triple] = []
        for quad, is_inferred in facts:
            s, p, o, _ = quad
            objects: Sequence[Node] = [self.strings.usual(o) if is_inferred else o]
            if not is_inferred and self.strings.is_special(s, p, o):
                quads = [quad] if is_of_graph else self.copies(snapshot, (s, p, o))
                objects = list({it: 0 for quad in quads for it in self.strings.asserted(quad)})
            triples += [
                (s, p, it) for it in objects if it == pattern[2] or pattern[2] not in objects
            ]
        return triples

    def copies(self, snapshot: _native.Snapshot, pattern: Pattern) -> list[Quad]:
        """The asserted quads that match."""
        selection = self.selection(pattern, ASSERTED)._replace(keeps_graphs=True)
        return [quad for quad, _ in self.facts(snapshot.facts(selection))]

    def statements(self, table: Table) -> list[Triple]:
        return [(s, p, self.strings.usual(o)) for s, p, o in self.terms.rows(table, 3)]

    def as_ntriples(self, graph: Graph) -> str:
        quads, terms = as_quads(graph), list[RawTerm]()
        numbers = self.terms.encode_quads(quads, terms, is_new=True)
        return _native.to_ntriples((terms, numbers))

    def result(self, form: str, names: list[str], count: int, table: Table) -> Result:
        result = Result(form)
        if form == "ASK":
            result.askAnswer = count > 0
        elif form == "SELECT":
            result.vars = variables = [Variable(name) for name in names]
            rows = self.terms.rows(table, len(names)) if names else [()] * count
            result.bindings = [
                {
                    name: self.strings.usual(it)  # type: ignore[misc]
                    for name, it in zip(variables, row, strict=True)
                    if it is not None
                }
                for row in rows
            ]
        else:
            result.graph = graph = Graph()
            graph.addN((s, p, o, graph) for s, p, o in self.statements(table))
        return result
