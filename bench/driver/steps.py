"""What workloads are made of: runs of respload and redis-benchmark, and single commands."""

import json
import random
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

from .failure import Unsupported, failure_from
from .server import Server
from .settings import BUILD, Settings

# Patterns for respload. Keys and values have 16 bytes, and fields have 10.
KEY = "key:0000{key}"
FIELD = "f:{field}"
VALUE = "{value:16}"
ANY_INTEGER = ":"
ANY_BULK = "$"

_TOOL_TIMEOUT_SECONDS = 300


@dataclass(frozen=True)
class Result:
    """The figures of one run, under the names that respload prints."""

    requests: int
    requests_per_s: float
    server_cpu_ns: float
    latency_us: dict[str, float] = field(default_factory=dict)
    probe_latency_us: dict[str, float] = field(default_factory=dict)
    series_s_us: list[list[float]] = field(default_factory=list)


class Step(Protocol):
    """Does something to a server."""

    def run(self, server: Server, settings: Settings, /) -> object: ...


class Timed(Protocol):
    """Puts requests to a server, and says what they cost."""

    def run(self, server: Server, settings: Settings, /) -> Result: ...


def timed(server: Server, send: Callable[[], int]) -> Result:
    """`send` returns how many requests it made."""
    cpu_before, start = server.cpu_ns(), time.monotonic()
    requests = send()
    elapsed, cpu = time.monotonic() - start, server.cpu_ns() - cpu_before
    return Result(requests, requests / elapsed, cpu / requests)


@dataclass(frozen=True)
class Items:
    """What a load draws from: each field of each key."""

    keys: int = 1
    fields: int = 1
    first_key: int = 0

    def scaled(self, settings: Settings) -> "Items":
        """Only the larger side changes, so that small collections keep their size."""
        if self.fields > self.keys:
            return replace(self, fields=settings.scaled(self.fields))
        return replace(self, keys=settings.scaled(self.keys))


@dataclass(frozen=True)
class Load:
    """A run of respload. Without `requests`, a sequential one visits each item once and others are timed."""

    request: str
    reply: str
    items: Items = Items()
    order: Literal["sequential", "random", "skewed"] = "random"
    connections: int = 50
    depth: int = 16
    requests: int | None = None
    series_ms: int | None = None
    probe_us: int | None = None
    probe_after_ms: int | None = None
    setup: str | None = None
    """What each connection sends first."""
    tls: str | None = None
    """The server's certificate, to connect to its `tls-port`."""

    def run(self, server: Server, settings: Settings) -> Result:
        items = self.items.scaled(settings)
        options = {
            "port": _tls_port(server) if self.tls else server.port, "tls": self.tls, "setup": self.setup,
            "pid": server.pid, "request": self.request, "reply": self.reply,
            "keys": items.keys, "fields": items.fields, "first_key": items.first_key, "order": self.order,
            "connections": self.connections, "depth": self.depth,
            "series_ms": self.series_ms, "probe_us": self.probe_us, "probe_after_ms": self.probe_after_ms,
            # A short run that repeated the keys of the one before would find them in the processor's cache.
            "seed": random.getrandbits(64),
        }
        if self.requests is not None:
            options["requests"] = settings.scaled(self.requests)
        elif self.order == "sequential":
            options["requests"] = items.keys * items.fields
        else:
            options["duration_ms"] = max(1, round(settings.seconds * 1000))
        arguments = [f"{name}={value}" for name, value in options.items() if value is not None]
        return Result(**json.loads(run_tool(str(BUILD / "respload"), *arguments)))


def _tls_port(server: Server) -> str:
    reply = server.call("CONFIG", "GET", "tls-port")
    if not isinstance(reply, list) or not reply:
        raise Unsupported("the server has no TLS")
    return str(reply[1])


def key_of(size: int) -> str:
    """The pattern of keys that differ only in their last 8 bytes."""
    return ("tenant:eu-west:session:" * size)[:size - 8] + "{key}"


def sweep(request: str, reply: str, items: Items) -> Load:
    """One request for each item, as fast as they will go."""
    return Load(request, reply, items, order="sequential", connections=4, depth=128)


def set_strings(items: Items) -> Load:
    return sweep(f"SET {KEY} {VALUE}", "+OK", items)


def get_strings(items: Items) -> Load:
    """Checks what `set_strings` stored."""
    return sweep(f"GET {KEY}", VALUE, items)


@dataclass(frozen=True)
class StockBenchmark:
    """A run of redis-benchmark -P 64. The tool is slower than a fast server, so only the CPU time counts."""

    arguments: str
    requests: int

    def run(self, server: Server, settings: Settings) -> Result:
        depth = 64
        requests = depth * settings.scaled(self.requests // depth)

        def send() -> int:
            run_tool("redis-benchmark", "-h", "127.0.0.1", "-p", str(server.port), "-q", "-P", str(depth),
                     "-n", str(requests), *self.arguments.split())
            return requests

        return timed(server, send)


@dataclass(frozen=True)
class Command:
    words: tuple[str, ...]

    def run(self, server: Server, _: Settings) -> None:
        server.call(*self.words)


FLUSH = Command(("FLUSHALL", "SYNC"))


def run_tool(*command: str, stdin: str = "") -> str:
    """Returns what the program prints, or raises its complaint."""
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, errors="replace",
                          timeout=_TOOL_TIMEOUT_SECONDS)
    if done.returncode != 0:
        complaint = done.stderr.strip() or f"{command[0]} ended with status {done.returncode}"
        raise failure_from(complaint.splitlines()[-1])
    return done.stdout
