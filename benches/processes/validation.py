"""SHACL: a whole validation beside shifty, edits, and ten copies of the data."""

import json
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from random import Random

import peers
import server
from bench import Bench, heading, row
from measure import Command, interleave, run, stream

EDITS = 500
SHIFTY = """import os, pathlib, sys, shifty
report = shifty.validate(pathlib.Path(sys.argv[1]))[1]
print(sum(p.endswith("#result") for _, p, _ in report), file=sys.stderr, flush=True)
os._exit(0)"""
PREFIXES = """@prefix : <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> ."""


def own_ontology(classes: int) -> Iterator[str]:
    yield PREFIXES
    for n in range(1, classes):
        yield f""":C{n} a rdfs:Class, sh:NodeShape ; rdfs:subClassOf :C{n // 4} ;
    sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :tag ; sh:object :T{n} ] ;
    sh:property [ sh:path :feeds ; sh:qualifiedValueShape [ sh:class :C{n % 4 + 1} ] ;
        sh:qualifiedMaxCount 1 ] , [ sh:path :tag ; sh:minCount 1 ] ."""


def own_data(classes: int, things: int, dice: Random) -> Iterator[str]:
    yield PREFIXES
    for n in range(things):
        fed = ", ".join(f":x{dice.randrange(things)}" for _ in range(2))
        yield f":x{n} a :C{dice.randrange(1, classes)} ; :feeds {fed} ."


def triples_of(bench: Bench, path: Path) -> list[list[str]]:
    command = bench.entail("materialize", path, "--profile", "none", "--sorted", "-q")
    lines = subprocess.check_output(command, text=True).rstrip("\n").split("\n")
    return [line.removesuffix(" .").split(" ", 2) for line in lines]


def copies(data: list[list[str]], shared: set[str], count: int) -> Iterator[str]:
    """Each copy renames what the data describes, unless that is `shared`."""
    own = {it[0] for it in data} - shared
    for number in range(count):
        names = {it: it.replace(">", f"-{number}>") for it in own if number}
        for triple in data:
            terms = (
                f"{it}c{number}" if it.startswith("_:") else names.get(it, it) for it in triple
            )
            yield f"{' '.join(terms)} ."


def beside_shifty(bench: Bench) -> None:
    dice = Random(bench.options.seed)
    things = 200 * bench.options.universities
    ontology, given = bench.options.shacl or [
        bench.file("ontology.ttl", own_ontology(1000)),
        bench.file("things.ttl", own_data(1000, things, dice)),
    ]
    schema, data = triples_of(bench, ontology), triples_of(bench, given)
    shared = {it[0] for it in schema}
    facts = [it for it in copies(data, shared, 1) if "_:" not in it and it.split()[0] not in shared]
    sizes = {1: given, 10: bench.file("copies.nt", copies(data, shared, 10))}
    commands = [bench.entail("validate", ontology, it) for it in sizes.values()]
    jobs = [partial(run, it, statuses=(0, 1)) for it in commands]
    if peers.version("pyshifty"):
        merged = bench.folder / "merged.ttl"
        run(bench.entail("materialize", ontology, given, "--profile", "none", "-q", "-o", merged))
        jobs.append(partial(run, [sys.executable, "-c", SHIFTY, merged]))
    once, ten, *peer = interleave(bench.rounds, *jobs)

    columns = ["results", "`validate`", "an edit in ms: median, 95th percentile", "over HTTP"]
    heading(f"SHACL, with {len(schema):,} triples of ontology", "triples of data", *columns)
    edits = [(keyword, it) for it in dice.choices(facts, k=EDITS) for keyword in "DA"]
    timed = time_edits(bench, ontology, list(sizes.values()), edits)
    for count, usage, command, seconds in zip(sizes, [once, ten], commands, timed, strict=True):
        report = subprocess.run([*command, "--output-format", "json"], capture_output=True).stdout
        total = json.loads(report)["total"]
        row([f"{count * len(data):,}", f"{total:,}", usage, *map(spread, seconds)])
    median = statistics.median(timed[0][0])
    for usage in peer:
        speed, memory = usage.seconds / once.seconds, once.mebibytes / usage.mebibytes
        print(f"\nshifty takes {usage}, and has {int(usage.stderr.split()[-1]):,} results.")
        print(f"`validate` is {speed:.1f}x as fast, in {memory:.2f}x the memory.")
        print(f"The median edit takes 1/{usage.seconds / median:,.0f} of shifty's run.")


def time_edits(
    bench: Bench, ontology: Path, paths: list[Path], edits: list[tuple[str, str]]
) -> list[tuple[list[float], list[float]]]:
    """For each of the data files, the seconds in `stream` and over HTTP. They take turns."""
    piped: list[list[float]] = [[] for _ in paths]
    sent: list[list[float]] = [[] for _ in paths]
    inputs: list[Command] = [[ontology, path, "--shapes", ontology] for path in paths]
    with ExitStack() as stack:
        commands = [bench.entail("stream", *it) for it in inputs]
        streams = [stack.enter_context(stream(it, subprocess.DEVNULL)) for it in commands]
        for keyword, triple in edits:
            for live, seconds in zip(streams, piped, strict=True):
                seconds.append(live.commit(keyword, [triple]))
    with ExitStack() as stack:
        commands = [
            bench.entail("serve", *it, "--store", bench.folder / f"shapes-store-{number}")
            for number, it in enumerate(inputs)
        ]
        servers = [stack.enter_context(server.serve(it)) for it in commands]
        for keyword, triple in edits:
            for served, seconds in zip(servers, sent, strict=True):
                seconds.append(served.edit(f"{keyword} {triple}"))
    return list(zip(piped, sent, strict=True))


def spread(seconds: list[float]) -> str:
    high = statistics.quantiles(seconds, n=20)[-1]
    return f"{statistics.median(seconds) * 1e3:.2f}, {high * 1e3:.2f}"
