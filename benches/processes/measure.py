"""Times whole processes, and commits sent to a live `entail stream`."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Usage:
    seconds: float
    mebibytes: float
    stdout: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.mebibytes:.0f} MiB"


def run(command: Command) -> Usage:
    # A direct child's peak memory would include this process's own, from before the exec.
    with tempfile.NamedTemporaryFile("r") as kibibytes:
        timed: Command = ["time", "--format=%M", f"--output={kibibytes.name}", *command]
        start = time.perf_counter()
        stdout = subprocess.check_output(timed, text=True)
        return Usage(time.perf_counter() - start, int(kibibytes.read()) / 1024, stdout)


def interleave(rounds: int, *jobs: Callable[[], Usage]) -> list[Usage]:
    """The median of each job. Taking turns spreads the machine's noise over all of them."""
    by_round = [[job() for job in jobs] for _ in range(rounds)]
    return [
        Usage(
            statistics.median(usage.seconds for usage in runs),
            statistics.median(usage.mebibytes for usage in runs),
            runs[0].stdout,
        )
        for runs in zip(*by_round, strict=True)
    ]


class Stream:
    def __init__(self, child: "subprocess.Popen[bytes]") -> None:
        assert child.stdin is not None and child.stdout is not None
        self.input, self.output = child.stdin.fileno(), child.stdout.fileno()
        self.pid = child.pid

    def peak_mebibytes(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024

    def read_block(self) -> int:
        """Returns the number of rows between TX and TC."""
        lines, tail = 0, b""
        while not tail.endswith(b"\nTC .\n"):
            data = os.read(self.output, 1 << 16)
            if not data:
                raise EOFError("the stream ended in the middle of a block")
            lines += data.count(b"\n")
            tail = tail[-6:] + data[-6:]
        return lines - 2

    def commit(self, *rows: str) -> float:
        """The seconds from sending a transaction to having all of its answer."""
        text = "".join(f"{row}\n" for row in ("TX .", *rows, "TC .")).encode()
        start = time.perf_counter()
        while text:
            text = text[os.write(self.input, text) :]
        if self.read_block() == 0:
            raise ValueError(f"this commit changed nothing, so its time says nothing: {rows[0]}")
        return time.perf_counter() - start


@contextmanager
def stream(command: Command) -> Iterator[Stream]:
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        started = Stream(child)
        started.read_block()
        yield started
