"""Batch runs, taking turns with the peers."""

import subprocess
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import partial

import agreement
import inputs
import peers
import plot
import programs
from bench import PROFILES, Bench, count_lines, heading, row
from measure import Usage, interleave, run
from peers import Job

COLUMNS = ["input", "system", "time", "peak memory", "entail's speed", "memory", "its closure"]
# A peer that takes longer than this is timed once, unless it is sparq, the closest.
SLOW_SECONDS = 8


def race(bench: Bench, job: Job, names: Sequence[str]) -> dict[str, float | None]:
    """Prints a row for each system. Returns entail's speed against each, where it is known."""
    ours = partial(bench.materialize, job.data, *job.options)
    ours()
    written, expected = count_lines(bench.output), agreement.read(bench.output)
    limit, closure = bench.options.timeout, bench.folder / "theirs.nt"
    entrants: dict[str, tuple[Callable[[], Usage], agreement.Verdict]] = {}
    excuses: dict[str, str] = {}
    speeds: dict[str, float | None] = {}
    for name in filter(peers.version, names):
        if not (commands := peers.commands(name, job, bench.folder, closure)):
            continue
        try:
            first = run(commands[0], limit)
            run(commands[1])
        except subprocess.TimeoutExpired:
            excuses[name], speeds[name] = f"over {limit:g} s", None
        except subprocess.CalledProcessError as error:
            excuses[name] = f"failed with status {error.returncode}"
        else:
            is_quick = first.seconds < SLOW_SECONDS or name == "sparq"
            again = partial(run, commands[0]) if is_quick else partial(copy, first)
            entrants[name] = (again, agreement.compare(expected, agreement.read(closure)))
    del expected
    own, *others = interleave(bench.rounds, ours, *(it[0] for it in entrants.values()))
    row([job.title, "entail", *own.cells(), "", "", f"{written:,} triples written"])
    for (name, (_, verdict)), usage in zip(entrants.items(), others, strict=True):
        speed, memory = usage.seconds / own.seconds, own.mebibytes / usage.mebibytes
        ratios = [f"{speed:.3g}x", f"{memory:.2f}x"] if verdict.agrees else ["", ""]
        row(["", name, *usage.cells(), *ratios, verdict.text])
        speeds |= {name: speed} if verdict.agrees else {}
    for name, excuse in excuses.items():
        row(["", name, excuse, "", "", "", ""])
    return speeds


def targets(bench: Bench) -> None:
    data = bench.universities()
    heading(f"Beside sparq, on {count_lines(data):,} triples", *COLUMNS)
    for name, theirs in [("rdfs-core", "rdfs"), ("owl-rl", "owl")]:
        race(bench, Job(name, data, PROFILES[name], "", theirs), ["sparq"])


def jobs(bench: Bench) -> Iterator[Job]:
    data = bench.own_universities(max(1, bench.options.universities // 8))
    core, owl = PROFILES["rdfs-core"], PROFILES["owl-rl"]
    yield Job("universities, rdfs-core", data, core, programs.CORE, "rdfs")
    yield Job("universities, rdfs", data, ["--profile", "rdfs"], programs.RDFS)
    yield Job("universities, owl-rl", data, owl, programs.OWL, "owl")
    joins = bench.file("joins.dlog", programs.render(programs.JOINS, "dlog"))
    yield Job("universities, joins", data, ["--rules", joins], programs.JOINS, None, True)
    deep = bench.file("taxonomy.nt", inputs.taxonomy(500, 2000))
    yield Job("taxonomy 500 deep", deep, core, programs.CORE, "rdfs")
    chain = bench.file("chain.nt", inputs.transitive_chain(2000))
    yield Job("transitive chain of 2,000", chain, owl, programs.OWL, "owl")
    for groups, size in [(20_000, 5), (1, 1000)]:
        same = bench.file("same.nt", inputs.same_as_groups(groups, size))
        yield Job(f"sameAs, {groups:,} × {size:,}", same, owl, programs.OWL, "owl")


def workloads(bench: Bench) -> None:
    heading("Beside all peers", *COLUMNS)
    speeds = {job.title: race(bench, job, peers.NAMES) for job in jobs(bench)}
    if bench.options.plot:
        bench.options.plot.write_text(plot.draw(speeds, peers.NAMES, bench.options.timeout))


def users_data(bench: Bench) -> None:
    """Nemo and Jena sit this out, as their rules here cover only a part of OWL."""
    if bench.options.data:
        heading("Your data, under owl-rl", *COLUMNS)
    for path in bench.options.data:
        bench.materialize(*(sorted(path.iterdir()) if path.is_dir() else [path]), "--profile=none")
        data = bench.output.rename(bench.folder / "data.nt")
        race(bench, Job(path.name, data, PROFILES["owl-rl"], "", "owl"), ["sparq", "reasonable"])
