"""What all cases share: the options, a folder, the data and the command."""

import argparse
import re
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from random import Random

import shapes
import universities
from measure import Command, Usage, run

PROFILES: dict[str, list[str | Path]] = {
    "rdfs-core": ["--profile", "rdfs-core"],
    "owl-rl": ["--profile", "owl-rl", "--hide-trivial"],
}


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder
        self.rounds: int = options.rounds
        self.output = folder / "closure.nt"
        # By input and peer, how many times as fast entail was. Nothing, if the peer did not end.
        self.speeds: dict[str, dict[str, float | None]] = {}

    def file(self, name: str, lines: Iterable[str]) -> Path:
        with (self.folder / name).open("w") as file:
            file.writelines(f"{line}\n" for line in lines)
        return self.folder / name

    def universities(self, count: int | None = None) -> Path:
        """From --generator, if there is one."""
        count = count or self.options.universities
        if not self.options.generator:
            return self.own_universities(count)
        path = self.folder / f"given-{count}.nt"
        if not path.exists():
            with path.open("wb") as file:
                subprocess.run([self.options.generator, str(count)], stdout=file, check=True)
        return path

    def own_universities(self, count: int) -> Path:
        path = self.folder / f"universities-{count}.nt"
        lines = universities.generate(count, self.options.seed)
        return path if path.exists() else self.file(path.name, lines)

    def universities_as_turtle(self) -> Path:
        """Grouped by subject, with a prefix for the namespace of each property."""
        path, data = self.folder / "universities.ttl", self.universities()
        with data.open() as file:
            spaces = {re.split("(?<=#)", line.split()[1])[0] for line in islice(file, 10_000)}
        declared = (f"@prefix p{n}: {it}> ." for n, it in enumerate(sorted(spaces)) if "#" in it)
        prefixes = self.file("prefixes.ttl", declared)
        run(self.entail("materialize", prefixes, data, "--profile", "none", "-q", "-o", path))
        return path

    def shape(self, name: str, factor: int = 1) -> Path:
        """From --shapes, if that is given. Its size goes with that of the universities."""
        scale, seed = factor * self.options.universities / 32, self.options.seed
        path = self.folder / f"{name}-{factor}.nt"
        if not path.exists() and self.options.shapes:
            with path.open("wb") as file:
                subprocess.run([self.options.shapes, name, str(scale)], stdout=file, check=True)
        elif not path.exists():
            self.file(path.name, shapes.GENERATORS[name](scale, Random(seed)))
        return path

    def workloads(self, factor: int = 1) -> Iterator[tuple[str, Path, list[str | Path]]]:
        """The universities under each profile, then each shape."""
        for name, options in PROFILES.items():
            data = self.universities(factor * self.options.universities)
            yield f"universities, {name}", data, options
        for name in shapes.GENERATORS:
            yield name, self.shape(name, factor), PROFILES["owl-rl"]

    def entail(self, command: str, *arguments: str | Path, workers: int | None = None) -> Command:
        count = str(workers or self.options.workers)
        return [self.options.entail, command, "--workers", count, *arguments]

    def load(self, stream: Command) -> Usage:
        self.output.unlink(missing_ok=True)
        return run([*stream, "-o", self.output])

    def materialize(self, *arguments: str | Path, workers: int | None = None) -> Usage:
        self.output.unlink(missing_ok=True)
        return run(self.entail("materialize", *arguments, "-q", "-o", self.output, workers=workers))


def count_lines(path: Path) -> int:
    with path.open("rb") as file:
        return sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 22), b""))


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(columns)
    row(["---"] * len(columns))


def row(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
