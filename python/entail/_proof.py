"""Why something holds."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ._bridge import Bridge
    from ._terms import Triple
    from ._wire import RawProof, RawSteps

# Browsers flatten elements that are nested much deeper.
MOST_NESTED = 60


class ProofStep(NamedTuple):
    """A triple that is asserted, or one use of a rule."""

    triple: Triple | None
    """`None` if the step concludes that the data is inconsistent."""
    rule: str | None
    """`None` if the triple is asserted."""
    premises: tuple[int, ...]
    """Indexes into the proof's steps."""
    text: str
    """The triple in Turtle syntax, or in an outline as people read it."""


def _read_steps(raw: RawSteps, bridge: Bridge) -> list[ProofStep]:
    strings, (steps, table) = bridge.strings, raw
    # The step that finds an inconsistency is the last, and has no triple.
    triples = (
        (s, p, strings.given(s, p, o) if rule is None else strings.usual(o))
        for (s, p, o), (_, rule, _, _) in zip(bridge.terms.rows(table, 3), steps, strict=False)
    )
    return [
        ProofStep(next(triples, None), rule, tuple(premises), bridge.terms.restore(text))
        for text, rule, _, premises in steps
    ]


class Proof:
    """Why a triple or an inconsistency holds, down to asserted triples. It prints as a tree."""

    steps: list[ProofStep]
    """Each comes after its premises, so the last is what was to be shown."""
    outline: list[ProofStep]
    """The same for people to read, with one step for an axiom, however many triples spell it."""
    is_minimal: bool
    """Whether it is sure that none of its asserted triples can be spared."""

    def __init__(self, raw: RawProof, bridge: Bridge) -> None:
        self._text, self._dot, self.is_minimal = bridge.terms.restore(raw[0]), raw[1], raw[4]
        self.steps, self.outline = _read_steps(raw[2], bridge), _read_steps(raw[3], bridge)
        self._sentences = [sentence for _, _, sentence, _ in raw[3][0]]

    @property
    def asserted(self) -> list[Triple]:
        """The asserted triples that it rests on."""
        return [step.triple for step in self.steps if step.rule is None and step.triple]

    def to_dot(self) -> str:
        """A drawing for Graphviz."""
        return self._dot

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def _repr_html_(self) -> str:
        import html

        parts: list[str] = []
        shown: set[int] = set()
        stack: list[tuple[int, int] | str] = [(len(self.outline) - 1, 0)]
        while stack:
            if isinstance(item := stack.pop(), str):
                parts.append(item)
                continue
            index, depth = item
            step = self.outline[index]
            if depth > MOST_NESTED:
                return f"<pre>{html.escape(self._text)}</pre>"
            is_repeat = index in shown and bool(step.premises)
            rule = ": ".join(filter(None, [step.rule or "asserted", self._sentences[index]]))
            reason = html.escape("shown above" if is_repeat else rule)
            line = f'<code>{html.escape(step.text)}</code> <em style="opacity:.7">{reason}</em>'
            if is_repeat or not step.premises:
                parts.append(f'<div style="margin-left:1em">{line}</div>')
                continue
            shown.add(index)
            parts.append(f'<details open><summary>{line}</summary><div style="margin-left:1.5em">')
            stack += ["</div></details>", *((it, depth + 1) for it in reversed(step.premises))]
        return "".join(parts)
