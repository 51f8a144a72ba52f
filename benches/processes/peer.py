"""One run of a peer from PyPI: `peer.py NAME DATA PROGRAM [CLOSURE]`.

Without CLOSURE it ends as soon as the peer has the closure in memory.
"""

import importlib
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

STRING = "http://www.w3.org/2001/XMLSchema#string"
Lines = Callable[[], Iterable[str]]


def sparq(data: str, program: str) -> Lines:
    syntax = "turtle" if data.endswith(".ttl") else "ntriples"
    graph = importlib.import_module("sparq").Graph.load(data, format=syntax)
    if program in ("rdfs", "owl"):
        graph.reason(program)
    else:
        graph.reason_n3_with(Path(program).read_text())
    everything = "CONSTRUCT WHERE { ?s ?p ?o }"

    def spell(term: object) -> str:
        return repr(term).removeprefix("Term(").removesuffix(")")

    return lambda: (" ".join(map(spell, triple)) + " ." for triple in graph.construct(everything))


def reasonable(data: str, _: str) -> Lines:
    vars(importlib.import_module("rdflib"))["NORMALIZE_LITERALS"] = False
    reasoner = importlib.import_module("reasonable").PyReasoner()
    # It takes no `.nt`, but N-Triples is Turtle.
    link = Path(data).with_name("as-turtle.ttl")
    link.unlink(missing_ok=True)
    link.symlink_to(data)
    reasoner.load_file(str(link))
    triples = reasoner.reason()

    def spell(term: Any) -> str:
        if not hasattr(term, "datatype"):
            return str(term.n3())
        # `n3` would write some literals on several lines.
        suffix = f"@{term.language}" if term.language else f"^^<{term.datatype or STRING}>"
        return json.dumps(str(term), ensure_ascii=False) + suffix

    return lambda: (" ".join(map(spell, triple)) + " ." for triple in triples)


def nemo(data: str, program: str) -> Lines:
    module: Any = importlib.import_module("nmo_python")
    imports = f'@import triple :- ntriples {{ resource = "{data}" }} .\n'
    export = '@export triple :- ntriples { resource = "nemo.nt" } .\n'
    engine = module.NemoEngine(module.load_string(imports + export + Path(program).read_text()))
    engine.reason()

    def lines() -> Iterator[str]:
        folder = Path(program).parent
        engine.write_result("triple", module.NemoOutputManager(str(folder), overwrite=True))
        with (folder / "nemo.nt").open() as written:
            # Nemo names an integer's datatype by its size.
            yield from (
                line.rstrip("\n").replace("Schema#int>", "Schema#integer>") for line in written
            )

    return lines


if __name__ == "__main__":
    name, data, program, *closure = sys.argv[1:]
    result = {"sparq": sparq, "reasonable": reasonable, "Nemo": nemo}[name](data, program)
    for path in closure:
        with open(path, "w") as file:
            file.writelines(f"{line}\n" for line in result())
    # Freeing the memory is no part of the job.
    os._exit(0)
