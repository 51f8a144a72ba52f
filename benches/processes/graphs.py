"""Seeded data for users' programs, with the hubs and the recursion that universities lack."""

from collections.abc import Iterator
from random import Random

from terms import TYPE, expand

PREFIX = "@prefix : <http://example.org/> .\n"

TRIANGLES = f"{PREFIX}:close[?a, ?c] :- :follows[?a, ?b], :follows[?b, ?c], :follows[?a, ?c] .\n"

# Andersen's analysis.
POINTERS = f"""{PREFIX}
:mayPointTo[?v, ?place] :- :takesAddress[?v, ?place] .
:mayPointTo[?v, ?place] :- :copies[?v, ?w], :mayPointTo[?w, ?place] .
:mayPointTo[?v, ?place] :- :readsThrough[?v, ?w], :mayPointTo[?w, ?c], :mayPointTo[?c, ?place] .
:mayPointTo[?c, ?place] :- :writesThrough[?v, ?w], :mayPointTo[?v, ?c], :mayPointTo[?w, ?place] .
"""

# Subsumption between concepts that are built with "and" and "some". The atoms are in an order
# that suits Nemo, which others make many times slower.
CONCEPTS = f"""{PREFIX}
within(?c, ?c) :- :Concept[?c] .
within(?c, ?e) :- within(?c, ?d), :kindOf[?d, ?e] .
within(?c, ?a), within(?c, ?b) :- within(?c, ?and), :left[?and, ?a], :right[?and, ?b] .
within(?c, ?and) :- within(?c, ?b), :right[?and, ?b], :left[?and, ?a], within(?c, ?a) .
leads(?c, ?role, ?d) :- within(?c, ?some), :role[?some, ?role], :filler[?some, ?d] .
within(?c, ?some) :- within(?d, ?e), :filler[?some, ?e], :role[?some, ?role], leads(?c, ?role, ?d) .
:subsumedBy[?c, ?d] :- within(?c, ?d), :Concept[?d] .
"""

METERS = f"""{PREFIX}
:count[?meter, ?n], :peak[?meter, ?most], :total[?meter, ?sum] :-
    AGGREGATE(:of[?reading, ?meter], :watts[?reading, ?w] ON ?meter
        BIND COUNT(*) AS ?n BIND MAX(?w) AS ?most BIND SUM(?w) AS ?sum) .
"""


def iri(name: str) -> str:
    return f"<http://example.org/{name}>"


def triple(subject: str, predicate: str, value: str) -> str:
    """A word is a name of our own, unless it has a prefix or is a term already."""

    def spell(word: str) -> str:
        is_term = word.startswith(("<", '"', "_:"))
        return word if is_term else expand(word) if ":" in word else iri(word)

    return f"{spell(subject)} {spell(predicate)} {spell(value)} ."


def followers(people: int, dice: Random) -> Iterator[str]:
    """Preferential attachment, which makes hubs. Each link goes both ways."""
    ends = [0]
    for person in range(1, people):
        for other in sorted({dice.choice(ends) for _ in range(5)}):
            # Counting the older end twice makes the hubs larger.
            ends += [other, other]
            yield triple(f"p{person}", "follows", f"p{other}")
            yield triple(f"p{other}", "follows", f"p{person}")
        ends.append(person)


def statements(procedures: int, dice: Random) -> Iterator[str]:
    """Procedures of 24 variables, each of which passes one value to an earlier procedure."""
    verbs = ["takesAddress", "copies", "readsThrough", "writesThrough"]
    for procedure in range(procedures):
        for verb in dice.choices(verbs, weights=[3, 7, 2, 1.5], k=30):
            target, source = (f"v{procedure}.{dice.randrange(24)}" for _ in range(2))
            yield triple(target, verb, source)
        yield triple(f"v{procedure}.0", "copies", f"v{dice.randint(0, procedure) // 4}.1")


def concepts(count: int, dice: Random) -> Iterator[str]:
    """A tree of concepts. Every other one is defined as its parent and something that it has."""
    for concept in range(count):
        name, parent = f"c{concept}", f"c{concept // 3}"
        yield triple(name, TYPE, "Concept")
        if concept % 2 == 0 or concept < 50:
            yield triple(name, "kindOf", parent)
            continue
        both, some = f"and{concept}", f"some{concept}"
        yield from (triple(name, "kindOf", both), triple(both, "kindOf", name))
        yield from (triple(both, "left", parent), triple(both, "right", some))
        yield triple(some, "role", f"r{dice.randrange(8)}")
        yield triple(some, "filler", f"c{int(count ** dice.random())}")


def reading(number: object, meter: int, watts: int) -> list[str]:
    value = f'"{watts}"^^{expand("xsd:integer")}'
    return [triple(f"r{number}", "of", f"m{meter}"), triple(f"r{number}", "watts", value)]


def readings(count: int, dice: Random) -> Iterator[str]:
    """A fifth of them are of meter 0."""
    for number in range(count):
        meter = 0 if number % 5 == 0 else dice.randrange(1, 2000)
        yield from reading(number, meter, dice.randrange(5000))


def listed(subject: str, predicate: str, items: list[str]) -> Iterator[str]:
    cells = [f"_:cell{index}" for index in range(len(items))]
    yield triple(subject, predicate, cells[0])
    for cell, item, rest in zip(cells, items, [*cells[1:], "rdf:nil"], strict=True):
        yield from (triple(cell, "rdf:first", item), triple(cell, "rdf:rest", rest))


def seats(count: int) -> Iterator[str]:
    """A key of three parts, none of which tells two seats apart."""
    yield from listed("Seat", "owl:hasKey", ["hall", "row", "place"])
    for seat in range(count):
        yield from (triple(f"s{seat}", TYPE, "Seat"), triple(f"s{seat}", "hall", "main"))
        yield triple(f"s{seat}", "row", f"row{seat // 200}")
        yield triple(f"s{seat}", "place", f"place{seat % 200}")


def lamps(count: int) -> Iterator[str]:
    """A chain whose last two links pair all lamps of a circuit. Its first has one triple."""
    yield from listed("dims", "owl:propertyChainAxiom", ["controls", "wiredTo", "feeds"])
    yield from (triple("feeds", "owl:inverseOf", "wiredTo"), triple("knob", "controls", "l0"))
    yield from (triple(f"l{lamp}", "wiredTo", "circuit") for lamp in range(count))


def synonyms(count: int) -> Iterator[str]:
    """Equivalent classes in a row, each with an instance."""
    for index in range(count):
        yield triple(f"C{index}", "owl:equivalentClass", f"C{index + 1}")
        yield triple(f"i{index}", TYPE, f"C{index}")
