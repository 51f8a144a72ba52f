"""An rdflib store whose inferences follow each edit: `rdflib.Graph(store="Entail")`."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from rdflib import ConjunctiveGraph, Dataset, Graph, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.memory import Memory
from rdflib.store import VALID_STORE, Store
from rdflib.term import Node

from ._bridge import ASSERTED, Pattern
from ._pending import Pending
from ._reasoner import Reasoner
from ._terms import Quad, Triple, default_graph, graph_name
from ._wire import RawView
from .errors import InvalidError


class EntailStore(Store):
    """Keeps what its graphs assert, and reasons over their union.

    A `Graph` shows its own triples and all inferences. In a `Dataset`, only the default graph shows
    the inferences. A triple that some graph asserts is no inference. Writes are gathered until the
    next read, and are then one commit.

    Args:
        configuration: The profile, as `Graph.open` gives it.
        profile: As for `Reasoner`. The default is "rdfs", or none if you give rules or shapes.
        hide_trivial: Leaves out inferences that hold of anything, such as `x a rdfs:Resource`.
        options: Other arguments of `Reasoner`, such as `rules`.
    """

    context_aware = True
    graph_aware = True
    # rdflib's N3 parser asks for this even where a document has no formula.
    formula_aware = True

    def __init__(
        self,
        configuration: str | None = None,
        identifier: Any = None,
        *,
        profile: str | Iterable[str] | None = None,
        hide_trivial: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(None, identifier)
        self._options, self._inferred = options, ("inferred", hide_trivial, False)
        self._reasoner = Reasoner(configuration or profile, **options)
        self._pending = Pending()
        # A graph stays listed when it is emptied. `None` is the default graph.
        self._graphs: set[Node | None] = set()
        self._namespaces = Memory()
        self._dataset = Dataset(self)

    @property
    def reasoner(self) -> Reasoner:
        """With all writes so far, for `explain`, `inconsistencies` and its quicker `query`.

        Do not write through it: its default graph is that of a `Dataset`, not of a `Graph`.
        """
        self.commit()
        self._reasoner._adopt(self.namespaces())
        return self._reasoner

    def open(self, configuration: Any, create: bool = False) -> int:
        """Sets the profile of a store that has had no writes."""
        if self._pending or not self._reasoner._is_empty:
            raise InvalidError("the profile can be set only before the first write")
        self._reasoner = Reasoner(configuration, **self._options)
        return VALID_STORE

    def commit(self) -> None:
        """Reasons about the writes so far, as a read would. If that fails, they stay pending."""
        with self._reasoner._lock:
            if self._pending:
                removed, added = self._pending.side(False), self._pending.side(True)
                self._reasoner._apply(removed, added, self._pending.clear)

    def rollback(self) -> None:
        """Drops the writes since the last read."""
        with self._reasoner._lock:
            self._pending.clear()

    def add(self, triple: Triple, context: Graph | None, quoted: bool = False) -> None:
        """Asserts a triple."""
        if quoted:
            raise InvalidError("an N3 formula is not data; give its document as rules")
        with self._reasoner._lock:
            name = graph_name(context)
            self._pending.edit((triple[0], triple[1], triple[2], name), True)
            self._graphs.add(name)
        super().add(triple, context)  # type: ignore[arg-type]

    def remove(self, triple: Pattern, context: Graph | None = None) -> None:
        """Retracts the asserted triples that match. An inference goes only with its causes."""
        with self._reasoner._lock:
            s, p, o = triple
            name = graph_name(context)
            if (
                context is not None
                and isinstance(s, Node)
                and isinstance(p, Node)
                and isinstance(o, Node)
            ):
                quads = [(s, p, o, name)]
            else:
                quads = self._asserted(triple) + self._pending.matching(triple)
            for quad in quads:
                if context is None or quad[3] == name:
                    self._pending.edit(quad, False)
        super().remove((s, p, o), context)

    def triples(
        self, triple_pattern: Pattern, context: Graph | None = None
    ) -> Iterator[tuple[Triple, Iterator[Graph]]]:
        """Each match, with the graphs that show it."""
        with self._reasoner._lock:
            self.commit()
            bridge, snapshot = self._reasoner._bridge(), self._reasoner._snapshot()
            parts = self._parts(context)
            found = [bridge.triples(snapshot, triple_pattern, *part) for part in parts]
        for triple in chain.from_iterable(found):
            yield triple, self.contexts(triple) if context is None else iter([context])

    def __len__(self, context: Graph | None = None) -> int:
        with self._reasoner._lock:
            self.commit()
            bridge, snapshot = self._reasoner._bridge(), self._reasoner._snapshot()
            anything = None, None, None
            if bridge.strings.have_twins:
                return sum(1 for _ in self.triples(anything, context))
            parts = self._parts(context)
            # Counting takes a pass over the triples, but the closure's size is known.
            has_every_graph = not parts[0][1] or self._graphs <= set(parts[0][1])
            if has_every_graph and (("inferred", False, False), []) in parts:
                return len(snapshot)
            return sum(snapshot.count(bridge.selection(anything, *it)) for it in parts)

    def contexts(self, triple: Pattern | None = None) -> Iterator[Graph]:  # type: ignore[override]
        """The graphs that assert the triple, or all graphs. Inferences are in the default one."""
        self.commit()
        names: list[Node | None]
        if triple is None or tuple(triple) == (None, None, None):
            names = [*self._reasoner.graphs(), *self._graphs]
            names += [None] if any(self.triples((None, None, None), self._context(None))) else []
        else:
            names = [quad[3] for quad in self._asserted(triple)]
            names = names or ([None] if triple in self._reasoner else [])
        yield from map(self._context, dict.fromkeys(names))

    def add_graph(self, graph: Graph) -> None:
        """Lists a graph even while it is empty."""
        if (name := graph_name(graph)) is not None:
            self._graphs.add(name)

    def remove_graph(self, graph: Graph) -> None:
        """Retracts all that a graph asserts."""
        self.remove((None, None, None), graph)
        self._graphs.discard(graph_name(graph))

    def bind(self, prefix: str, namespace: URIRef, override: bool = True) -> None:
        """Declares a prefix."""
        self._namespaces.bind(prefix, namespace, override)

    def prefix(self, namespace: URIRef) -> str | None:
        """The prefix of a namespace."""
        return self._namespaces.prefix(namespace)

    def namespace(self, prefix: str) -> URIRef | None:
        """The namespace of a prefix."""
        return self._namespaces.namespace(prefix)

    def namespaces(self) -> Iterator[tuple[str, URIRef]]:
        """Each prefix with its namespace."""
        return self._namespaces.namespaces()

    def _asserted(self, pattern: Pattern) -> list[Quad]:
        """As of the last commit."""
        with self._reasoner._lock:
            if self._reasoner._is_empty:
                return []
            bridge, quads = self._reasoner._bridge(), []
            for quad in bridge.copies(self._reasoner._snapshot(), pattern):
                objects = bridge.strings.asserted(quad)
                wanted = [it for it in objects if it == pattern[2]] or objects
                quads += [(quad[0], quad[1], it, quad[3]) for it in wanted]
            return quads

    def _context(self, name: Node | None) -> Graph:
        return self._dataset.get_context(DATASET_DEFAULT_GRAPH_ID if name is None else name)  # type: ignore[arg-type]

    def _parts(self, context: Graph | None) -> list[tuple[RawView, list[Node | None]]]:
        """The views and graphs that make up what a context shows."""
        if context is None or (context.context_aware and context.default_union):
            return [(ASSERTED, []), (self._inferred, [])]
        name = graph_name(default_graph(context))
        # A dataset lends its namespace manager to the graphs that it hands out.
        lender = context.namespace_manager.graph
        is_in_dataset = isinstance(lender, ConjunctiveGraph) and lender.store is self
        shows_inferences = name is None or not is_in_dataset
        return [(ASSERTED, [name]), *([(self._inferred, [])] if shows_inferences else [])]
