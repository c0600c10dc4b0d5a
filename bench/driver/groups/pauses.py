"""Work that no request waits for, or that should keep no other client waiting."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..client import encode
from ..failure import Failure
from ..figure import MILLISECONDS, Figure, Level, Unit
from ..server import Server
from ..session import Session, best
from ..settings import Settings
from ..steps import FIELD, FLUSH, KEY, VALUE, Items, Load, Result, get_strings, sweep
from ..waiting import longest_wait_us
from ..workload import AHEAD, Findings

SHORT_WAIT = Level(10_000)
MILLION = 1_000_000
BIG_SET = sweep(f"SADD big {FIELD}", ":1", Items(fields=3 * MILLION))
EXPIRING_KEYS = sweep(f"SET {KEY} {VALUE} PXAT DUE", "+OK", Items(MILLION))
EXPIRING_FIELDS = sweep(f"HSETEX {KEY} PXAT DUE FIELDS 1 {FIELD} {VALUE}", ":1", Items(fields=MILLION))
LASTING = sweep(f"SET {KEY} {VALUE} EX 3600", "+OK", Items(MILLION))
DEEP_PIPELINE = Load(f"GET {KEY}", VALUE, LASTING.items, connections=1, depth=10_000, probe_us=100)
DUE = 1_000
IDLE_CONNECTIONS = 200
IDLE_SECONDS = 3
IDLE_TARGET = Level(0.5)
FAIRNESS_KEYS = 1_100
DRAWS_A_KEY = 200
FAIRNESS_TARGET = Level(1.15)
"""Uniform draws give 1, with a standard deviation of 0.043."""


def run(session: Session) -> Findings:
    settings = session.settings

    def wait(what: str, measure: Callable[[Server, Settings], float], alone: bool = False) -> Figure:
        waits = session.afresh(what, lambda server: measure(server, settings), settings.best_of,
                               [session.dictum] if alone else None)
        return Figure(f"Longest wait while {what}", MILLISECONDS, best(waits), SHORT_WAIT)

    return Findings([
        wait("a set of 3M members is deleted", _big_delete),
        wait("1M keys expire at once", partial(_mass_expiry, EXPIRING_KEYS)),
        wait("1M fields of a hash expire at once", partial(_mass_expiry, EXPIRING_FIELDS), alone=True),
        *_among_lasting_keys(session),
        Figure("RANDOMKEY, chi-square over degrees of freedom", Unit("", decimals=2),
               session.afresh("fairness", _chi_square, rounds=1), FAIRNESS_TARGET),
    ])


def _big_delete(server: Server, settings: Settings) -> float:
    BIG_SET.run(server, settings)
    with server.connect() as client:
        return longest_wait_us(server, lambda: client.send("DEL", "big"),
                               lambda info: "db0" not in info and info["lazyfree_pending_objects"] == "0")


def _mass_expiry(fill: Load, server: Server, settings: Settings) -> float:
    def load_until(when: float) -> Result:
        return replace(fill, request=fill.request.replace("DUE", str(int(when * 1000)))).run(server, settings)

    trial = load_until(time.time() + 3600)
    FLUSH.run(server, settings)
    due = time.time() + 1 + 1.5 * trial.requests / trial.requests_per_s
    load_until(due)
    if time.time() > due:
        raise Failure("the items fell due before they were all loaded")
    return longest_wait_us(server, lambda: time.sleep(max(0, due - time.time() - 0.05)),
                           lambda info: "db0" not in info)


def _among_lasting_keys(session: Session) -> list[Figure]:
    def tail(server: Server) -> float:
        return DEEP_PIPELINE.run(server, session.settings).probe_latency_us["p99"]

    with session.fleet() as fleet:
        session.prepare("loading", fleet, LASTING, get_strings(LASTING.items))
        return [
            Figure("Wait beside a pipeline of 10,000 GETs, p99", MILLISECONDS,
                   session.paired("a deep pipeline", fleet, tail), AHEAD),
            Figure(f"CPU while idle, with 1M keys and {IDLE_CONNECTIONS} connections", Unit("%", decimals=2),
                   session.paired("idling", fleet, _idle_percent, rounds=1), IDLE_TARGET),
            Figure("Gone 1 s later, of 1,000 keys that fall due among 1M", Unit("", more_is_better=True),
                   session.paired("expiry", fleet, partial(_gone, session.settings), rounds=1), Level(DUE)),
        ]


def _idle_percent(server: Server) -> float:
    with server.connections(IDLE_CONNECTIONS):
        cpu_before, start = server.cpu_ns(), time.monotonic_ns()
        time.sleep(IDLE_SECONDS)
        return 100 * (server.cpu_ns() - cpu_before) / (time.monotonic_ns() - start)


def _gone(settings: Settings, server: Server) -> float:
    lasting = settings.scaled(MILLION)
    lifetime_ms = 200
    with server.connect() as client:
        client.pipeline([encode("SET", f"due:{i}", "value", "PX", lifetime_ms) for i in range(DUE)])
        time.sleep(lifetime_ms / 1000 + 1)
        size = client.call("DBSIZE")
    if not isinstance(size, int) or not lasting <= size <= lasting + DUE:
        raise Failure(f"DBSIZE is {size}, with {lasting} keys that are not due")
    return lasting + DUE - size


def _chi_square(server: Server) -> float:
    keys = [f"key:{i}" for i in range(FAIRNESS_KEYS)]
    with server.connect() as client:
        client.pipeline([encode("SET", key, "value") for key in keys])
        batch = [encode("RANDOMKEY")] * len(keys)
        counts = Counter(str(key) for _ in range(DRAWS_A_KEY) for key in client.pipeline(batch))
    if strangers := counts.keys() - set(keys):
        raise Failure(f"RANDOMKEY gave {strangers.pop()}, which is not a key")
    return sum((counts[key] - DRAWS_A_KEY) ** 2 / DRAWS_A_KEY for key in keys) / (len(keys) - 1)
