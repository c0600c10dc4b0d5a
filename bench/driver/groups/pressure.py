"""Memory after deletes and under churn, and eviction."""

import math
import time
from dataclasses import replace

from ..client import encode
from ..figure import TIMES, Figure, Level, Unit
from ..server import Server
from ..session import Session
from ..settings import Settings
from ..steps import ANY_INTEGER, KEY, Items, Load, sweep
from ..workload import AHEAD, Findings, Throughput, settled_resident_bytes

MILLION = Items(1_000_000)
REST_SECONDS = 20
CHURN_KEYS = Items(500_000)
CHURN_SIZES = (40, 300, 90, 600, 20, 150)
"""The first fills the keys. Each of the others overwrites as many, drawn at random."""

# SETNX uses a key that is there, and fills in one that is not.
CACHE_ASIDE = Load(f"SETNX {KEY} {{value:100}}", ANY_INTEGER, Items(4_000_000), "skewed", depth=64,
                   requests=2_000_000)
CACHE_BYTES = 32 << 20

_LEAST_CACHE_BYTES = 4 << 20
"""An empty server and its clients take a few MB."""


def run(session: Session) -> Findings:
    return Findings([
        *_memory_held(session),
        *(figure for policy in ("allkeys-lru", "allkeys-lfu") for figure in _full_cache(session, policy)),
    ])


def _memory_held(session: Session) -> list[Figure]:
    """Two workloads that share one rest."""
    settings = session.settings
    full: dict[Server, int] = {}
    empty: dict[Server, int] = {}

    def fill_and_thin_out(server: Server) -> None:
        keys = sweep(f"SET {KEY} {{value:200}}", "+OK", MILLION).run(server, settings).requests
        full[server] = settled_resident_bytes(server)
        with server.connect() as client:
            for first in range(0, keys, 1000):
                doomed = [KEY.format(key=f"{i:08}") for i in range(first, min(first + 1000, keys)) if i % 5]
                client.pipeline([encode("DEL", *doomed)])

    def over_payload(server: Server) -> float:
        return (server.resident_bytes() - empty[server]) / _payload_after_churn(settings)

    def churn(server: Server) -> float:
        before = server.resident_bytes()
        for number, size in enumerate(CHURN_SIZES):
            replace(sweep(f"SET {KEY} {{value:{size}}}", "+OK", CHURN_KEYS), requests=CHURN_KEYS.keys,
                    order="random" if number else "sequential").run(server, settings)
        empty[server] = before
        return over_payload(server)

    with session.fleet() as thinned, session.fleet() as churned:
        session.paired("deleting", thinned, fill_and_thin_out, rounds=1)
        at_once = session.paired("churn", churned, churn, rounds=1)
        time.sleep(REST_SECONDS)
        held = session.paired("resting", thinned, lambda server: server.resident_bytes() / full[server], 1)
        rested = session.paired("resting", churned, over_payload, rounds=1)
    return [
        Figure(f"Memory {REST_SECONDS} s after 4 of every 5 keys are deleted, over before", TIMES, held,
               Level(0.35)),
        Figure("Memory after churn, over the bytes of keys and values", TIMES, at_once, AHEAD),
        Figure(f"The same {REST_SECONDS} s later", TIMES, rested, AHEAD),
    ]


def _payload_after_churn(settings: Settings) -> float:
    """As many random draws as there are keys miss one key in e."""
    value_bytes = float(CHURN_SIZES[0])
    for size in CHURN_SIZES[1:]:
        value_bytes = size + (value_bytes - size) / math.e
    return settings.scaled(CHURN_KEYS.keys) * (len(KEY.format(key="0" * 8)) + value_bytes)


def _full_cache(session: Session, policy: str) -> list[Figure]:
    def hit_rate(server: Server) -> float:
        before = _keys_ever_added(server)
        requests = CACHE_ASIDE.run(server, session.settings).requests
        return 100 * (1 - (_keys_ever_added(server) - before) / requests)

    limit = str(max(session.settings.scaled(CACHE_BYTES), _LEAST_CACHE_BYTES))
    with session.fleet(flags=("--maxmemory", limit, "--maxmemory-policy", policy)) as fleet:
        session.prepare("warming up", fleet, CACHE_ASIDE)
        hits = session.paired(f"hit rate, {policy}", fleet, hit_rate, rounds=1)
        churn = replace(CACHE_ASIDE, request=f"SET {KEY} {{value:100}}", reply="+OK", order="random",
                        depth=16, requests=None)
        return [Figure(f"Hit rate, `{policy}`", Unit("%", more_is_better=True, decimals=1), hits, AHEAD),
                Throughput(f"SET at depth 16 into a full cache, `{policy}`", churn).measure(session, fleet)]


def _keys_ever_added(server: Server) -> int:
    return int(server.info()["evicted_keys"]) + int(str(server.call("DBSIZE")))
