"""In place of pySHACL: `from entail.shacl import validate`."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from rdflib import SH, Graph, Literal, URIRef
from rdflib.term import Node

from . import _files
from ._reasoner import Reasoner
from ._shapes import Shapes
from ._terms import default_graph
from ._validation import ValidationResult
from ._wire import Document, Edits
from .errors import EntailWarning, InvalidError

__all__ = ["validate"]

Input = Graph | _files.File | bytes

_PROFILES = {"none": ["none"], "rdfs": ["rdfs"], "owlrl": ["owl-rl"], "both": ["rdfs", "owl-rl"]}
_PROFILES["all"] = _PROFILES["both"]
# Rules always run to a fixed point, shapes nest to any depth, and JavaScript is refused where met.
_NEEDLESS = {"debug", "do_owl_imports", "iterate_rules", "js", "max_validation_depth"}
_UNSUPPORTED = {"check_dash_result", "multi_data_graphs_mode", "sparql_mode", "use_shapes"}


class _QuietReasoner(Reasoner):
    def _warn(self, messages: Iterable[str], depth: int = 3) -> None:
        """`validate` warns, so that a warning names its caller's line."""


def validate(
    data_graph: Input | Sequence[Input],
    *,
    shacl_graph: Input | None = None,
    ont_graph: Input | None = None,
    advanced: bool | None = False,
    inference: str | None = None,
    inplace: bool | None = False,
    abort_on_first: bool | None = False,
    allow_infos: bool | None = False,
    allow_warnings: bool | None = False,
    focus_nodes: Iterable[str] | None = None,
    meta_shacl: bool | None = False,
    data_graph_format: str | None = None,
    shacl_graph_format: str | None = None,
    ont_graph_format: str | None = None,
    serialize_report_graph: bool | str = False,
    **options: Any,
) -> tuple[bool, Any, str]:
    """Returns whether the data conforms, the W3C's report as a graph, and the report as text.

    Each input is an rdflib graph, a path, an open file, or a document as text or bytes.

    Args:
        data_graph: The data. Several inputs are merged.
        shacl_graph: The shapes. Without it, the data holds them.
        ont_graph: More data, such as a class hierarchy.
        advanced: Whether the shapes' `sh:rule`s run first.
        inference: "rdfs", "owlrl", "both" or "none".
        inplace: Whether the inferences are added to `data_graph`, or its first, if that is a graph.
        abort_on_first: Reports only the first shape that the data fails.
        allow_infos: Results of the severity `sh:Info` do not keep the data from conforming.
        allow_warnings: Nor do those of `sh:Warning`.
        focus_nodes: Keeps only the results of these nodes, which may have prefixed names.
        meta_shacl: Whether ill-formed shapes raise `InvalidError`, rather than warn.
        serialize_report_graph: Gives the report as bytes, in Turtle or the format that is named.

    Raises:
        ParseError: An input is not well formed, or a shape cannot be run.
    """
    abort_on_first = options.pop("abort_on_error", False) or abort_on_first
    _check(options)
    profiles = _PROFILES.get(inference or "none")
    if profiles is None:
        raise InvalidError(f"inference is rdfs, owlrl, both or none, not {inference!r}")
    inputs = list(data_graph) if isinstance(data_graph, list | tuple | set) else [data_graph]
    if not inputs:
        raise InvalidError("data_graph has no inputs")
    data = _read("<data>", inputs, data_graph_format)
    shapes = data if shacl_graph is None else _read("<shapes>", [shacl_graph], shacl_graph_format)
    more = _read("<ontology>", [] if ont_graph is None else [ont_graph], ont_graph_format)

    given: Any = Shapes(*shapes, runs_rules=bool(advanced))
    with _QuietReasoner(profiles, shapes=given, proofs=False, single_commit=True) as reasoner:
        messages = reasoner._native.warnings
        # A file's blank nodes are the same in both roles only if it is read once.
        edits = Edits(documents=data[0] + more[0])
        if shacl_graph is None and data[0]:
            edits = Edits(shapes=reasoner._shapes, documents=more[0])
        messages += reasoner._load_all(edits, data[1] + more[1], None)
        validation, prefixes = reasoner.validation(), reasoner.prefixes
        is_well_formed = validation._native.has_well_formed_shapes
        if meta_shacl and not is_well_formed:
            raise InvalidError("\n".join(messages))
        for message in messages:
            advice = " (advanced=True runs them)" if "sh:rule is not run" in message else ""
            text = reasoner._bridge().terms.restore(message) + advice
            warnings.warn(text, EntailWarning, stacklevel=2)
        if count := len(reasoner._native.inconsistencies()):
            message = f"the data is inconsistent ({count} found); Reasoner.inconsistencies says how"
            warnings.warn(message, EntailWarning, stacklevel=2)
        if inplace and isinstance(inputs[0], Graph):
            target = default_graph(inputs[0])
            target.addN((*triple, target) for triple in reasoner._inferred())

    results = validation.results
    names = [focus_nodes] if isinstance(focus_nodes, str) else focus_nodes or ()
    nodes = {_node(it, prefixes) for it in names}
    are_kept = [not nodes or it.focus_node in nodes for it in results]
    allowed = {SH.Info, SH.Warning} if allow_warnings else {SH.Info} if allow_infos else set()
    pairs = list(zip(results, are_kept, strict=True))
    faults = [it for it, kept in pairs if kept and (it._is_failure or it.severity not in allowed)]
    if abort_on_first and faults:
        are_kept = [kept and it.source_shape == faults[0].source_shape for it, kept in pairs]
    conforms = is_well_formed and not faults
    report = validation._report(conforms, are_kept)
    text = _text(conforms, [it for it, kept in zip(results, are_kept, strict=True) if kept], report)
    if serialize_report_graph:
        format = serialize_report_graph if isinstance(serialize_report_graph, str) else "turtle"
        return conforms, report.serialize(format=format, encoding="utf-8"), text
    return conforms, report, text


