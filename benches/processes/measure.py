"""Times whole processes, and commits sent to a live `entail stream`."""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Usage:
    seconds: float
    mebibytes: float
    stderr: str

    def cells(self) -> list[str]:
        return [f"{self.seconds:.2f} s", f"{self.mebibytes:,.0f} MiB"]

    def __str__(self) -> str:
        return ", ".join(self.cells())


def run(command: Command, timeout: float | None = None, statuses: Sequence[int] = (0,)) -> Usage:
    # A direct child's peak memory would include this process's own, from before the exec.
    with tempfile.NamedTemporaryFile("r") as kibibytes:
        timed: Command = ["time", "--quiet", "--format=%M", f"--output={kibibytes.name}", *command]
        start = time.perf_counter()
        nothing, pipe = subprocess.DEVNULL, subprocess.PIPE
        with subprocess.Popen(
            timed, stdin=nothing, stdout=nothing, stderr=pipe, text=True, process_group=0
        ) as child:
            try:
                stderr = child.communicate(timeout=timeout)[1]
            except BaseException:
                os.killpg(child.pid, signal.SIGKILL)
                raise
        seconds = time.perf_counter() - start
        if child.returncode not in statuses:
            print(stderr[-2000:], file=sys.stderr)
            raise subprocess.CalledProcessError(child.returncode, command)
        return Usage(seconds, int(kibibytes.read()) / 1024, stderr)


def interleave(rounds: int, *jobs: Callable[[], Usage]) -> list[Usage]:
    """The median of each job. Taking turns spreads the machine's noise over all of them."""
    by_round = [[job() for job in jobs] for _ in range(rounds)]
    return [
        Usage(
            statistics.median(usage.seconds for usage in runs),
            statistics.median(usage.mebibytes for usage in runs),
            runs[0].stderr,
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

    def read_block(self) -> None:
        tail = b""
        while not tail.endswith(b"\nTC .\n"):
            data = os.read(self.output, 1 << 16)
            if not data:
                raise EOFError("the stream ended in the middle of a block")
            tail = tail[-6:] + data[-6:]

    def commit(self, keyword: str, triples: Iterable[str]) -> float:
        """The seconds from sending a transaction to having all of its answer."""
        rows = "".join(f"{keyword} {triple}\n" for triple in triples)
        text = memoryview(f"TX .\n{rows}TC .\n".encode())
        start = time.perf_counter()
        while text:
            text = text[os.write(self.input, text) :]
        self.read_block()
        return time.perf_counter() - start


@contextmanager
def stream(command: Command, stderr: int | None = None) -> Iterator[Stream]:
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=stderr) as child:
        started = Stream(child)
        started.read_block()
        yield started
