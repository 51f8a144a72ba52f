"""rdflib's terms to the native module's and back.

rdflib holds much that RDF does not allow. Each such term gets a valid *stand-in*, which the rules
take for a term like any other, and which turns back into the original on its way out.
"""

import copy
import hashlib
import os
import re
from collections import ChainMap
from collections.abc import Iterable, Iterator, MutableMapping, Sequence
from functools import cache
from typing import Any, cast

from rdflib import XSD, BNode, ConjunctiveGraph, Graph, Literal, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.term import Identifier, Node

from . import _native
from ._wire import BLANK, IRI, TAGGED, TYPED, VERBATIM, RawTerm, Table

Triple = tuple[Node, Node, Node]
# `None` is the default graph.
Quad = tuple[Node, Node, Node, Node | None]

SUBJECT, PREDICATE, OBJECT, GRAPH = range(4)
KINDS_ALLOWED = [(IRI, BLANK), (IRI,), (IRI, BLANK, TYPED, TAGGED, VERBATIM), (IRI, BLANK)]
STRING = str(XSD.string)
MARK = "entail-stand-in-"
STAND_IN = re.compile(rf'<urn:{MARK}(\w+)>|_:{MARK}(\w+)|"(\w+)"\^\^<urn:{MARK}>')
# How every reasoner starts the labels of its files' blank nodes.
FILE_LABEL = re.compile(r"f\d+[_nx]|s\d+_")
MOST_REMEMBERED = 1 << 18


class Verbatim(Identifier):
    """A triple term, or a string with a base direction. rdflib has no class for either."""

    __slots__ = ()

    def n3(self, namespace_manager: Any = None) -> str:
        return str(self)

    def __repr__(self) -> str:
        return f"Verbatim({str(self)!r})"


def graph_name(graph: Node | None) -> Node | None:
    name = graph.identifier if isinstance(graph, Graph) else graph
    return None if name == DATASET_DEFAULT_GRAPH_ID else name


def default_graph(graph: Graph) -> Graph:
    """Where a triple goes that is added to `graph`."""
    if not isinstance(graph, ConjunctiveGraph):
        return graph
    # Newer releases of rdflib warn of the older name.
    return (
        cast(Graph, graph.default_graph)
        if hasattr(graph, "default_graph")
        else graph.default_context
    )


@cache
def default_namespaces() -> dict[str, str]:
    return {name: str(iri) for name, iri in Graph().namespaces()}


def as_quads(rows: Iterable[Sequence[Any]]) -> list[Quad]:
    """A graph's triples go to the default graph, and a dataset's keep theirs."""
    default = None
    if isinstance(rows, ConjunctiveGraph):
        default, rows = default_graph(rows).identifier, rows.quads()
    quads: list[Quad] = []
    for row in rows:
        if isinstance(row, Node) or len(row) not in (3, 4):
            raise TypeError(f"expected a triple or a quad, not {row!r}")
        name = graph_name(row[3]) if len(row) == 4 else None
        quads.append((row[0], row[1], row[2], None if name == default else name))
    return quads


