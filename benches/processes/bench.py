"""What all cases share: the options, a folder, the data and the command."""

import argparse
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path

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

    def entail(self, command: str, *arguments: str | Path, workers: int | None = None) -> Command:
        count = str(workers or self.options.workers)
        return [self.options.entail, command, "--workers", count, *arguments]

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
