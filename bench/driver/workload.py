"""The kinds of row that groups are declared in, and how each is measured."""

import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from .figure import BYTES, NANOSECONDS, THROUGHPUT, Figure, Lead, Level
from .plot import Plot
from .server import Server
from .session import Fleet, Session, each
from .settings import Settings
from .steps import Load, Step, Timed

AHEAD = Lead(1)


@dataclass(frozen=True)
class Findings:
    """What a group reports."""

    figures: Sequence[Figure] = ()
    plot: Plot | None = None
    table: str = ""
    """One that the group lays out itself."""


@dataclass(frozen=True)
class Throughput:
    """Requests a second, on the data that the servers hold."""

    label: str
    load: Load
    target: Lead | None = AHEAD

    def measure(self, session: Session, fleet: Fleet, settings: Settings | None = None) -> Figure:
        chosen = settings or session.settings
        results = session.paired(self.label, fleet, lambda server: self.load.run(server, chosen),
                                 chosen.rounds)
        return Figure(self.label, THROUGHPUT, each(results, lambda result: result.requests_per_s),
                      self.target, cpu_ns=each(results, lambda result: result.server_cpu_ns))


@dataclass(frozen=True)
class CpuCost:
    """The server's CPU time a request."""

    label: str
    load: Timed
    before: Sequence[Step] = ()
    """What sets the data up for each run."""
    target: Lead = AHEAD

    def measure(self, session: Session, fleet: Fleet, settings: Settings | None = None) -> Figure:
        chosen = settings or session.settings

        def run(server: Server) -> float:
            for step in self.before:
                step.run(server, chosen)
            return self.load.run(server, chosen).server_cpu_ns

        return Figure(self.label, NANOSECONDS, session.paired(self.label, fleet, run, chosen.rounds),
                      self.target)


@dataclass(frozen=True)
class Footprint:
    """How much a new server's resident memory grows for each request of a load."""

    label: str
    load: Load
    target: Lead | Level = AHEAD
    detail: bool = False
    payload: int = 0
    """Bytes a request that do not count."""

    def measure(self, session: Session) -> Figure:
        def run(server: Server) -> Future[float]:
            empty = server.resident_bytes()
            requests = self.load.run(server, session.settings).requests
            # The next server is loaded while this one settles.
            return pool.submit(lambda: (settled_resident_bytes(server) - empty) / requests - self.payload)

        with session.fleet() as fleet, ThreadPoolExecutor() as pool:
            growth = session.paired(self.label, fleet, run, rounds=1)
        return Figure(self.label, BYTES, each(growth, Future.result), self.target, detail=self.detail)


def settled_resident_bytes(server: Server) -> int:
    """Gives the server a moment to tidy up after a load."""
    time.sleep(1.5)
    return server.resident_bytes()
