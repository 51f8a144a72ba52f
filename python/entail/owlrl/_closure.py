"""owlrl's classes, on a reasoner for a single commit."""

import os
from typing import ClassVar

from rdflib import OWL, RDF, BNode, ConjunctiveGraph, Graph, Literal, Namespace, URIRef

from .._reasoner import Reasoner
from .._strings import spelled_as_given
from .._terms import Quad, default_graph

ERRNS = Namespace("http://www.daml.org/2002/03/agents/agent-ont#")
"""The vocabulary of the triples that report an inconsistency."""

Destination = Graph | URIRef | str | None

# Through these, subclasses of owlrl's classes add rules that are written in Python.
_HOOKS = "pre_process", "post_process", "rules", "one_time_rules", "add_axioms", "add_d_axioms"


class _Semantics:
    _has_rdfs: ClassVar[bool] = False
    _has_owl: ClassVar[bool] = False

    def __init__(
        self,
        graph: Graph,
        axioms: bool,
        daxioms: bool,
        rdfs: bool = False,
        destination: Destination = None,
    ) -> None:
        if hook := next((name for name in _HOOKS if hasattr(self, name)), None):
            raise TypeError(f"{hook}() would never be called; give your rules to entail.Reasoner")
        self.graph, self.axioms, self.daxioms, self.rdfs = graph, axioms, daxioms, rdfs
        self.destination = _resolve(destination, graph)
        self.error_messages: list[str] = []

    def closure(self) -> None:
        """Adds what follows from the graph, and triples that report each inconsistency."""
        if isinstance(self.graph, ConjunctiveGraph):
            self.graph.default_union = True
        # owlrl's own output has these. They say nothing, and would make each literal a name.
        triples = self.graph.triples((None, None, None))
        quads: list[Quad] = [
            (s, p, o, None)
            for s, p, o in triples
            if not (isinstance(s, Literal) and p == OWL.sameAs and s == o)
        ]
        with self._reasoner() as reasoner:
            reasoner._apply([], quads)
            inferred = spelled_as_given(reasoner._inferred(), quads)
            # Programs look for IRIs in these, as owlrl's have them.
            messages = (it._in_turtle() for it in reasoner.inconsistencies())
            self.error_messages = list(dict.fromkeys(messages))
        target = self.destination
        target.addN((s, p, o, target) for s, p, o in inferred)
        for message in self.error_messages:
            report = BNode()
            target.bind("err", ERRNS)
            target.add((report, RDF.type, ERRNS.ErrorMessage))
            target.add((report, ERRNS.error, Literal(message)))

    def flush_stored_triples(self) -> None:
        """Does nothing, as `closure` holds no triple back."""

    def _reasoner(self) -> Reasoner:
        has_rdfs, has_owl = self._has_rdfs, self._has_owl
        profiles = {"rdfs-core": has_rdfs, "rdfs": has_rdfs and self.axioms, "owl-rl": has_owl}
        files = {
            "rdfs.dlog": has_rdfs and not self.axioms,
            "rdfs-axioms.n3": has_rdfs and self.axioms,
            "datatypes.n3": self.daxioms,
            "owl.dlog": has_owl,
            "owl-axioms.n3": has_owl and self.axioms,
            "owl-datatypes.n3": has_owl and self.daxioms,
            "owl-and-rdfs.n3": has_owl and has_rdfs,
        }
        folder = os.path.join(os.path.dirname(__file__), "_rules")
        return Reasoner(
            [name for name, is_used in profiles.items() if is_used],
            rules=[os.path.join(folder, name) for name, is_used in files.items() if is_used],
            datatypes=None if has_owl or self.daxioms else "none",
            proofs=False,
            single_commit=True,
        )


class RDFS_Semantics(_Semantics):
    """The rules of RDFS.

    Args:
        graph: What to reason over.
        axioms: Whether to add the axiomatic triples.
        daxioms: Whether to add those about datatypes.
        rdfs: Has no effect, as in owlrl.
        destination: As for `DeductiveClosure.expand`.
    """

    _has_rdfs = True


class OWLRL_Semantics(_Semantics):
    """The rules of OWL 2 RL. It takes the arguments of `RDFS_Semantics`."""

    _has_owl = True


class RDFS_OWLRL_Semantics(RDFS_Semantics, OWLRL_Semantics):
    """The rules of both, with OWL's classes of classes and of things equal to those of RDFS."""


class DeductiveClosure:
    """Adds its inferences to a graph.

    Args:
        closure_class: `RDFS_Semantics`, `OWLRL_Semantics`, `RDFS_OWLRL_Semantics`, or `None`.
        improved_datatypes: Has no effect, as literals are always read as XSD defines them.
        rdfs_closure: Has no effect with these classes, as in owlrl.
        axiomatic_triples: Whether to add the axiomatic triples.
        datatype_axioms: Whether to add those about datatypes.
    """

    def __init__(
        self,
        closure_class: type[_Semantics] | None,
        improved_datatypes: bool = True,
        rdfs_closure: bool = False,
        axiomatic_triples: bool = False,
        datatype_axioms: bool = False,
    ) -> None:
        is_ours = isinstance(closure_class, type) and issubclass(closure_class, _Semantics)
        if closure_class is not None and not is_ours:
            raise ValueError(f"{closure_class!r} is not one of entail.owlrl's closure classes")
        self.closure_class = closure_class
        self.improved_datatypes = improved_datatypes
        self.rdfs_closure = rdfs_closure
        self.axiomatic_triples = axiomatic_triples
        self.datatype_axioms = datatype_axioms

    def expand(self, graph: Graph, destination: Destination = None) -> None:
        """Adds what follows from the graph, or from all the graphs of a dataset.

        Args:
            graph: A dataset is left with `default_union` set, as owlrl leaves it.
            destination: The graph to add to, or in a dataset its name. The default is `graph`,
                or a dataset's default graph.
        """
        if self.closure_class is not None:
            axioms = self.axiomatic_triples, self.datatype_axioms
            self.closure_class(graph, *axioms, self.rdfs_closure, destination).closure()


def return_closure_class(
    owl_closure: bool, rdfs_closure: bool, owl_extras: bool, trimming: bool = False
) -> type[_Semantics] | None:
    """The class for these choices. owlrl's extras are not supported."""
    if owl_closure and owl_extras:
        raise NotImplementedError("owlrl's extensions of OWL 2 RL are not supported")
    if owl_closure:
        return RDFS_OWLRL_Semantics if rdfs_closure else OWLRL_Semantics
    return RDFS_Semantics if rdfs_closure else None


def _resolve(destination: Destination, graph: Graph) -> Graph:
    if isinstance(destination, str):
        if not isinstance(graph, ConjunctiveGraph):
            raise ValueError("only in a dataset can the destination be given by its name")
        name = destination if isinstance(destination, BNode) else URIRef(destination)
        return graph.get_context(name)
    target = graph if destination is None else destination
    return default_graph(target)
