"""This build of entail against another, on the universities."""

import statistics
from functools import partial
from random import Random

import incremental
from bench import PROFILES, Bench, heading, row
from measure import Command, Usage, interleave, run, stream

EDITS = 1000


def compare(bench: Bench) -> None:
    if not bench.options.baseline:
        print("\nagainst another build: not run, as it needs --baseline")
        return
    heading("Against the baseline", "profile", "case", "this build", "baseline", "time")
    data = bench.universities()
    facts = Random(bench.options.seed).sample(incremental.facts_and_classes(data)[0], EDITS)

    def of_both(command: Command) -> list[Command]:
        return [command, [bench.options.baseline, *command[1:]]]

    def batch(command: Command) -> Usage:
        bench.output.unlink(missing_ok=True)
        return run(command)

    for name, options in PROFILES.items():
        commands = of_both(bench.entail("materialize", data, *options, "-q", "-o", bench.output))
        own, other = interleave(bench.rounds, *(partial(batch, it) for it in commands))
        row([name, "materialize", own, other, f"{own.seconds / other.seconds:.2f}x"])

        commands = of_both(bench.entail("stream", data, *options))
        with stream(commands[0]) as first, stream(commands[1]) as second:
            edits = [(keyword, [fact]) for fact in facts for keyword in "DA"]
            samples = [(first.commit(*edit), second.commit(*edit)) for edit in edits]
        ours, theirs = (statistics.median(it) * 1e3 for it in zip(*samples, strict=True))
        cells = [f"{ours:.3f} ms", f"{theirs:.3f} ms", f"{ours / theirs:.2f}x"]
        row([name, "a one-triple commit", *cells])
