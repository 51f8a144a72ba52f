"""What a commit reports. Terms are converted only when they are read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from . import _native
from ._validation import ValidationResult, read_results

if TYPE_CHECKING:
    from ._bridge import Bridge
    from ._strings import Spellings
    from ._terms import Triple
    from ._wire import RawView

Origin = Literal["any", "asserted", "inferred"]


class Inconsistency:
    """One way in which the data contradicts the rules. `Reasoner.explain` finds its causes."""

    def __init__(self, native: _native.Inconsistency, bridge: Bridge) -> None:
        self._native, self._bridge = native, bridge

    @property
    def rule(self) -> str:
        """The name of the rule that found it."""
        return self._native.rule

    @cached_property
    def triples(self) -> tuple[Triple, ...]:
        """Those that the rule matched, asserted or not."""
        return tuple(self._bridge.statements(self._native.triples()))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Inconsistency):
            return NotImplemented
        return (self.rule, self.triples) == (other.rule, other.triples)

    def __hash__(self) -> int:
        return hash((self.rule, self.triples))

    def __str__(self) -> str:
        return self._bridge.terms.restore(self._native.text)

    def _in_turtle(self) -> str:
        return self._bridge.terms.restore(self._native.in_turtle)

    def __repr__(self) -> str:
        return f"<Inconsistency {self}>"


@dataclass(frozen=True, repr=False, kw_only=True)
class Cause:
    """Inconsistencies whose proofs all rest on the same axioms."""

    axioms: list[str]
    """As people read them."""
    triples: list[Triple]
    """The main triple of each."""
    inconsistencies: list[Inconsistency]

    def __repr__(self) -> str:
        return f"<Cause of {len(self.inconsistencies)}: {'; '.join(self.axioms)}>"


class Change:
    """The net change that one commit made to the closure, in no particular order."""

    def __init__(
        self,
        native: _native.Change,
        bridge: Callable[[], Bridge],
        spellings: tuple[Spellings, Spellings],
        view: RawView = ("any", False, False),
    ) -> None:
        self._native, self._bridge, self._spellings, self._view = native, bridge, spellings, view

    @cached_property
    def added(self) -> set[Triple]:
        """The triples that entered the closure."""
        return self._side(True)

    @cached_property
    def removed(self) -> set[Triple]:
        """The triples that left the closure."""
        return self._side(False)

    @property
    def new_inconsistencies(self) -> list[Inconsistency]:
        """Those that the commit brought about."""
        return [Inconsistency(it, self._bridge()) for it in self._native.inconsistencies(True)]

    @property
    def resolved_inconsistencies(self) -> list[Inconsistency]:
        """Those that the commit ended."""
        return [Inconsistency(it, self._bridge()) for it in self._native.inconsistencies(False)]

    @property
    def new_validation_results(self) -> list[ValidationResult]:
        """What the commit broke, in the eyes of the shapes."""
        return read_results(self._native.validation_results(True), self._bridge())

    @property
    def resolved_validation_results(self) -> list[ValidationResult]:
        """What it mended."""
        return read_results(self._native.validation_results(False), self._bridge())

    def view(self, origin: Origin = "any", hide_trivial: bool = False) -> Change:
        """The change to what `Reasoner.triples` gives with these arguments."""
        return Change(self._native, self._bridge, self._spellings, (origin, hide_trivial, False))

    def _side(self, are_added: bool) -> set[Triple]:
        bridge = self._bridge()
        facts = bridge.facts(self._native.facts(are_added, self._view))
        return set(bridge.strings.of_change(facts, self._spellings[are_added]))

    def __repr__(self) -> str:
        return f"<Change: {len(self.added)} added, {len(self.removed)} removed>"
