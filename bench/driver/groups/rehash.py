"""Dictum's GET and SET at depth 64 while the keyspace's table doubles, against the same at rest.

The table starts to double when the number of keys passes a power of two. The timed runs are short enough
to fit into the rehash. Active rehashing is off, so that only requests move buckets.
"""

import statistics
from operator import itemgetter

from ..failure import Failure
from ..figure import Figure, Level, Unit
from ..server import Server
from ..session import Session, each
from ..settings import Settings
from ..steps import KEY, VALUE, Items, Load, get_strings, set_strings

KEYS = 4_194_304
TARGET = Level(80)

_REQUESTS = {"GET": (f"GET {KEY}", VALUE), "SET": (f"SET {KEY} {VALUE}", "+OK")}
_MOST_PASSES = 8
_ROUNDS_FACTOR = 3  # A timed run is so short that one pause of the machine takes a third of it.
_PERCENT = Unit("%", more_is_better=True)


def figures(session: Session) -> list[Figure]:
    settings = session.settings
    keys = 1 << (max(settings.scaled(KEYS), 1024).bit_length() - 1)
    shares = session.afresh("a rehash", lambda server: _percent_kept(server, keys, settings.unscaled()),
                            _ROUNDS_FACTOR * settings.rounds,
                            [session.dictum.with_flags("--activerehashing", "no")])
    return [Figure(f"Throughput of {name} during a rehash, over that at rest", _PERCENT,
                   each(shares, itemgetter(name)), TARGET) for name in _REQUESTS]


def _percent_kept(server: Server, keys: int, settings: Settings) -> dict[str, float]:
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
    # At rest is the mean of before and after, since a table that is rehashing is part each.
    return {name: 100 * during[i] / statistics.mean([before[i], after[i]])
            for i, name in enumerate(_REQUESTS)}


def _is_rehashing(server: Server) -> bool:
    return server.info()["dicts_rehashing"] != "0"