class Terms:
    """Converts for one reasoner."""

    def __init__(self) -> None:
        # rdflib takes one label for one node, whichever reasoner it came from.
        self._scope = f"r{os.urandom(8).hex()}"
        self._originals: MutableMapping[str, Node] = {}
        # The terms that would not otherwise come back as they went in.
        self._kept: MutableMapping[RawTerm, Node] = {}
        # Spares converting again, and rdflib compares one object with itself far sooner.
        self._recent: dict[RawTerm, Node] = {}

    def draft(self) -> "Terms":
        """One that knows what this does, and keeps to itself what it learns."""
        draft = copy.copy(self)
        draft._originals, draft._kept = ChainMap({}, self._originals), ChainMap({}, self._kept)
        draft._recent = {}
        return draft

    @property
    def has_stand_ins(self) -> bool:
        return bool(self._originals)

    def encode(self, term: Node, position: int, is_new: bool = False) -> RawTerm:
        """Unless `is_new`, the term is only looked for, and nothing is remembered of it."""
        raw = _plainly(term)
        is_plain = raw[0] in KINDS_ALLOWED[position]
        if raw[0] == BLANK:
            is_plain = is_plain and not FILE_LABEL.match(raw[1])
            if raw[1].startswith(self._scope):
                raw = BLANK, raw[1].removeprefix(self._scope), ""
        if not (is_plain and _native.is_valid(raw)):
            return self._stand_in(
                term, raw[0] if raw[0] in KINDS_ALLOWED[position] else IRI, is_new
            )
        if not is_new or (raw[0] == TYPED and is_typed_string(term)):
            return raw
        if raw[0] == TAGGED and raw[2] != getattr(term, "language", None):
            self._kept[raw] = term
        elif type(term) in (URIRef, BNode, Literal, Verbatim):
            self._recent[raw] = term
        else:
            self._kept[raw] = term
        return raw

    def _stand_in(self, term: Node, kind: int, is_new: bool) -> RawTerm:
        """It is the same in every reasoner, so that one may load what another wrote."""
        identity = type(term).__name__, str(term), _plainly(term)
        digest = hashlib.sha256(ascii(identity).encode()).hexdigest()[:24]
        raw = {IRI: (IRI, f"urn:{MARK}{digest}", ""), BLANK: (BLANK, f"{MARK}{digest}", "")}.get(
            kind, (TYPED, digest, f"urn:{MARK}")
        )
        if is_new:
            self._originals[digest] = self._kept[raw] = term
        return raw

    def encode_quads(self, quads: Iterable[Quad], terms: list[RawTerm], is_new: bool) -> list[int]:
        """Numbers for `terms`, which gains each distinct one."""
        self._make_room()
        known: list[dict[Node | None, int]] = [{}, {}, {}, {None: -1}]
        subjects, predicates, objects, graphs = known
        numbers: list[int] = []
        for quad in quads:
            s, p, o, g = quad
            row = [subjects.get(s), predicates.get(p), objects.get(o), graphs.get(g)]
            while None in row:
                position = row.index(None)
                term = quad[position]
                row[position] = known[position][term] = len(terms)
                terms.append(self.encode(term, position, is_new))  # type: ignore[arg-type]
            numbers += row  # type: ignore[arg-type]
        return numbers

    def _make_room(self) -> None:
        if len(self._recent) > MOST_REMEMBERED:
            self._recent = {}

    def decode(self, raw: RawTerm) -> Node:
        term = self._kept.get(raw)
        if term is None:
            term = self._recent.get(raw)
        if term is None:
            is_of_file = raw[0] == BLANK and FILE_LABEL.match(raw[1])
            term = BNode(self._scope + raw[1]) if is_of_file else _new_term(*raw)
            self._recent[raw] = term
        return term

    def rows(self, table: Table, width: int) -> Iterator[Any]:
        """Tuples of terms, and of `None` where there is none."""
        raws, numbers = table
        terms = [*map(self.decode, raws), None]
        self._make_room()
        return zip(*[map(terms.__getitem__, numbers)] * width, strict=True)

    def restore(self, text: str) -> str:
        """Puts the originals in the place of stand-ins, in text for people."""

        def original(match: re.Match[str]) -> str:
            term = self._originals.get(match[match.lastindex or 0])
            if term is None:
                return match[0]
            return f"<{term}>" if isinstance(term, URIRef) else term.n3()

        return STAND_IN.sub(original, text) if self._originals else text


def is_typed_string(term: Node) -> bool:
    return isinstance(term, Literal) and term.datatype is not None and str(term.datatype) == STRING


def _plainly(term: Node) -> RawTerm:
    if isinstance(term, URIRef):
        return IRI, str(term), ""
    if isinstance(term, Literal):
        if term.language:
            return TAGGED, str(term), term.language.lower()
        datatype = "" if term.datatype is None else str(term.datatype) or "none"
        return TYPED, str(term), "" if datatype == STRING else datatype
    if isinstance(term, BNode):
        return BLANK, str(term), ""
    if isinstance(term, Verbatim):
        return VERBATIM, str(term), ""
    if isinstance(term, Node):
        return IRI, "", ""
    raise TypeError(f"expected an rdflib term, not {term!r}")


def _new_term(kind: int, value: str, extra: str) -> Node:
    if kind == IRI:
        return URIRef(value)
    if kind == BLANK:
        return BNode(value)
    if kind == TAGGED:
        return Literal(value, lang=extra)
    if kind == VERBATIM:
        return Verbatim(value)
    literal = Literal(value, datatype=extra or None, normalize=False)
    if str(literal) != value:
        # rdflib tidies the spaces of an xsd:token regardless, and that would be another term.
        untidied = Literal(value)
        untidied._datatype = literal.datatype
        return untidied
    return literal