def _check(options: dict[str, Any]) -> None:
    for name, value in options.items():
        if name not in _NEEDLESS | _UNSUPPORTED:
            raise TypeError(f"validate() got an unexpected keyword argument {name!r}")
        if name in _UNSUPPORTED and value and str(value).lower() != "combine":
            raise InvalidError(f"{name}={value!r} is not supported")


def _read(
    name: str, inputs: Iterable[Any], format: str | None
) -> tuple[list[Document], list[Graph]]:
    documents, graphs = list[Document](), list[Graph]()
    format = None if format == "auto" else format
    for given in inputs:
        if isinstance(given, bytes) and os.path.isfile(given):
            documents.append(_files.document(os.fsdecode(given), format, None))
        elif isinstance(given, Graph):
            graphs.append(given)
        elif isinstance(given, bytes) or (isinstance(given, str) and _is_text(given)):
            base = Path.cwd().as_uri().removesuffix("/") + "/"
            documents.append(_files.text_document(name, given, format, base))
        elif isinstance(given, str) and re.match("https?://", given):
            raise InvalidError(f"{given}: nothing is fetched, so give a file or a graph")
        elif isinstance(given, str) and given.startswith("file:"):
            documents.append(_files.document(url2pathname(urlsplit(given).path), format, None))
        elif _files.is_file(given):
            # One that was just written, or read before, would seem empty and so conform.
            if hasattr(given, "seekable") and given.seekable():
                given.seek(0)
            documents.append(_files.document(given, format, None))
        else:
            raise TypeError(f"expected a graph, a file or a document, not {given!r}")
    return documents, graphs


def _is_text(given: str) -> bool:
    looks_so = re.search(r"\n|^\s*([<@#{\[]|_:|(PREFIX|BASE)\s)", given, re.IGNORECASE)
    return looks_so is not None and not os.path.isfile(given)


def _node(name: str, prefixes: dict[str, str]) -> Node:
    if isinstance(name, Node):
        return name
    prefix, _, local = name.partition(":")
    return URIRef(prefixes[prefix] + local if prefix in prefixes else name)


def _text(conforms: bool, results: Sequence[ValidationResult], report: Graph) -> str:
    """It has pySHACL's headings, for programs that search it."""

    def show(term: Node) -> str:
        try:
            return term.n3(report.namespace_manager)
        except Exception:  # rdflib raises no narrower one for an IRI that it cannot write.
            return Literal(str(term)).n3()

    lines = ["Validation Report", f"Conforms: {conforms}"]
    lines += [f"Results ({len(results)}):"] if results else []
    for it in results:
        kind = "Constraint Violation" if it.severity == SH.Violation else "Validation Result"
        lines.append(f"{kind} in {re.split('[#/]', str(it.component))[-1]} ({it.component}):")
        parts = {
            "Severity": show(it.severity),
            "Source Shape": it._shape_name,
            "Focus Node": show(it.focus_node),
            "Value Node": None if it.value is None else show(it.value),
            "Result Path": it.path,
            "Message": it.message,
        }
        lines += [f"\t{name}: {text}" for name, text in parts.items() if text is not None]
    return "\n".join(lines) + "\n"
