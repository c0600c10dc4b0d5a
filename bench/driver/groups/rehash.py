"""GET and SET at depth 64 while the keyspace's table doubles, against the same at rest.

Both Dictum and Redis start to double when the number of keys passes a power of two. The timed runs are
short enough to fit into the rehash of either. Active rehashing is off, so that only requests move buckets.
"""

import statistics
from dataclasses import dataclass

from ..failure import Failure, Unsupported
from ..figure import THROUGHPUT, Figure, Level, Unit
from ..server import Server
from ..session import Session, each
from ..settings import Settings
from ..steps import KEY, VALUE, Items, Load, get_strings, set_strings
from ..workload import Findings

KEYS = 4_194_304
TARGET = Level(80)

_REQUESTS = {"GET": (f"GET {KEY}", VALUE), "SET": (f"SET {KEY} {VALUE}", "+OK")}
_MOST_PASSES = 8
_PERCENT = Unit("%", more_is_better=True)


@dataclass(frozen=True)
class _Rates:
    at_rest: float
    """The mean of before and after, since a table that is rehashing is part the one and part the other."""
    rehashing: float


def run(session: Session) -> Findings:
    keys = 1 << (max(session.settings.scaled(KEYS), 1024).bit_length() - 1)
    contenders = [contender.with_flags("--activerehashing", "no", "--enable-debug-command", "yes")
                  for contender in session.contenders]
    rates = session.afresh("Before, during and after a rehash",
                           lambda server: _measure(server, keys, session.settings.unscaled()),
                           contenders=contenders)

    def figures(name: str) -> list[Figure]:
        return [
            Figure(f"{name} at depth 64, at rest", THROUGHPUT, each(rates, lambda r: r[name].at_rest)),
            Figure(f"{name} at depth 64, rehashing", THROUGHPUT, each(rates, lambda r: r[name].rehashing)),
            Figure(f"{name}, rehashing over at rest", _PERCENT,
                   each(rates, lambda r: 100 * r[name].rehashing / r[name].at_rest), TARGET),
        ]

    return Findings([figure for name in _REQUESTS for figure in figures(name)])


def _measure(server: Server, keys: int, settings: Settings) -> dict[str, _Rates]:
    def rates(rehashing: bool) -> list[float]:
        results = [Load(request, reply, Items(keys), depth=64, requests=keys // 8).run(server, settings)
                   for request, reply in _REQUESTS.values()]
        if _is_rehashing(server) != rehashing:
            raise Failure(f"after the timed runs, a rehash was {'not ' * rehashing}under way")
        return [result.requests_per_s for result in results]

    set_strings(Items(keys)).run(server, settings)
    rates(rehashing=False)  # The first run after loading also pays for the connections' buffers.
    before = rates(rehashing=False)
    set_strings(Items(1, first_key=keys)).run(server, settings)
    during = rates(rehashing=True)
    for _ in range(_MOST_PASSES):
        if _is_rehashing(server):
            get_strings(Items(keys)).run(server, settings)
    after = rates(rehashing=False)
    return {name: _Rates(statistics.mean([before[i], after[i]]), during[i])
            for i, name in enumerate(_REQUESTS)}


def _is_rehashing(server: Server) -> bool:
    if (count := server.info().get("dicts_rehashing")) is not None:
        return count != "0"
    statistics_text = str(server.call("DEBUG", "HTSTATS", 0))
    if "Hash table 0" not in statistics_text:
        raise Unsupported("the server does not say whether it is rehashing")
    return "Hash table 1" in statistics_text
