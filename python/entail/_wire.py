"""The plain data that crosses to the native module. Its source says what each field means."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ._native import ShapesGraph

RawTerm = tuple[int, str, str]
IRI, BLANK, TYPED, TAGGED, VERBATIM = range(5)
Table = tuple[list[RawTerm], list[int]]
Facts = tuple[Table, list[bool]]
RawView = tuple[str, bool, bool]
Results = tuple[Table, list[tuple[str | None, str, str, str, bool]]]
RawSteps = tuple[list[tuple[str, str | None, str | None, list[int]]], Table]
RawProof = tuple[str, str, RawSteps, RawSteps, bool]


class Settings(NamedTuple):
    profiles: Sequence[str]
    rule_files: Sequence[str]
    rule_texts: Sequence[str]
    rules_format: str | None
    prefixes: dict[str, str]
    datatypes: str | None
    workers: int | None
    max_triples: int | None
    max_invented: int | None
    proofs: bool
    single_commit: bool
    shapes: "ShapesGraph | None"
    runs_shape_rules: bool


class Document(NamedTuple):
    name: str
    content: bytes | None
    format: str | None
    base: str | None


class Edits(NamedTuple):
    shapes: "ShapesGraph | None" = None
    documents: Sequence[Document] = ()
    graph: RawTerm | None = None
    skip_invalid: bool = False
    terms: Sequence[RawTerm] = ()
    removed: Sequence[int] = ()
    added: Sequence[int] = ()
    patch: str | None = None
    update: str | None = None
    base: str | None = None


class Selection(NamedTuple):
    pattern: Sequence[RawTerm | None]
    view: RawView
    keeps_graphs: bool = False
    is_of_graph: bool = False
    graph: RawTerm | None = None
    skipped: int = 0
    most: int | None = None
