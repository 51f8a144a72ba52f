"""University-shaped data of any size: `python3 universities.py COUNT [SEED] > data.nt`.

A university has about 100,000 triples. It depends only on the seed and its own number.
"""

import random
import sys
from collections.abc import Iterator

from terms import TYPE, expand

SCHEMA = """
    u:Person rdfs:subClassOf u:Agent; u:Organisation rdfs:subClassOf u:Agent
    u:University rdfs:subClassOf u:Organisation; u:Department rdfs:subClassOf u:Organisation
    u:Lab rdfs:subClassOf u:Organisation; u:Staff rdfs:subClassOf u:Person
    u:Teacher rdfs:subClassOf u:Staff; u:Professor rdfs:subClassOf u:Teacher
    u:Lecturer rdfs:subClassOf u:Teacher; u:Emeritus rdfs:subClassOf u:Professor
    u:Undergraduate rdfs:subClassOf u:Person; u:Postgraduate rdfs:subClassOf u:Person
    u:Seminar rdfs:subClassOf u:Course; u:Article rdfs:subClassOf u:Work
    u:Thesis rdfs:subClassOf u:Work; u:Teacher owl:equivalentClass u:Academic
    u:partOf rdf:type owl:TransitiveProperty; u:partOf rdfs:range u:Organisation
    u:belongsTo rdfs:domain u:Person; u:belongsTo rdfs:range u:Organisation
    u:belongsTo owl:inverseOf u:hasMember; u:employedBy rdfs:subPropertyOf u:belongsTo
    u:leads rdfs:subPropertyOf u:employedBy; u:studiedAt owl:inverseOf u:hasGraduate
    u:doctorateFrom rdfs:subPropertyOf u:studiedAt; u:studiedAt rdfs:range u:University
    u:teaches rdfs:domain u:Teacher; u:teaches rdfs:range u:Course; u:attends rdfs:range u:Course
    u:supervisedBy rdfs:range u:Professor; u:writtenBy rdfs:domain u:Work
    u:writtenBy rdfs:range u:Person; u:worksWith rdf:type owl:SymmetricProperty
    u:Student owl:intersectionOf u:student1; u:student1 rdf:first u:Person
    u:student1 rdf:rest u:student2; u:student2 rdf:first u:Attendee; u:student2 rdf:rest rdf:nil
    u:Attendee owl:onProperty u:attends; u:Attendee owl:someValuesFrom u:Course
    u:Head owl:onProperty u:leads; u:Head owl:someValuesFrom u:Department
"""
DEPARTMENTS = 15
OTHER_UNIVERSITIES = 500


def campus(number: int) -> str:
    return f"http://campus{number}.example.org/"


def department(university: int, number: int, dice: random.Random) -> Iterator[str]:
    home = f"{campus(university)}department{number}"

    def numbered(kind: str, least: int, most: int) -> list[str]:
        return [f"<{home}/{kind}{n}>" for n in range(dice.randint(least, most))]

    def describe(subject: str, kind: str, **links: list[str]) -> Iterator[str]:
        yield f"{subject} {TYPE} {expand('u:' + kind)} ."
        yield f'{subject} {expand("u:name")} "{subject.rpartition("/")[2][:-1]}" .'
        for name, objects in links.items():
            yield from (f"{subject} {expand('u:' + name)} {it} ." for it in objects)

    def person(subject: str, kind: str, **links: list[str]) -> Iterator[str]:
        mailbox = f"{subject.rpartition('/')[2][:-1]}@d{number}.campus{university}.example.org"
        born = f'"{dice.randint(1950, 2008)}"^^{expand("xsd:integer")}'
        return describe(subject, kind, email=[f'"{mailbox}"'], born=[born], **links)

    def elsewhere() -> list[str]:
        return [f"<{campus(dice.randrange(OTHER_UNIVERSITIES))}>"]

    unit, professors = [f"<{home}>"], numbered("professor", 22, 32)
    lecturers, courses = numbered("lecturer", 5, 10), numbered("course", 50, 60)
    seminars, postgraduates = numbered("seminar", 45, 55), numbered("postgraduate", 100, 140)
    yield from describe(unit[0], "Department", partOf=[f"<{campus(university)}>"])
    yield f"{professors[0]} {expand('u:leads')} {unit[0]} ."
    for kind, subjects in [("Course", courses), ("Seminar", seminars)]:
        yield from (line for subject in subjects for line in describe(subject, kind))
    for lab in numbered("lab", 10, 20):
        yield from describe(lab, "Lab", partOf=unit)
    for teacher in professors + lecturers:
        kind = "Lecturer" if teacher in lecturers else dice.choice(["Professor"] * 9 + ["Emeritus"])
        taught = dice.sample(courses, 2) + dice.sample(seminars, 2)
        links = {"teaches": taught, "worksWith": dice.sample(professors, 2)}
        yield from person(teacher, kind, employedBy=unit, doctorateFrom=elsewhere(), **links)
    for student in numbered("undergraduate", 330, 470):
        attended = dice.sample(courses, dice.randint(2, 4))
        yield from person(student, "Undergraduate", belongsTo=unit, attends=attended)
    for student in postgraduates:
        links = {"attends": dice.sample(seminars, 2), "supervisedBy": [dice.choice(professors)]}
        yield from person(student, "Postgraduate", belongsTo=unit, studiedAt=elsewhere(), **links)
    for work in numbered("work", 350, 450):
        authors = [dice.choice(professors), *dice.sample(postgraduates, dice.randint(0, 2))]
        yield from describe(work, dice.choice(["Article", "Thesis"]), writtenBy=authors)


def generate(count: int, seed: int = 0) -> Iterator[str]:
    for statement in SCHEMA.strip().replace("\n", ";").split(";"):
        yield " ".join(map(expand, statement.split())) + " ."
    for university in range(count):
        dice = random.Random(f"{seed}/{university}")
        yield f"<{campus(university)}> {TYPE} {expand('u:University')} ."
        for number in range(DEPARTMENTS):
            yield from department(university, number, dice)


if __name__ == "__main__":
    sys.stdout.writelines(f"{line}\n" for line in generate(*map(int, sys.argv[1:3])))
