"""Compares a peer's closure with ours.

Triples with a blank node are left out, as their labels differ, and so are trivial ones.
"""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from terms import NAMESPACES, SAME_AS, TYPE, expand

W3C = b"<http://www.w3.org/"
STRING = f"^^{expand('xsd:string')}".encode()
TOPS = {expand(name).encode() for name in ["rdfs:Resource", "owl:Thing"]}
Triples = set[bytes]


def read(path: Path) -> Triples:
    triples = set()
    with path.open("rb") as file:
        for line in file:
            subject, predicate, rest = line.split(maxsplit=2)
            value = rest.rstrip()[:-1].rstrip().removesuffix(STRING)
            is_trivial = subject.startswith(W3C) or value in TOPS
            is_trivial |= subject == value and predicate.startswith(W3C)
            if subject.startswith(b"<") and not value.startswith(b"_:") and not is_trivial:
                triples.add(b" ".join([subject, predicate, value]))
    return triples


def is_schema(triple: bytes) -> bool:
    _, predicate, value = triple.split(maxsplit=2)
    if predicate == TYPE.encode():
        return value.startswith(W3C)
    return predicate.startswith(W3C) and predicate != SAME_AS.encode()


@dataclass(frozen=True)
class Verdict:
    """Times are compared only if the closures agree on all but schema triples."""

    agrees: bool
    text: str


def compare(ours: Triples, theirs: Triples) -> Verdict:
    parts = [
        f"{word} {len(only):,} ({most_common_predicate(only)})"
        for word, only in [("lacks", ours - theirs), ("adds", theirs - ours)]
        if only
    ]
    agrees = all(map(is_schema, ours ^ theirs))
    lead = "same facts; of schema triples, " if agrees else "DIFFERS: "
    return Verdict(agrees, lead + " and ".join(parts) if parts else "same")


def most_common_predicate(triples: Triples) -> str:
    [(predicate, count)] = Counter(it.split()[1].decode() for it in triples).most_common(1)
    for prefix, namespace in NAMESPACES.items():
        predicate = re.sub(f"<{re.escape(namespace)}(.*)>", rf"{prefix}:\1", predicate)
    return f"{'all' if count == len(triples) else 'most often'} {predicate}"
