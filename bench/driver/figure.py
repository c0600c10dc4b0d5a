"""A row of a table: what was measured, how it compares with the peers, and what it should be."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field

from .server import DICTUM, PEERS
from .session import Samples


@dataclass(frozen=True)
class Unit:
    suffix: str
    more_is_better: bool = False
    divisor: float = 1
    decimals: int = 0

    def format(self, value: float) -> str:
        return f"{value / self.divisor:z,.{self.decimals}f}{self.suffix}"


THROUGHPUT = Unit("k/s", more_is_better=True, divisor=1000)
NANOSECONDS = Unit(" ns")
MICROSECONDS = Unit(" µs")
MILLISECONDS = Unit(" ms", divisor=1000, decimals=2)
"""Of samples in microseconds."""
SECONDS = Unit(" s", decimals=2)
TIMES = Unit("×", decimals=2)
BYTES = Unit(" B", decimals=1)

CLEARLY_AHEAD = 1.1
"""A smaller lead may be noise: a server that is measured against itself gets up to 1.08."""


@dataclass(frozen=True)
class Lead:
    """The target of being at least this many times better than the better peer."""

    bound: float


@dataclass(frozen=True)
class Level:
    """The target of reaching this value, or a better one."""

    bound: float


@dataclass(frozen=True)
class Figure:
    label: str
    unit: Unit
    samples: Samples[float]
    target: Lead | Level | None = None
    cpu_ns: Samples[float] = field(default_factory=dict)
    """The server's CPU time a request. Beside a throughput, it shows whether the server set the pace."""
    detail: bool = False
    """The manual leaves a detail out as long as Dictum is clearly ahead in it."""
    peers_repeated: bool = False
    """Whether another row shows the peers' samples already."""

    def value(self, name: str) -> float | None:
        return median_of(self.samples, name)

    def lead(self, name: str) -> float | None:
        """How many times better the server is than the better peer."""
        leads = [self._lead_over(name, peer) for peer in PEERS]
        return min((lead for lead in leads if lead is not None), default=None)

    def _lead_over(self, name: str, peer: str) -> float | None:
        """The median of the ratios of paired runs."""
        ours, theirs = self.samples.get(name), self.samples.get(peer)
        if not isinstance(ours, list) or not isinstance(theirs, list) or min(ours + theirs) <= 0:
            return None
        pairs = zip(ours, theirs) if self.unit.more_is_better else zip(theirs, ours)
        return statistics.median(a / b for a, b in pairs)

    def met(self) -> bool | None:
        """Whether Dictum meets the target; None if there is no target or nothing to hold against it."""
        value, lead = self.value(DICTUM), self.lead(DICTUM)
        match self.target:
            case Lead(bound) if lead is not None:
                return lead >= bound
            case Level(bound) if value is not None:
                return value >= bound if self.unit.more_is_better else value <= bound
        return None


def mean_lead(figures: Iterable[Figure]) -> float | None:
    """The geometric mean of Dictum's leads."""
    leads = [lead for figure in figures if (lead := figure.lead(DICTUM)) is not None]
    return statistics.geometric_mean(leads) if leads else None


def median_of(samples: Samples[float], name: str) -> float | None:
    taken = samples.get(name)
    return statistics.median(taken) if isinstance(taken, list) else None
