"""SHACL shapes on their way to a reasoner."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _files, _native
from ._wire import Document, RawTerm

if TYPE_CHECKING:
    from rdflib import Graph

    from ._bridge import Bridge


class Shapes(NamedTuple):
    documents: Sequence[Document]
    graphs: Sequence[Graph]
    runs_rules: bool = True

    @staticmethod
    def of(given: Any, texts: Sequence[str]) -> Shapes | None:
        """`given` is one or several files and graphs."""
        if isinstance(given, Shapes):
            return given
        if isinstance(given, bytes):
            raise TypeError("shapes takes files and graphs; give a document as shapes_text")
        is_one = _files.is_file(given) or hasattr(given, "namespaces")
        sources = [given] if is_one else list(given or ())
        documents = [_files.document(it, None, None) for it in sources if _files.is_file(it)]
        documents += [_files.text_document("<shapes>", it, None, None) for it in texts]
        graphs = [it for it in sources if not _files.is_file(it)]
        return Shapes(documents, graphs) if sources or texts else None

    def read(self, bridge: Callable[[], Bridge]) -> _native.ShapesGraph:
        terms: list[RawTerm] = []
        numbers: list[int] = []
        declared: list[tuple[str, str]] = []
        for graph in self.graphs:
            from ._terms import as_quads

            numbers += bridge().terms.encode_quads(as_quads(graph), terms, is_new=True)
            declared += [(name, str(iri)) for name, iri in graph.namespaces()]
        return _native.ShapesGraph(self.documents, (terms, numbers), declared)
