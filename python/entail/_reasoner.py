"""The library's job, on files and on rdflib's terms."""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from . import _files, _native
from ._proof import Proof
from ._results import Cause, Change, Inconsistency, Origin
from ._shapes import Shapes
from ._validation import Validation
from ._wire import Edits, Settings
from .errors import EntailWarning, InvalidError

# Work from file to file need not wait for rdflib to be imported.
if TYPE_CHECKING:
    from rdflib import Graph
    from rdflib.query import Result
    from rdflib.term import Node

    from ._bridge import Bridge, Pattern
    from ._strings import Spellings
    from ._terms import Quad, Triple

    Rows = Iterable[Sequence[Node | None]]


def _many(one_or_more: Any) -> list[str]:
    is_one = isinstance(one_or_more, str | os.PathLike)
    return [os.fspath(it) for it in ([one_or_more] if is_one else one_or_more or [])]


class Reasoner:
    """Keeps the closure of changing data: the asserted triples, and all that follows from them.

    Each commit works out only what it changes. A call that fails changes nothing. Threads may share
    a reasoner; reasoning releases the GIL, and Ctrl+C stops it.

    Args:
        profile: Built-in rules, one or several of "none", "rdf", "rdfs", "rdfs-core", "rdfs-plus",
            "owl-rl", "owl-plus" and "owl-el". The default is "rdfs", or none if you give rules or
            shapes.
        rules: Files of your own rules, in Datalog, Jena's syntax, N3, SPARQL, SWRL or YAML.
        rules_text: Such rules as text.
        rules_format: Their language, if it is not to be told from their content.
        prefixes: Namespaces for the prefixes that the rules use and do not declare, such as
            `dict(graph.namespaces())`.
        shapes: SHACL shapes, as files or rdflib graphs. Their rules run, and `validation` has
            the results of their constraints.
        shapes_text: Such shapes as text.
        datatypes: The recognised datatypes, such as ["xsd:integer", "xsd:date"] or "none".
        workers: Threads to reason with. The default is the cores available.
        max_triples: A commit that would leave more in the closure raises `LimitError`.
        max_invented: How many terms rules may invent in one commit before it counts as endless.
        proofs: Whether `explain` and `entails` can be used. Without them it needs less memory.
        single_commit: For a batch run. It is quicker, and refuses a second commit, even if the
            first was cut off.
    """

    def __init__(
        self,
        profile: str | Iterable[str] | None = None,
        *,
        rules: _files.Path | Iterable[_files.Path] = (),
        rules_text: str | Iterable[str] = (),
        rules_format: str | None = None,
        prefixes: Mapping[str, str] | None = None,
        shapes: _files.File | Graph | Iterable[_files.File | Graph] = (),
        shapes_text: str | Iterable[str] = (),
        datatypes: str | Iterable[str] | None = None,
        workers: int | None = None,
        max_triples: int | None = None,
        max_invented: int | None = None,
        proofs: bool = True,
        single_commit: bool = False,
    ) -> None:
        files, texts = _many(rules), _many(rules_text)
        given = Shapes.of(shapes, _many(shapes_text))
        has_own = files or texts or given
        profiles = ["rdfs"] if profile is None and not has_own else _many(profile)
        if any(it is not None and it < 0 for it in (workers, max_triples, max_invented)):
            raise InvalidError("workers, max_triples and max_invented cannot be negative")
        limits = workers, max_triples, max_invented
        datatypes = None if datatypes is None else ",".join(_many(datatypes)) or "none"
        self._lock = threading.RLock()
        self._known_bridge: Bridge | None = None
        self._shapes = given.read(self._bridge) if given else None
        namespaces = {name: str(iri) for name, iri in (prefixes or {}).items()}
        program = profiles, files, texts, rules_format, namespaces, datatypes
        of_shapes = self._shapes, not given or given.runs_rules
        self._native = _native.Reasoner(
            Settings(*program, *limits, proofs, single_commit, *of_shapes)
        )
        self._known_snapshot: _native.Snapshot | None = None
        self._is_empty, self._has_proofs = True, proofs
        self._warn(self._native.warnings)

    def load(
        self,
        *sources: _files.File | Graph,
        data: str | bytes | None = None,
        format: str | None = None,
        base: str | None = None,
        graph: Node | None = None,
        skip_invalid: bool = False,
    ) -> None:
        """Asserts all of some documents and graphs, in one commit.

        Args:
            sources: Paths, open files, and rdflib graphs or datasets. Files may be compressed.
                Each file has blank nodes of its own, and a graph keeps those that it has.
            data: A document as text.
            format: The syntax of the documents, if it is not to be told from their content.
            base: What relative IRIs are resolved against. The default is each file's location.
            graph: The named graph to put it all in.
            skip_invalid: Whether a bad statement is only warned of.
        """
        files: list[Any] = [it for it in sources if _files.is_file(it)]
        graphs: list[Any] = [it for it in sources if not _files.is_file(it)]
        documents = [_files.document(it, format, base) for it in files]
        documents += [] if data is None else [_files.text_document("<data>", data, format, base)]
        self._warn(
            self._load_all(Edits(documents=documents, skip_invalid=skip_invalid), graphs, graph)
        )

    def _load_all(self, given: Edits, graphs: Sequence[Graph], graph: Node | None) -> list[str]:
        """Commits the documents that are `given` with the graphs, and returns the warnings."""
        with self._lock:
            edits = Edits()
            spellings: Spellings = {}
            if graphs or graph is not None:
                from ._terms import GRAPH, as_quads, graph_name

                quads = [quad for it in graphs for quad in as_quads(it)]
                name = graph_name(graph)
                added = quads if graph is None else [(*quad[:3], name) for quad in quads]
                edits, spellings = self._edits([], added)
                if name is not None:
                    edits = edits._replace(graph=self._bridge().terms.encode(name, GRAPH, True))
            edits = given._replace(graph=edits.graph, terms=edits.terms, added=edits.added)
            messages = self._load(edits, spellings)
            for namespaces in [it.namespaces() for it in graphs if hasattr(it, "namespaces")]:
                self._adopt(namespaces)
        return messages

    def commit(self, add: Rows = (), remove: Rows = ()) -> Change:
        """Retracts `remove`, asserts `add`, and returns the net change to the closure.

        Both hold triples or quads, or are rdflib graphs. Only asserted triples can be retracted.
        """
        from ._terms import as_quads

        with self._lock:
            return self._commit(*self._edits(as_quads(remove), as_quads(add)))

    def preview(self, add: Rows = (), remove: Rows = ()) -> Change:
        """What `commit` would return. Nothing changes."""
        from ._terms import as_quads

        with self._lock:
            draft = self._bridge().draft()
            edits, after = self._edits(as_quads(remove), as_quads(add), draft)
            native = self._native.commit(edits, is_preview=True)
            self._warn(native.warnings())
            return Change(native, lambda: draft, (draft.strings.before(after), after))

    def update(self, sparql: str, *, base: str | None = None) -> Change:
        """Commits a SPARQL update, whose WHERE clauses read the closure."""
        with self._lock:
            return self._commit(Edits(update=sparql, base=base))

    def patch(self, text: str) -> Change:
        """Commits an RDF Patch."""
        with self._lock:
            return self._commit(Edits(patch=text))

    def triples(
        self,
        pattern: Pattern = (None, None, None),
        *,
        origin: Origin = "any",
        hide_trivial: bool = False,
        hide_anonymous: bool = False,
        graph: Node | None = None,
    ) -> Iterator[Triple]:
        """The triples that match, in no particular order. Later commits do not affect the result.

        Args:
            pattern: A subject, a predicate and an object, where `None` matches any term.
            origin: "asserted" or "inferred" leaves out the other kind.
            hide_trivial: Leaves out inferences that hold of anything, such as `x a rdfs:Resource`.
            hide_anonymous: Leaves out inferences that name an anonymous class or a list.
            graph: Only what this graph asserts. The default graph also has the inferences.
        """
        from ._terms import graph_name

        names = [] if graph is None else [graph_name(graph)]
        with self._lock:
            view = origin, hide_trivial, hide_anonymous
            return self._bridge().triples(self._snapshot(), pattern, view, names)

    def graphs(self) -> list[Node]:
        """The names of the graphs that assert something, without the default graph."""
        return [name for (name,) in self._bridge().terms.rows(self._snapshot().named_graphs(), 1)]

    def query(
        self,
        sparql: str,
        *,
        origin: Origin = "any",
        hide_trivial: bool = False,
        hide_anonymous: bool = False,
        base: str | None = None,
        timeout: float | None = None,
    ) -> Result:
        """Runs a SPARQL query over the closure. It need not declare the `prefixes`.

        `origin` and what to hide are as for `triples`, and `timeout` is in seconds.
        """
        view = origin, hide_trivial, hide_anonymous
        raw = self._snapshot().query(sparql, base, view, timeout)
        return self._bridge().result(*raw)

    def inconsistencies(self) -> list[Inconsistency]:
        """Each way in which the data contradicts the rules. Reasoning goes on regardless."""
        return [Inconsistency(it, self._bridge()) for it in self._native.inconsistencies()]

    def causes(self) -> list[Cause]:
        """The inconsistencies, in groups whose proofs share axioms. The largest comes first."""
        self._check_proofs()
        bridge = self._bridge()
        return [
            Cause(
                axioms=[bridge.terms.restore(it) for it in texts],
                triples=list(bridge.statements(triples)),
                inconsistencies=[Inconsistency(it, bridge) for it in found],
            )
            for texts, triples, found in self._native.causes()
        ]

    def readable(self, what: Node | Triple) -> str:
        """A term or a triple as proofs show it: by labels, and in OWL's Manchester syntax."""
        from ._terms import OBJECT

        terms, given = self._bridge().terms, what if isinstance(what, tuple) else [what]
        if len(given) not in (1, 3):
            raise TypeError(f"expected a term or a triple, not {what!r}")
        return terms.restore(self._snapshot().readable([terms.encode(it, OBJECT) for it in given]))

    def ignored_axioms(self) -> list[tuple[str, int, str | None]]:
        """Each kind of axiom that the rules do not use, its count, and a profile that would use it.

        While there are any, inferences and inconsistencies may be missing.
        """
        return self._native.ignored_axioms()

    def validation(self) -> Validation:
        """What the shapes say of the closure now."""
        return Validation(self._native.validation(), self._bridge(), self.prefixes)

    def explain(self, goal: Triple | Inconsistency) -> Proof | None:
        """A proof of a triple or of an inconsistency, or `None` if it does not hold."""
        from ._terms import OBJECT

        self._check_proofs()
        bridge = self._bridge()
        if isinstance(goal, Inconsistency):
            raw = self._native.explain_inconsistency(goal._native)
        else:
            terms = [it for it in bridge.selection(goal, ("any", False, False)).pattern if it]
            if len(terms) < 3:
                raise TypeError(f"expected a triple of terms, not {goal!r}")
            # Rules conclude triples that RDF does not allow, and those have no stand-ins.
            concluded = [bridge.terms.encode(it, OBJECT) for it in goal]
            raw = self._native.explain(terms)
            if raw is None and concluded != terms:
                raw = self._native.explain(concluded)
        return raw and Proof(raw, bridge)

    def entails(self, conclusion: _files.File | Graph, *, format: str | None = None) -> bool:
        """Whether the data entails a file or a graph, whose blank nodes stand for anything."""
        self._check_proofs()
        if _files.is_file(conclusion):
            return self._native.entails(_files.document(conclusion, format, None))  # type: ignore[arg-type]
        text = self._bridge().as_ntriples(conclusion)  # type: ignore[arg-type]
        return self._native.entails(_files.text_document("<graph>", text, "ntriples", None))

    def write(
        self,
        path: _files.Path,
        *,
        format: str | None = None,
        origin: Origin = "any",
        hide_trivial: bool = False,
        hide_anonymous: bool = False,
        sorted: bool = False,
    ) -> None:
        """Writes the closure to a file, which appears only when it is complete.

        `format` is by default that of the extension. `origin` and what to hide are as for
        `triples`. With `sorted`, the bytes are the same on every run.
        """
        format = _files.output_format(os.fspath(path), format)
        view = origin, hide_trivial, hide_anonymous
        with _files.replacing(os.fspath(path)) as draft:
            self._native.write(draft, format, view, sorted)
        if self._known_bridge and self._known_bridge.terms.has_stand_ins:
            self._warn(["terms that RDF does not allow are written as their stand-ins"])

    @property
    def prefixes(self) -> dict[str, str]:
        """A copy of those from the rules and all that was loaded. Proofs print with them."""
        return self._native.prefixes()

    def bind(self, prefix: str, namespace: str) -> None:
        """Declares one more prefix."""
        with self._lock:
            self._known_snapshot = None
            if self._native.bind([(prefix, str(namespace))]):
                raise InvalidError(f"'{prefix}: <{namespace}>' is not a prefix that Turtle allows")

    def close(self) -> None:
        """Frees the memory and ends the threads now, rather than when it is collected."""
        with self._lock:
            self._known_snapshot = None
            self._native.close()

    def __enter__(self) -> Reasoner:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[Triple]:
        return self.triples()

    def __len__(self) -> int:
        """The number of triples in the closure."""
        with self._lock:
            if self._known_bridge and self._known_bridge.strings.have_twins:
                return sum(1 for _ in self)
            return len(self._snapshot())

    def __contains__(self, pattern: Pattern) -> bool:
        selection = self._bridge().selection(pattern, ("any", False, False))
        return self._snapshot().count(selection._replace(most=1)) > 0

    def _check_proofs(self) -> None:
        if not self._has_proofs:
            raise InvalidError("this needs a reasoner with proofs=True")

    def _bridge(self) -> Bridge:
        with self._lock:
            if self._known_bridge is None:
                from ._bridge import Bridge

                self._known_bridge = Bridge()
            return self._known_bridge

    def _snapshot(self) -> _native.Snapshot:
        with self._lock:
            if self._known_snapshot is None:
                self._known_snapshot = self._native.snapshot()
            return self._known_snapshot

    def _edits(
        self, removed: list[Quad], added: list[Quad], bridge: Bridge | None = None
    ) -> tuple[Edits, Spellings]:
        snapshot = None if self._is_empty else self._snapshot
        return (bridge or self._bridge()).edits(removed, added, snapshot)

    def _load(self, edits: Edits, spellings: Spellings) -> list[str]:
        """Commits, and returns the warnings."""
        self._known_snapshot, self._is_empty = None, False
        messages = self._native.load(edits)
        self._record(spellings)
        return messages

    def _commit(self, edits: Edits, after: Spellings | None = None) -> Change:
        """Without `after`, the edits are text, and only their change tells what they retract."""
        self._known_snapshot, self._is_empty = None, False
        change, bridge = self._native.commit(edits, is_preview=False), self._known_bridge
        if after is None and bridge and not bridge.strings.are_all_plain:
            asserted = "asserted", False, False
            after = bridge.strings.retracted(bridge.facts(change.facts(False, asserted)))
        before = self._bridge().strings.before(after) if after else {}
        self._record(after or {})
        self._warn(change.warnings(), depth=4)
        return Change(change, self._bridge, (before, after or {}))

    def _apply(
        self, removed: list[Quad], added: list[Quad], then: Callable[[], None] = lambda: None
    ) -> None:
        """A commit that lists no change. `then` comes before the warnings, which may be raised."""
        with self._lock:
            messages = self._load(*self._edits(removed, added))
            then()
        self._warn(messages, depth=5)

    def _inferred(self) -> list[Triple]:
        """It needs no index. Strings come without their datatype."""
        return [quad[:3] for quad in self._bridge().terms.rows(self._native.inferred()[0], 4)]

    def _adopt(self, namespaces: Iterable[tuple[str, str]]) -> None:
        """Those that every graph has take only names that are free."""
        from ._terms import default_namespaces

        with self._lock:
            known = self.prefixes
            new = [
                (name, str(iri))
                for name, iri in namespaces
                if name not in known
                or str(iri) not in (known[name], default_namespaces().get(name))
            ]
            # One that Turtle cannot spell is of no use here, and is left out.
            if len(self._native.bind(new)) < len(new):
                self._known_snapshot = None

    def _record(self, spellings: Spellings) -> None:
        if spellings:
            self._bridge().strings.record(spellings)

    def _warn(self, messages: Iterable[str], depth: int = 3) -> None:
        restore = self._known_bridge.terms.restore if self._known_bridge else str
        for message in messages:
            warnings.warn(restore(message), EntailWarning, stacklevel=depth)
