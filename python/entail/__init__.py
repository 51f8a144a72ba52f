"""An incremental RDF reasoner for RDFS, OWL 2 RL and your own rules.

`Reasoner` keeps the closure of changing data. `entail.owlrl` takes the place of the package owlrl,
and `entail.shacl` that of pySHACL. `rdflib.Graph(store="Entail")` is a graph whose inferences
follow each edit.
"""

from ._native import VERSION as __version__
from ._proof import Proof, ProofStep
from ._reasoner import Reasoner
from ._results import Cause, Change, Inconsistency
from ._validation import Validation, ValidationResult
from .errors import (
    EntailError,
    EntailWarning,
    InvalidError,
    LimitError,
    ParseError,
    RefusedError,
)

__all__ = [
    "Cause",
    "Change",
    "EntailError",
    "EntailWarning",
    "Inconsistency",
    "InvalidError",
    "LimitError",
    "ParseError",
    "Proof",
    "ProofStep",
    "Reasoner",
    "RefusedError",
    "Validation",
    "ValidationResult",
    "__version__",
]


def __getattr__(name: str) -> object:
    # These import rdflib, which takes a while.
    if name in ("owlrl", "shacl", "store"):
        from importlib import import_module

        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
