"""Prefixed names as N-Triples terms."""

from functools import cache

NAMESPACES = {
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "u": "http://example.org/university#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}


@cache
def expand(name: str) -> str:
    """A variable stays as it is."""
    prefix, _, local = name.partition(":")
    return f"<{NAMESPACES[prefix]}{local}>" if local else name


TYPE, SUBCLASS, SAME_AS = map(expand, ["rdf:type", "rdfs:subClassOf", "owl:sameAs"])
