"""Deleting, expiring and evicting in bulk."""

import time
from collections.abc import Callable
from dataclasses import replace

from ..client import encode
from ..figure import MILLISECONDS, TIMES, Figure, Level, Unit
from ..server import Server
from ..session import Session, best
from ..settings import Settings
from ..steps import ANY_INTEGER, FIELD, KEY, VALUE, Items, Load, sweep
from ..waiting import longest_wait_us
from ..workload import AHEAD, Findings, Throughput, settled_resident_bytes

BIG_SET = sweep(f"SADD big {FIELD}", ":1", Items(fields=3_000_000))
SHORT_WAIT = Level(10_000)
MILLION = Items(1_000_000)
REST_SECONDS = 20

# SETNX uses a key that is there, and fills in one that is not.
CACHE_ASIDE = Load(f"SETNX {KEY} {{value:100}}", ANY_INTEGER, Items(4_000_000), "skewed", depth=64,
                   requests=2_000_000)
CACHE_BYTES = 32 << 20


def run(session: Session) -> Findings:
    settings = session.settings

    def wait(what: str, measure: Callable[[Server, Settings], float]) -> Figure:
        waits = session.afresh(what, lambda server: measure(server, settings), settings.best_of)
        return Figure(f"Another client's longest wait while {what}", MILLISECONDS, best(waits), SHORT_WAIT)

    return Findings([
        wait("a set of 3M members is deleted", _big_delete),
        wait("1M keys expire at once", _mass_expiry),
        _memory_returned(session),
        *(figure for policy in ("allkeys-lru", "allkeys-lfu") for figure in _full_cache(session, policy)),
    ])


def _big_delete(server: Server, settings: Settings) -> float:
    BIG_SET.run(server, settings)
    with server.connect() as client:
        return longest_wait_us(server, lambda: client.send("DEL", "big"),
                               lambda info: "db0" not in info and info["lazyfree_pending_objects"] == "0")


def _mass_expiry(server: Server, settings: Settings) -> float:
    loading_seconds = 1 + 4 * settings.scale
    due = time.time() + loading_seconds
    sweep(f"SET {KEY} {VALUE} PXAT {int(due * 1000)}", "+OK", MILLION).run(server, settings)
    return longest_wait_us(server, lambda: time.sleep(max(0, due - time.time() - 0.05)),
                           lambda info: "db0" not in info)


def _memory_returned(session: Session) -> Figure:
    label = f"Resident memory {REST_SECONDS} s after 4 of every 5 keys are deleted, over before"
    full: dict[int, int] = {}

    def fill_and_thin_out(server: Server) -> None:
        keys = sweep(f"SET {KEY} {{value:200}}", "+OK", MILLION).run(server, session.settings).requests
        full[server.pid] = settled_resident_bytes(server)
        with server.connect() as client:
            for first in range(0, keys, 1000):
                doomed = [KEY.format(key=f"{i:08}") for i in range(first, min(first + 1000, keys)) if i % 5]
                client.pipeline([encode("DEL", *doomed)])

    with session.fleet() as fleet:
        session.paired(label, fleet, fill_and_thin_out, rounds=1)
        time.sleep(REST_SECONDS)
        held = session.paired(label, fleet, lambda server: server.resident_bytes() / full[server.pid], 1)
    return Figure(label, TIMES, held, Level(0.35))


def _full_cache(session: Session, policy: str) -> list[Figure]:
    def hit_rate(server: Server) -> float:
        before = _keys_ever_added(server)
        requests = CACHE_ASIDE.run(server, session.settings).requests
        return 100 * (1 - (_keys_ever_added(server) - before) / requests)

    limit = str(session.settings.scaled(CACHE_BYTES))
    with session.fleet(flags=("--maxmemory", limit, "--maxmemory-policy", policy)) as fleet:
        session.prepare("warming up", fleet, CACHE_ASIDE)
        hits = session.paired(f"hit rate, {policy}", fleet, hit_rate, rounds=1)
        churn = replace(CACHE_ASIDE, request=f"SET {KEY} {{value:100}}", reply="+OK", order="random",
                        depth=16, requests=None)
        return [Figure(f"Hit rate, `{policy}`", Unit("%", more_is_better=True, decimals=1), hits, AHEAD),
                Throughput(f"SET at depth 16 into a full cache, `{policy}`", churn).measure(session, fleet)]


def _keys_ever_added(server: Server) -> int:
    return int(server.info()["evicted_keys"]) + int(str(server.call("DBSIZE")))
