"""Whether keys that fall due are removed untouched, and whether RANDOMKEY favours some keys."""

import time
from collections import Counter

from ..client import encode
from ..failure import Failure
from ..figure import Figure, Level, Unit
from ..server import Server
from ..session import Session
from ..settings import Settings
from ..steps import KEY, VALUE, Items, sweep
from ..workload import Findings

LASTING = sweep(f"SET {KEY} {VALUE} EX 3600", "+OK", Items(1_000_000))
DUE = 1_000
FAIRNESS_KEYS = 1_100
DRAWS_A_KEY = 200
FAIRNESS_TARGET = Level(1.15)
"""Uniform draws give 1, with a standard deviation of 0.043."""


def run(session: Session) -> Findings:
    gone = session.afresh("expiry", lambda server: _gone(server, session.settings), rounds=1)
    return Findings([
        Figure("Gone 1 s later, of 1,000 keys that fall due among 1M", Unit("", more_is_better=True), gone,
               Level(DUE)),
        Figure("RANDOMKEY, chi-square over degrees of freedom", Unit("", decimals=2),
               session.afresh("fairness", _chi_square, rounds=1), FAIRNESS_TARGET),
    ])


def _gone(server: Server, settings: Settings) -> float:
    lasting = LASTING.run(server, settings).requests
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
