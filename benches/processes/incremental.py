"""Commits to a live `entail stream` and to `entail serve`."""

import random
import statistics
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import agreement
import inputs
import peers
import server
from bench import PROFILES, Bench, heading, row
from measure import interleave, run, stream
from terms import SAME_AS, SUBCLASS, TYPE, expand

SAMPLES = {1: 1000, 100: 200, 10_000: 100}


def percentiles(seconds: Sequence[float]) -> str:
    high = statistics.quantiles(seconds, n=100, method="inclusive")[-1]
    return f"{statistics.median(seconds) * 1e3:.3g} / {high * 1e3:.3g}"


def facts_and_classes(data: Path) -> tuple[list[str], list[str]]:
    """The distinct triples that are not schema, and the classes from least to most instances."""
    with data.open("rb") as file:
        kept = (it for it in dict.fromkeys(file) if b"_:" not in it and not agreement.is_schema(it))
        facts = [line.decode().strip() for line in kept]
    typed = Counter(line.split()[2] for line in facts if TYPE in line)
    return facts, sorted(typed, key=typed.__getitem__)


def schema_edit(classes: Sequence[str], size: int) -> list[str]:
    """A new superclass for a class that has instances, and new subclasses for the rest."""
    leaves = (f"{inputs.node(n)} {SUBCLASS} {classes[n % len(classes)]} ." for n in range(1, size))
    return [f"{classes[0]} {SUBCLASS} {inputs.node(0)} .", *leaves]


def commits(bench: Bench) -> None:
    facts, classes = facts_and_classes(bench.universities())
    dice = random.Random(bench.options.seed)
    columns = ["delete", "add", "add schema", "delete schema"]
    heading("Commits: median / 99th percentile, in ms", "profile", "triples", *columns)
    for name, options in PROFILES.items():
        with stream(bench.entail("stream", bench.universities(), *options)) as live:
            for size, count in SAMPLES.items():
                samples, schema = [], schema_edit(classes, size)
                for _ in range(count):
                    chosen = dice.sample(facts, size)
                    edits = [("D", chosen), ("A", chosen), ("A", schema), ("D", schema)]
                    samples.append([live.commit(keyword, triples) for keyword, triples in edits])
                row([name, f"{size:,}", *map(percentiles, zip(*samples, strict=True))])
            above = [f"{classes[-1]} {SUBCLASS} {inputs.node(0)} ."]
            samples = [[live.commit(keyword, above) for keyword in "AD"] for _ in range(10)]
            title = f"a superclass for {sum(f'{TYPE} {classes[-1]}' in it for it in facts):,}"
            row([name, f"{title} instances", "", "", *map(percentiles, zip(*samples, strict=True))])


def streams(bench: Bench) -> None:
    heading("Streams", "case", "result")
    pipe = 'in=$1 out=$2; shift 2; cat "$in" | "$@" > "$out"'
    shell: list[str | Path] = ["sh", "-c", pipe, "sh", bench.universities(), bench.output]
    commands = [bench.entail(it, *PROFILES["rdfs-core"]) for it in ("materialize", "stream")]
    batch, flood = interleave(bench.rounds, *(partial(run, [*shell, *it]) for it in commands))
    speed = f"{batch.seconds / flood.seconds:.2f}x the speed of `materialize` on the same pipe"
    row(["the universities piped in, under `rdfs-core`", speed])

    for title, lines, link in [
        ("transitive chain", inputs.transitive_chain(2000), inputs.link(inputs.node("p"), 1000)),
        ("`sameAs` group", inputs.same_as_groups(1, 1000), inputs.link(SAME_AS, 500)),
    ]:
        data = bench.file("chain.nt", lines)
        build = bench.materialize(data, *PROFILES["owl-rl"]).seconds
        with stream(bench.entail("stream", data, *PROFILES["owl-rl"])) as live:
            cut = live.commit("D", [link])
        row([f"deleting the middle link of the {title}, once", f"{cut / build:.2f}x the batch run"])

    schema = bench.file(
        "p.nt", [f"{inputs.node('p')} {expand('rdfs:domain')} {inputs.node('C')} ."]
    )
    with stream(bench.entail("stream", schema, "--profile", "owl-rl")) as live:
        peaks = []
        for done in range(1000, 1_000_001, 1000):
            for keyword in "AD":
                live.commit(keyword, inputs.churn(done, 1000))
            peaks += [f"{live.peak_mebibytes():.1f} MiB"] if done in (250_000, 1_000_000) else []
    row(["peak after 250,000 and 1,000,000 fresh triples came and went", " and ".join(peaks)])


def serving(bench: Bench) -> None:
    heading("The server, under owl-rl with a store", "case", "result")
    data, profile = bench.universities(), ["--profile", "owl-rl"]
    command = bench.entail("serve", data, *profile, "--store", bench.folder / "store")
    with server.serve(command):
        pass
    ratios = []
    for _ in range(min(bench.rounds, 3)):
        batch = bench.materialize(data, *PROFILES["owl-rl"])
        with server.serve(command) as served:
            ratios.append(served.start_seconds / batch.seconds)
    row(["a restart after a kill", f"{statistics.median(ratios):.2f}x the batch run"])

    most_used = facts_and_classes(data)[1][-1]
    with server.serve(command) as served, stream(bench.entail("stream", data, *profile)) as live:
        samples = [
            (
                served.commit(f"{keyword} {triple}"),
                live.commit(keyword, [triple]),
                server.fsync_seconds(bench.folder / "page"),
            )
            for triple in (f"{inputs.node(n)} {TYPE} {most_used} ." for n in range(300))
            for keyword in "AD"
        ]
        http, engine, fsync = (statistics.median(it) * 1e3 for it in zip(*samples, strict=True))
        parts = f"{http - engine - fsync:.2f} ms more than a commit ({engine:.2f}) and an fsync"
        row(["a one-triple write over HTTP", f"{http:.2f} ms, which is {parts} ({fsync:.2f})"])

        queries = [path.read_text() for path in bench.options.query]
        if queries and peers.version("pyoxigraph"):
            theirs = server.oxigraph(served.request("GET /data?default&infer=true"))
            ours, other = server.time_queries(queries, min(bench.rounds, 3), served.query, theirs)
            result = f"{ours:.2f} s; pyoxigraph takes {other:.2f} s for the same rows"
        else:
            result = "not run: it needs --query and pyoxigraph"
        row([f"{len(queries)} queries together", result])
