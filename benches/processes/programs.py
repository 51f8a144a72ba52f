"""Rules for the peers that have no such profile, and a user's program, in each one's syntax."""

import re
from collections.abc import Iterator

from terms import expand

RDFS9 = "?c rdfs:subClassOf ?d, ?x rdf:type ?c => ?x rdf:type ?d"
CORE = f"""
    ?p rdfs:domain ?c, ?x ?p ?y => ?x rdf:type ?c
    ?p rdfs:range ?c, ?x ?p ?y => ?y rdf:type ?c
    ?p rdfs:subPropertyOf ?q, ?q rdfs:subPropertyOf ?r => ?p rdfs:subPropertyOf ?r
    ?p rdfs:subPropertyOf ?q, ?x ?p ?y => ?x ?q ?y
    {RDFS9}
    ?c rdfs:subClassOf ?d, ?d rdfs:subClassOf ?e => ?c rdfs:subClassOf ?e
"""
# Without datatypes, and with only the axioms that say something of a user's terms.
RDFS = f"""{CORE}
    ?x ?p ?y => ?p rdf:type rdf:Property, ?x rdf:type rdfs:Resource, ?y rdf:type rdfs:Resource
    ?p rdf:type rdf:Property => ?p rdfs:subPropertyOf ?p
    ?c rdf:type rdfs:Class => ?c rdfs:subClassOf ?c, ?c rdfs:subClassOf rdfs:Resource
    ?x rdf:type ?c => ?c rdf:type rdfs:Class
    ?c rdfs:subClassOf ?d => ?c rdf:type rdfs:Class, ?d rdf:type rdfs:Class
    ?p rdfs:subPropertyOf ?q => ?p rdf:type rdf:Property, ?q rdf:type rdf:Property
    ?p rdfs:domain ?c => ?p rdf:type rdf:Property, ?c rdf:type rdfs:Class
    ?p rdfs:range ?c => ?p rdf:type rdf:Property, ?c rdf:type rdfs:Class
    ?list rdf:first ?item => ?list rdf:type rdf:List
"""
# The part of OWL 2 RL that the generated inputs use. An intersection has two members.
OWL = f"""{CORE}
    ?p rdf:type owl:TransitiveProperty, ?x ?p ?y, ?y ?p ?z => ?x ?p ?z
    ?p rdf:type owl:SymmetricProperty, ?x ?p ?y => ?y ?p ?x
    ?p owl:inverseOf ?q, ?x ?p ?y => ?y ?q ?x
    ?p owl:inverseOf ?q, ?x ?q ?y => ?y ?p ?x
    ?c owl:equivalentClass ?d => ?c rdfs:subClassOf ?d, ?d rdfs:subClassOf ?c
    ?r owl:someValuesFrom ?c, ?r owl:onProperty ?p, ?x ?p ?y, ?y rdf:type ?c => ?x rdf:type ?r
    ?c owl:intersectionOf ?l, ?l rdf:first ?a, ?l rdf:rest ?m, ?m rdf:first ?b, \
        ?x rdf:type ?a, ?x rdf:type ?b => ?x rdf:type ?c
    ?c owl:intersectionOf ?l, ?l rdf:first ?a, ?l rdf:rest ?m, ?m rdf:first ?b \
        => ?c rdfs:subClassOf ?a, ?c rdfs:subClassOf ?b
    ?x owl:sameAs ?y => ?y owl:sameAs ?x
    ?x owl:sameAs ?y, ?x ?p ?o => ?y ?p ?o
    ?x owl:sameAs ?y, ?s ?p ?x => ?s ?p ?y
"""
JOINS = """
    ?s u:supervisedBy ?t, ?t u:teaches ?c, ?s u:attends ?c => ?s u:taughtBySupervisor ?t
    ?w u:writtenBy ?a, ?w u:writtenBy ?b => ?a u:wroteWith ?b
    ?a u:wroteWith ?b, ?a u:attends ?c, ?b u:teaches ?c => ?a u:wroteWithTeacher ?b
    ?s u:attends ?c, ?t u:teaches ?c, ?t u:employedBy ?d, ?s u:belongsTo ?d => ?t u:instructs ?s
    ?a u:worksWith ?b, ?a u:instructs ?s, ?b u:instructs ?s => ?s u:knowsTeam ?a
"""

# For each syntax: an atom, what parts two atoms, and a rule.
SYNTAXES = {
    "dlog": ("[{}, {}, {}]", ", ", "{head} :- {body} ."),
    "rules": ("({} {} {})", " ", "[{body} -> {head}]"),
    "n3": ("{} {} {}", " . ", "{{ {body} }} => {{ {head} }} ."),
    "rls": ("triple({}, {}, {})", ", ", "{head} :- {body} ."),
}


def render(program: str, syntax: str, backwards: bool = False) -> Iterator[str]:
    """`backwards` reverses each body."""
    atom, separator, rule = SYNTAXES[syntax]
    for line in filter(str.strip, program.splitlines()):
        body, head = (
            [atom.format(*map(expand, it.split())) for it in side.split(",")]
            for side in line.split("=>")
        )
        ordered = reversed(body) if backwards else body
        yield rule.format(body=separator.join(ordered), head=separator.join(head))


def render_for_nemo(program: str) -> Iterator[str]:
    """Nemo joins far faster when each predicate that a body names has a table of its own."""
    tables: dict[str, str] = {}

    def own_table(atom: re.Match[str]) -> str:
        return f"{tables.setdefault(atom[2], f'table{len(tables)}')}({atom[1]}, {atom[3]})"

    for rule in render(program, "rls"):
        head, body = rule.split(" :- ")
        yield f"{head} :- " + re.sub(r"triple\((\S+), (<\S+>), (\S+)\)", own_table, body)
    yield from (f"{table}(?s, ?o) :- triple(?s, {iri}, ?o) ." for iri, table in tables.items())
