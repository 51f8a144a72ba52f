"""Users' programs: batch runs beside Nemo, then loading and editing the same data in a stream."""

import re
import statistics
import subprocess
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from random import Random

import agreement
import graphs
import inputs
import peers
from bench import PROFILES, Bench, count_lines, heading, row
from measure import Command, Usage, interleave, run, stream
from terms import TYPE

EDITS = 200


def for_nemo(datalog: str) -> tuple[str, str]:
    """Plain Datalog with a table for each predicate and class, and rules that gather those."""
    prefixes = dict(re.findall(r"@prefix (\w*): <(.*)>", datalog))
    tables: dict[str, str] = {}

    def table(atom: re.Match[str]) -> str:
        name, is_class = f"<{prefixes[atom[1]]}{atom[2]}>", "," not in atom[3]
        number = tables.setdefault(
            f"{TYPE}, {name}" if is_class else f"{name}, ?o", f"t{len(tables)}"
        )
        return f"{number}({atom[3]})"

    rules = re.sub(r"(\w*):(\w+)\[([^]]*)]", table, re.sub(r"(?m)^(#|@prefix).*", "", datalog))
    heads = " ".join(re.findall(r"(?m)^(.*):-", rules))
    gathering = ""
    for pattern, name in tables.items():
        triple, own = f"triple(?s, {pattern})", f"{name}(?s{', ?o' if '?o' in pattern else ''})"
        rules += f"{own} :- {triple} .\n"
        if f"{name}(" in heads:
            # Nemo drops the rules that lead to no export.
            rules += f"@export {name} :- csv {{}} .\n"
            gathering += f"{triple} :- {own} .\n"
    return rules, gathering


def programs(bench: Bench) -> Iterator[tuple[str, Path, Path]]:
    dice, scale = Random(bench.options.seed), bench.options.universities
    for name, rules, lines in [
        ("concepts", graphs.CONCEPTS, graphs.concepts(400 * scale, dice)),
        ("triangles", graphs.TRIANGLES, graphs.followers(2500 * scale, dice)),
        ("pointers", graphs.POINTERS, graphs.statements(150 * scale, dice)),
    ]:
        yield name, bench.file(f"{name}.dlog", [rules]), bench.file(f"{name}.nt", lines)
    for rules, data in bench.options.program:
        yield f"{data.name} (given)", rules, data


def nemo(bench: Bench, rules: Path, data: Path) -> Command | str:
    """The command to time, or why there is none. Nemo must derive what entail has just written."""
    if not peers.version("Nemo"):
        return "not run"
    timed, gathering = for_nemo(rules.read_text())
    peer: Command = [sys.executable, Path(__file__).with_name("peer.py"), "Nemo", data]
    theirs = bench.folder / "theirs.nt"
    try:
        run([*peer, bench.file("checked.rls", [timed, gathering]), theirs], bench.options.timeout)
    except subprocess.TimeoutExpired:
        return f"over {bench.options.timeout:g} s"
    if agreement.read(theirs) != agreement.read(bench.output):
        sys.exit(f"entail and Nemo differ on {data}")
    return [*peer, bench.file("timed.rls", [timed])]


def against(own: Usage, other: Usage) -> str:
    return f"{own.seconds / other.seconds:.2f}x, {own.mebibytes / other.mebibytes:.2f}x"


def milliseconds(seconds: Sequence[float]) -> str:
    high = statistics.quantiles(seconds, n=20, method="inclusive")[-1]
    return f"{statistics.median(seconds) * 1e3:.3g} / {high * 1e3:.3g}"


def beside_nemo(bench: Bench) -> None:
    columns = ["materialize", "Nemo", "against Nemo", "stream's load", "against materialize"]
    heading("Users' programs", "input", *columns, "an edit in ms: median / 95th percentile")
    for name, rules, data in programs(bench):
        batch = partial(bench.materialize, data, "--rules", rules)
        live = bench.entail("stream", data, "--rules", rules, "-q")
        batch()
        jobs = [batch, partial(bench.load, live)]
        command = nemo(bench, rules, data)
        jobs += [] if isinstance(command, str) else [partial(run, command)]
        own, loaded, *others = interleave(bench.rounds, *jobs)
        lines = data.read_text().splitlines()
        with stream(live) as edited:
            chosen = Random(bench.options.seed).sample(lines, min(EDITS, len(lines)))
            edits = [edited.commit(keyword, [line]) for line in chosen for keyword in "DA"]
        peer = [others[0], against(own, others[0])] if others else [command, ""]
        row([name, own, *peer, loaded, against(loaded, own), milliseconds(edits)])


def groups(bench: Bench) -> None:
    heading("An edit to an aggregate's largest group", "rows in the group", "median / 95th, in ms")
    rules, dice = bench.file("meters.dlog", [graphs.METERS]), Random(bench.options.seed)
    counts = [1250 * bench.options.universities * factor for factor in (1, 20)]
    files = [bench.file(f"meters-{count}.nt", graphs.readings(count, dice)) for count in counts]
    commands = [bench.entail("stream", data, "--rules", rules, "-q") for data in files]
    with stream(commands[0]) as small, stream(commands[1]) as large:
        # Each edit changes the count, the sum and the greatest value.
        edits = (graphs.reading(f"new{number}", 0, 5000 + number) for number in range(EDITS))
        samples = [
            [it.commit(key, edit) for it in (small, large)] for edit in edits for key in "AD"
        ]
    for count, seconds in zip(counts, zip(*samples, strict=True), strict=True):
        row([f"{count // 5:,}", milliseconds(seconds)])


def hubs(bench: Bench) -> None:
    columns = ["triples", "closure", "owl-rl", "reading alone"]
    heading("Small closures that pairwise joins blow up", "input", *columns)
    scale = bench.options.universities
    for name, lines in [
        ("a key of three parts", graphs.seats(1250 * scale)),
        ("a chain through a hub", graphs.lamps(1250 * scale)),
        ("equivalent classes in a row", graphs.synonyms(10 * scale)),
    ]:
        data = bench.file("hub.nt", lines)
        batch = partial(bench.materialize, data)
        jobs = [partial(batch, "--profile", "none"), partial(batch, *PROFILES["owl-rl"])]
        read, own = interleave(bench.rounds, *jobs)
        row([name, f"{count_lines(data):,}", f"{count_lines(bench.output):,}", own, read])


def large_groups(bench: Bench) -> None:
    heading("One large sameAs group", "members", "with --representatives", "reading alone")
    for members in (10_000, 10_000 * bench.options.universities):
        batch = partial(
            bench.materialize, bench.file("group.nt", inputs.same_as_groups(1, members))
        )
        jobs = [
            partial(batch, *PROFILES["owl-rl"], "--representatives"),
            partial(batch, "--profile", "none"),
        ]
        row([f"{members:,}", *interleave(bench.rounds, *jobs)])
