"""The kinds of row that groups are declared in, and how each is measured."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

from .figure import BYTES, NANOSECONDS, THROUGHPUT, Figure, Lead, Level
from .plot import Plot
from .server import Server
from .session import Fleet, Session, each
from .settings import Settings
from .steps import Load, Step, StockBenchmark

AHEAD = Lead(1)


@dataclass(frozen=True)
class Findings:
    """What a group reports."""

    figures: Sequence[Figure] = ()
    plot: Plot | None = None
    table: str | None = None
    """In place of figures, from a program that lays out its own."""


@dataclass(frozen=True)
class Throughput:
    """Requests a second, on the data that the servers hold."""

    label: str
    load: Load
    target: Lead | None = AHEAD

    def measure(self, session: Session, fleet: Fleet, settings: Settings | None = None) -> Figure:
        results = session.paired(
            self.label, fleet, lambda server: self.load.run(server, settings or session.settings))
        return Figure(self.label, THROUGHPUT, each(results, lambda result: result.requests_per_s),
                      self.target, cpu_ns=each(results, lambda result: result.server_cpu_ns))


@dataclass(frozen=True)
class CpuCost:
    """The server's CPU time a request."""

    label: str
    load: Load | StockBenchmark
    before: Sequence[Step] = ()
    """What sets the data up for each run."""
    target: Lead = AHEAD

    def measure(self, session: Session, fleet: Fleet) -> Figure:
        def run(server: Server) -> float:
            for step in self.before:
                step.run(server, session.settings)
            return self.load.run(server, session.settings).server_cpu_ns

        return Figure(f"CPU a request: {self.label}", NANOSECONDS, session.paired(self.label, fleet, run),
                      self.target)


@dataclass(frozen=True)
class Footprint:
    """How much a new server's resident memory grows for each request of a load."""

    label: str
    load: Load
    target: Lead | Level = AHEAD

    def measure(self, session: Session) -> Figure:
        def run(server: Server) -> float:
            empty = server.resident_bytes()
            result = self.load.run(server, session.settings)
            return (settled_resident_bytes(server) - empty) / result.requests

        return Figure(self.label, BYTES, session.afresh(self.label, run, rounds=1), self.target)


def settled_resident_bytes(server: Server) -> int:
    """Gives the server a moment to tidy up after a load."""
    time.sleep(1.5)
    return server.resident_bytes()
