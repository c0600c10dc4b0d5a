"""GET at depth 64 while the keyspace's table doubles, against the same at rest.

Both Dictum and Redis start to double when the number of keys passes a power of two, and move about a bucket
for each request. Dictum's buckets hold 8 keys, so its rehash lasts an eighth as many requests as there are
keys, and a run has to fit into that. Active rehashing is off, so that only the requests move buckets.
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

_KEYS_A_BUCKET = 8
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
    rates = session.afresh("GET before, during and after a rehash",
                           lambda server: _measure(server, keys, session.settings.unscaled()),
                           contenders=contenders)
    return Findings([
        Figure("GET at depth 64, at rest", THROUGHPUT, each(rates, lambda r: r.at_rest)),
        Figure("GET at depth 64, rehashing", THROUGHPUT, each(rates, lambda r: r.rehashing)),
        Figure("Rehashing over at rest", _PERCENT, each(rates, lambda r: 100 * r.rehashing / r.at_rest),
               TARGET),
    ])


def _measure(server: Server, keys: int, settings: Settings) -> _Rates:
    window = Load(f"GET {KEY}", VALUE, Items(keys), depth=64, requests=keys // _KEYS_A_BUCKET * 3 // 4)

    def rate(rehashing: bool) -> float:
        result = window.run(server, settings)
        if _is_rehashing(server) != rehashing:
            raise Failure(f"after {result.requests} requests, a rehash was {'not ' * rehashing}under way")
        return result.requests_per_s

    set_strings(Items(keys)).run(server, settings)
    window.run(server, settings)  # The first run after loading also pays for the connections' buffers.
    before = rate(rehashing=False)
    set_strings(Items(1, first_key=keys)).run(server, settings)
    during = rate(rehashing=True)
    get_strings(Items(keys)).run(server, settings)
    return _Rates(statistics.mean([before, rate(rehashing=False)]), during)


def _is_rehashing(server: Server) -> bool:
    if (count := server.info().get("dicts_rehashing")) is not None:
        return count != "0"
    statistics_text = str(server.call("DEBUG", "HTSTATS", 0))
    if "Hash table 0" not in statistics_text:
        raise Unsupported("the server does not say whether it is rehashing")
    return "Hash table 1" in statistics_text
