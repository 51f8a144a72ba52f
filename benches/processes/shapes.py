"""Seeded data with the shapes of published datasets: links between names, large schemas, and depth.

Each generator takes a scale, at which 1 gives a closure of a few million triples.
"""

from collections.abc import Callable, Iterator
from random import Random

from inputs import transitive_chain
from terms import SAME_AS, SUBCLASS, TYPE, expand


def fact(*words: str) -> str:
    """A word with a prefix is vocabulary, and a bare one is ours."""
    spelled = (
        it if it[0] in '<"_' else expand(it) if ":" in it else f"<http://example.org/{it}>"
        for it in words
    )
    return " ".join([*spelled, "."])


def popular(dice: Random, count: int) -> int:
    """Half of all picks go to the first hundredth."""
    return int(count * dice.random() ** 6.6)


def broader(dice: Random, node: int) -> list[int]:
    """A parent in a tree of four children, and now and then its neighbour too."""
    parent = (node - 1) // 4
    return [parent, parent - 1] if parent and dice.random() < 0.4 else [parent]


def linked(scale: float, dice: Random) -> Iterator[str]:
    """A catalogue of works, of which other catalogues know two in five under names of their own."""
    kinds, roles, works = 500, 700, int(160_000 * scale)
    yield from (fact(f"Kind{n}", SUBCLASS, f"Kind{(n - 1) // 4}") for n in range(1, kinds))
    for role in range(roles):
        for end in ("rdfs:domain", "rdfs:range"):
            yield fact(f"role{role}", end, f"Kind{dice.randrange(21)}")
        if role % 4 == 3:
            yield fact(f"role{role}", "rdfs:subPropertyOf", f"credit{role // 20}")
    for number in range(works):
        work = f"work{number}"
        yield fact(work, TYPE, f"Kind{dice.randrange(kinds)}")
        yield fact(work, "title", f'"Work {number}"@en')
        yield fact(work, "year", f'"{dice.randrange(1500, 2000)}"^^{expand("xsd:integer")}')
        for _ in range(dice.randint(2, 5)):
            yield fact(work, f"role{popular(dice, roles)}", f"work{popular(dice, works)}")
        if number % 5 < 2:
            yield fact(f"catalogue{number % 7}/{number}", SAME_AS, work)


def thesaurus(scale: float, dice: Random) -> Iterator[str]:
    """Topics, linked upwards. The links and their inverses each have a transitive superproperty."""
    yield fact("under", "owl:inverseOf", "over")
    for step in ("under", "over"):
        yield fact(step, "rdfs:subPropertyOf", f"{step}Somewhere")
        yield fact(f"{step}Somewhere", TYPE, "owl:TransitiveProperty")
        yield fact(f"{step}Somewhere", "rdfs:subPropertyOf", "related")
    yield fact("related", "rdfs:domain", "Topic")
    for topic in range(1, int(50_000 * scale)):
        yield from (fact(f"topic{topic}", "under", f"topic{it}") for it in broader(dice, topic))


def terminology(scale: float, dice: Random) -> Iterator[str]:
    """Diseases as classes, some with a site, and a few diagnoses."""
    count = int(50_000 * scale)
    for number in range(1, count):
        disease = f"Disease{number}"
        yield fact(disease, TYPE, "owl:Class")
        yield from (fact(disease, SUBCLASS, f"Disease{it}") for it in broader(dice, number))
        if number % 6 == 0:
            site = f"_:site{number}"
            yield fact(disease, SUBCLASS, site)
            yield fact(site, "owl:onProperty", "foundIn")
            yield fact(site, "owl:someValuesFrom", f"Disease{dice.randrange(count // 20, count)}")
        if number % 4 == 0:
            yield fact(f"diagnosis{number}", TYPE, f"Disease{dice.randrange(count)}")


def groups(scale: float, dice: Random) -> Iterator[str]:
    """Accounts that belong to one person if they share a mailbox, as two to seven do."""
    yield fact("mailbox", TYPE, "owl:InverseFunctionalProperty")
    for person in range(int(22_000 * scale)):
        for account in range(dice.randint(2, 7)):
            yield fact(f"account{person}-{account}", "mailbox", f"mailbox{person}")
            yield fact(f"account{person}-{account}", "nick", f'"nick {person} {account}"')


def chain(scale: float, _: Random) -> Iterator[str]:
    return transitive_chain(int(2000 * scale**0.5))


GENERATORS: dict[str, Callable[[float, Random], Iterator[str]]] = {
    it.__name__: it for it in (linked, thesaurus, terminology, groups, chain)
}
