"""Benchmarks `entail serve`: a write over HTTP, a restart, and queries beside pyoxigraph."""

import http.client
import importlib
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from measure import Command


class Server:
    def __init__(self, address: str, start_seconds: float) -> None:
        self.connection = http.client.HTTPConnection(address)
        self.start_seconds = start_seconds
        self.last_used = time.monotonic()

    def request(self, route: str, body: str = "", **headers: str) -> bytes:
        method, path = route.split()
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        # The server closes an idle connection, as while a peer loads. The request then opens one.
        if time.monotonic() - self.last_used > 10:
            self.connection.close()
        self.connection.request(method, path, body.encode(), named)
        response = self.connection.getresponse()
        answer = response.read()
        self.last_used = time.monotonic()
        if response.status != 200:
            raise RuntimeError(f"{route}: {response.status} {answer!r}")
        return answer

    def commit(self, row: str) -> float:
        start = time.perf_counter()
        answer = self.request("PATCH /data", row, accept="application/rdf-patch")
        if answer.count(b"\n") <= 2:
            raise ValueError(f"this commit changed nothing, so its time says nothing: {row}")
        return time.perf_counter() - start

    def edit(self, row: str) -> float:
        """As an editor would, for an answer in JSON. The closure may stay as it is."""
        start = time.perf_counter()
        self.request("PATCH /data", row)
        return time.perf_counter() - start

    def query(self, text: str) -> bytes:
        return self.request(
            "POST /sparql",
            text,
            content_type="application/sparql-query",
            accept="text/tab-separated-values",
        )


@contextmanager
def serve(command: Command) -> Iterator[Server]:
    """Ends the server with SIGKILL, so that the next start is one after a crash."""
    start = time.perf_counter()
    listening: Command = [*command, "--listen", "127.0.0.1:0"]
    with subprocess.Popen(listening, stderr=subprocess.PIPE, text=True) as child:
        assert child.stderr is not None
        try:
            line = next(line for line in child.stderr if "listening on" in line)
            yield Server(line.strip().rpartition("//")[2], time.perf_counter() - start)
        finally:
            child.kill()


def fsync_seconds(path: Path) -> float:
    """Of one page, overwritten in place."""
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT)
    start = time.perf_counter()
    os.write(descriptor, os.urandom(4096))
    os.fsync(descriptor)
    seconds = time.perf_counter() - start
    os.close(descriptor)
    return seconds


def oxigraph(closure: bytes) -> Callable[[str], bytes]:
    """Answers queries from pyoxigraph's in-memory store, in this process."""
    module = importlib.import_module("pyoxigraph")
    store = module.Store()
    store.bulk_load(closure, module.RdfFormat.N_TRIPLES, lenient=True)
    return lambda text: bytes(store.query(text).serialize(format=module.QueryResultsFormat.TSV))


def time_queries(
    queries: Sequence[str], rounds: int, *systems: Callable[[str], bytes]
) -> list[float]:
    """For each system, the sum of the queries' medians. All must give the same rows."""

    def seconds(ask: Callable[[], bytes]) -> float:
        start = time.perf_counter()
        ask()
        return time.perf_counter() - start

    medians = []
    for text in queries:
        first, *others = (sorted(ask(text).splitlines()) for ask in systems)
        if any(rows != first for rows in others):
            raise ValueError(f"the answers differ for {text}")
        by_round = [[seconds(partial(ask, text)) for ask in systems] for _ in range(rounds)]
        medians.append([statistics.median(it) for it in zip(*by_round, strict=True)])
    return [sum(it) for it in zip(*medians, strict=True)]
