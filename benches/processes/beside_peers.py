"""Batch runs, taking turns with the peers."""

import subprocess
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import partial
from random import Random
from statistics import median

import agreement
import inputs
import peers
import programs
import shapes
from bench import PROFILES, Bench, count_lines, heading, row
from joins import EDITS, milliseconds
from measure import Usage, interleave, run, stream
from peers import Job

COLUMNS = ["input", "system", "time", "peak memory", "entail's speed", "memory", "its closure"]
# A peer that takes longer than this is timed once, unless it is sparq, the closest.
SLOW_SECONDS = 8


def race(
    bench: Bench, job: Job, names: Sequence[str], limit: float | None = None
) -> dict[str, float | None]:
    """Prints a row for each system. Returns entail's speed against each, where it is known."""
    ours = partial(bench.materialize, job.data, *job.options)
    ours()
    written, expected = count_lines(bench.output), agreement.read(bench.output)
    closure = bench.folder / "theirs.nt"
    entrants: dict[str, tuple[Callable[[], Usage], agreement.Verdict]] = {}
    excuses: dict[str, str] = {}
    speeds: dict[str, float | None] = {}
    for name in filter(peers.version, names):
        if not (commands := peers.commands(name, job, bench.folder, closure)):
            continue
        try:
            first = run(commands[0], limit)
            run(commands[1])
        except subprocess.TimeoutExpired as error:
            excuses[name], speeds[name] = f"over {error.timeout:g} s", None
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
    heading("Beside sparq", *COLUMNS)
    as_turtle = ("as Turtle, rdfs-core", bench.universities_as_turtle(), PROFILES["rdfs-core"])
    workloads = list(bench.workloads())
    for title, data, options in [*workloads[:2], as_turtle, *workloads[2:]]:
        job = Job(title, data, options, "", "owl" if "owl-rl" in options else "rdfs")
        bench.speeds[title] = race(bench, job, ["sparq"])


def edits(bench: Bench) -> None:
    """An edit deletes any one of the triples, schema included, or adds it back."""
    columns = ["stream's load", "of sparq's run", "an edit in ms: median / 95th", "of sparq's run"]
    heading("Streams beside sparq's batch run", "input", *columns)
    for name in shapes.GENERATORS:
        job = Job(name, bench.shape(name), PROFILES["owl-rl"], "", "owl")
        live = bench.entail("stream", job.data, *job.options, "-q")
        theirs = peers.version("sparq") and peers.commands("sparq", job, bench.folder, bench.output)
        runs = [partial(bench.load, live), *([partial(run, theirs[0])] if theirs else [])]
        loaded, *others = interleave(bench.rounds, *runs)
        lines = job.data.read_text().splitlines()
        # A file's blank nodes get labels of their own.
        lines = [line.replace("_:", "_:f1_") for line in lines]
        chosen = Random(bench.options.seed).sample(lines, 10 if name == "chain" else EDITS)
        with stream(live) as edited:
            seconds = [edited.commit(keyword, [line]) for line in chosen for keyword in "DA"]
        ratios = [
            (f"{loaded.seconds / it.seconds:.2f}x", f"1/{it.seconds / median(seconds):,.0f}")
            for it in others
        ]
        of_load, of_edit = ratios[0] if ratios else ("not run", "not run")
        row([name, loaded, of_load, milliseconds(seconds), of_edit])


def jobs(bench: Bench) -> Iterator[Job]:
    count = max(1, bench.options.universities // 8)
    few, data = f"{count} universities", bench.own_universities(count)
    core, owl = PROFILES["rdfs-core"], PROFILES["owl-rl"]
    yield Job(f"{few}, rdfs-core", data, core, programs.CORE, "rdfs")
    yield Job(f"{few}, rdfs", data, ["--profile", "rdfs"], programs.RDFS)
    yield Job(f"{few}, owl-rl", data, owl, programs.OWL, "owl")
    joins = bench.file("joins.dlog", programs.render(programs.JOINS, "dlog"))
    yield Job(f"{few}, joins", data, ["--rules", joins], programs.JOINS, None, True)
    deep = bench.file("taxonomy.nt", inputs.taxonomy(500, 2000))
    yield Job("taxonomy 500 deep", deep, core, programs.CORE, "rdfs")
    chain = bench.file("chain.nt", inputs.transitive_chain(2000))
    yield Job("transitive chain of 2,000", chain, owl, programs.OWL, "owl")
    for groups, size in [(20_000, 5), (1, 1000)]:
        same = bench.file("same.nt", inputs.same_as_groups(groups, size))
        yield Job(f"sameAs, {groups:,} × {size:,}", same, owl, programs.OWL, "owl")


def workloads(bench: Bench) -> None:
    heading("Beside all peers", *COLUMNS)
    for job in jobs(bench):
        bench.speeds[job.title] = race(bench, job, peers.NAMES, bench.options.timeout)


def users_data(bench: Bench) -> None:
    """Nemo and Jena sit this out, as their rules here cover only a part of OWL."""
    if bench.options.data:
        heading("Your data, under owl-rl", *COLUMNS)
    for path in bench.options.data:
        bench.materialize(*(sorted(path.iterdir()) if path.is_dir() else [path]), "--profile=none")
        data = bench.output.rename(bench.folder / "data.nt")
        job = Job(path.name, data, PROFILES["owl-rl"], "", "owl")
        race(bench, job, ["sparq", "reasonable"], bench.options.timeout)
