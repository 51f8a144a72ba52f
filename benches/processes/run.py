"""Benchmarks the `entail` command beside sparq. docs/performance.md explains the method."""

import argparse
import importlib.util
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import inputs
from measure import Command, Usage, interleave, run, stream

UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
SPARQ = """
import sys, sparq
graph = sparq.Graph.load(sys.argv[1], format="ntriples")
graph.reason(sys.argv[2])
print(len(graph))
"""


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder
        self.output = folder / "closure.nt"
        self.has_sparq = importlib.util.find_spec("sparq") is not None

    def file(self, name: str, lines: Iterable[str]) -> Path:
        (self.folder / name).write_text("".join(f"{line}\n" for line in lines))
        return self.folder / name

    def lubm(self, universities: int) -> Path:
        path = self.folder / f"lubm-{universities}.nt"
        if not path.exists():
            with path.open("wb") as file:
                subprocess.run([self.options.lubm, str(universities)], stdout=file, check=True)
        return path

    def entail(self, command: str, *arguments: str | Path) -> Command:
        return [self.options.entail, command, "--workers", str(self.options.workers), *arguments]

    def materialize(self, *arguments: str | Path) -> Usage:
        self.output.unlink(missing_ok=True)
        return run(self.entail("materialize", *arguments, "-o", self.output))

    def beside_sparq(self, title: str, data: Path, profile: list[str], theirs: str) -> Usage:
        jobs = [partial(self.materialize, data, *profile)]
        if self.has_sparq:
            jobs.append(partial(run, [sys.executable, "-c", SPARQ, data, theirs]))
        ours, *peers = interleave(self.options.rounds, *jobs)
        with self.output.open("rb") as closure:
            print(f"{title}\n  entail  {ours}, {sum(1 for _ in closure)} triples written")
        for peer in peers:
            print(f"  sparq   {peer}, {peer.stdout.strip()} triples held")
            speed, memory = peer.seconds / ours.seconds, ours.mebibytes / peer.mebibytes
            print(f"  entail has {speed:.2f}x the speed, in {memory:.2f} of the memory")
        if not peers:
            print("  sparq   not run: pip install sparq-rdf")
        return ours

    def universities(self, profile: list[str], theirs: str) -> None:
        large, small = self.lubm(self.options.universities), self.lubm(1)
        batch = self.beside_sparq(f"{large.stem}, {' '.join(profile)}", large, profile, theirs)
        superclass = f"<{UB}Department> {inputs.SUBCLASS} {inputs.node('unit')} ."
        edits: dict[str, Callable[[int], str]] = {
            "new student": lambda n: f"{inputs.node(n)} {inputs.TYPE} <{UB}GraduateStudent> .",
            "new advisor": lambda n: f"{inputs.node(n)} <{UB}advisor> {inputs.node(-n - 1)} .",
            "superclass of Department": lambda _: superclass,
        }
        with (
            stream(self.entail("stream", large, *profile)) as on_large,
            stream(self.entail("stream", small, *profile)) as on_small,
        ):
            for name, triple in edits.items():
                samples = [
                    [
                        live.commit(f"{op} {triple(n)}")
                        for live in (on_large, on_small)
                        for op in "AD"
                    ]
                    for n in range(300)
                ]
                add, delete, *on_one = (statistics.median(it) for it in zip(*samples, strict=True))
                slower = max(add, delete)
                print(
                    f"  {name}: add {add * 1e3:.2f} ms, delete {delete * 1e3:.2f} ms; "
                    f"1/{batch.seconds / slower:.0f} of the batch, "
                    f"{slower / max(on_one):.2f}x its cost on {small.stem}"
                )

    def rdfs_core(self) -> None:
        self.universities(["--profile", "rdfs-core"], "rdfs")

    def owl_rl(self) -> None:
        self.universities(["--profile", "owl-rl", "--hide-trivial"], "owl")

    def chain(self, make: Callable[[int], Iterable[str]], size: int, predicate: str) -> None:
        profile = ["--profile", "owl-rl"]
        half, full = (self.file(f"{make.__name__}-{n}.nt", make(n)) for n in (size // 2, size))
        build = self.beside_sparq(full.stem, full, profile, "owl")
        [smaller] = interleave(self.options.rounds, partial(self.materialize, half, *profile))
        with stream(self.entail("stream", full, *profile)) as live:
            cut = live.commit(f"D {inputs.link(predicate, size // 2)}")
        print(f"  doubling the input costs {build.seconds / smaller.seconds:.1f}x")
        print(f"  deleting the middle link: {cut:.2f} s, {cut / build.seconds:.2f}x the build")

    def chains(self) -> None:
        self.chain(inputs.transitive_chain, 2000, inputs.node("p"))
        self.chain(inputs.same_as_chain, 1000, inputs.SAME_AS)

    def ontologies(self) -> None:
        for folder in self.options.ontology:
            data = self.folder / f"{folder.name}.nt"
            run(self.entail("materialize", *folder.iterdir(), "-q", "--profile=none", "-o", data))
            self.beside_sparq(folder.name, data, ["--profile", "owl-rl", "--quiet"], "owl")

    def class_chain(self) -> None:
        rules, depths = self.file("rdfs9.dlog", [inputs.RDFS9]), [10_000, 20_000, 40_000]
        files = [self.file(f"chain-{depth}.nt", inputs.class_chain(depth)) for depth in depths]
        jobs = [partial(self.materialize, file, "--rules", rules) for file in files]
        print("class chain with one instance, rdfs9 alone")
        for depth, usage in zip(depths, interleave(self.options.rounds, *jobs), strict=True):
            print(f"  depth {depth}: {usage}")

    def jena(self) -> None:
        data = self.lubm(self.options.universities)
        files = [self.file(f"core-{it}.rules", inputs.jena_core(it)) for it in (False, True)]
        jobs = [partial(self.materialize, data, "--rules", file) for file in files]
        built_in = partial(self.materialize, data, "--profile", "rdfs-core")
        profile, *as_jena = interleave(self.options.rounds, built_in, *jobs)
        print(f"{data.stem}, the core rules as a Jena file\n  built in: {profile}")
        for order, usage in zip(["schema first", "schema last"], as_jena, strict=True):
            print(f"  {order}: {usage}, {usage.seconds / profile.seconds:.2f}x the time")

    def flood(self) -> None:
        data = self.lubm(self.options.universities)
        pipe = 'in=$1 out=$2; shift 2; cat "$in" | "$@" > "$out"'
        commands = [self.entail(it, "--profile", "rdfs-core") for it in ("materialize", "stream")]
        jobs = [partial(run, ["sh", "-c", pipe, "sh", data, self.output, *it]) for it in commands]
        batch, flood = interleave(self.options.rounds, *jobs)
        print(f"{data.stem} on stdin, rdfs-core\n  materialize: {batch}")
        print(f"  stream: {flood}, {batch.seconds / flood.seconds:.2f}x the speed")

    def churn(self) -> None:
        schema = self.file(
            "schema.nt", [f"{inputs.node('p')} {inputs.DOMAIN} {inputs.node('C')} ."]
        )
        print("fresh triples added and deleted again, 1,000 a commit")
        for profile in ("rdfs", "owl-rl"):
            with stream(self.entail("stream", schema, "--profile", profile)) as live:
                for done in range(1000, 1_000_001, 1000):
                    for op in "AD":
                        live.commit(*(f"{op} {triple}" for triple in inputs.churn(done, 1000)))
                    if done in (250_000, 1_000_000):
                        print(f"  {profile}, after {done}: peak {live.peak_mebibytes():.1f} MiB")


CASES = {
    "rdfs-core": Bench.rdfs_core,
    "owl-rl": Bench.owl_rl,
    "class-chain": Bench.class_chain,
    "chains": Bench.chains,
    "ontologies": Bench.ontologies,
    "jena": Bench.jena,
    "flood": Bench.flood,
    "churn": Bench.churn,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", action="append", choices=CASES, help="default: all")
    parser.add_argument("--lubm", required=True, help="a program that prints N universities")
    parser.add_argument("--universities", type=int, default=32)
    parser.add_argument(
        "--ontology", type=Path, action="append", default=[], help="a folder of files"
    )
    parser.add_argument("--entail", default="target/release/entail")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for case in options.case or CASES:
            CASES[case](Bench(options, Path(folder)))


if __name__ == "__main__":
    main()
