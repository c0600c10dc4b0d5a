"""Snapshots, loading, and the AOF."""

import time
from dataclasses import dataclass, replace
from functools import partial

from ..failure import Failure
from ..figure import MILLISECONDS, SECONDS, THROUGHPUT, TIMES, Figure, Level
from ..server import Server
from ..session import Session, best, each
from ..settings import Settings
from ..steps import KEY, Command, Items, Load, Result, set_strings, sweep
from ..waiting import longest_wait_us, until
from ..workload import AHEAD, Findings, Throughput
from .pauses import BIG_SET, SHORT_WAIT
from .speed import COMMANDS

AOF_KEYS = Items(2_000_000)

_OVERWRITE = f"SET {KEY} {{value:100}}"
_ROUNDS = 2


@dataclass(frozen=True)
class _Snapshot:
    pause_us: float
    peak_over_before: float
    requests_per_s: float


def run(session: Session) -> Findings:
    settings = session.settings
    rounds = min(settings.rounds, _ROUNDS)
    with session.fleet() as fleet:
        session.prepare("loading", fleet, sweep(_OVERWRITE, "+OK", Items(5_000_000)))
        snapshots = session.paired("BGSAVE", fleet, partial(_under_overwrites, settings), rounds)
        loads = session.paired("restart", fleet, partial(_load_seconds, session), rounds)
    with session.fleet() as fleet:
        session.prepare("loading", fleet, BIG_SET)
        waits = session.paired("a huge collection", fleet, _wait_during_save, settings.best_of)
    return Findings([
        Figure("Pause at the start of BGSAVE", MILLISECONDS, each(snapshots, lambda s: s.pause_us),
               Level(5000)),
        Figure("Peak memory during it, over before", TIMES, each(snapshots, lambda s: s.peak_over_before),
               Level(1.1)),
        Figure("SET at depth 16 during it", THROUGHPUT, each(snapshots, lambda s: s.requests_per_s), AHEAD),
        Figure("Another client's longest wait while a set of 3M is saved", MILLISECONDS, best(waits),
               SHORT_WAIT),
        Figure("Loading 5M keys", SECONDS, loads, AHEAD),
        _with_aof(session),
    ])


def _saved(info: dict[str, str]) -> bool:
    if info["rdb_last_bgsave_status"] != "ok":
        raise Failure("the snapshot failed")
    return info["rdb_bgsave_in_progress"] == "0"


def _under_overwrites(settings: Settings, server: Server) -> _Snapshot:
    runs: list[Result] = []
    copied = 0

    def overwrite() -> None:
        nonlocal copied
        runs.append(Load(_OVERWRITE, "+OK", Items(5_000_000)).run(server, settings))
        copied = max(copied, server.childrens_own_bytes())

    before = server.resident_bytes()
    server.reset_peak()
    with server.connect() as client:
        client.expect("PONG", "PING")
        start = time.monotonic()
        client.expect("Background saving started", "BGSAVE")
        pause = time.monotonic() - start
    until(lambda: _saved(server.info()), overwrite)
    # The last run outlasted the snapshot.
    during = runs[:-1] or runs
    return _Snapshot(pause * 1e6, (server.peak_resident_bytes() + copied) / before,
                     sum(r.requests for r in during) / sum(r.requests / r.requests_per_s for r in during))


def _load_seconds(session: Session, server: Server) -> float:
    start = time.monotonic()
    with session.beside(server, "--dir", server.folder, same_core=True) as restarted:
        seconds = time.monotonic() - start
        if restarted.call("DBSIZE") != server.call("DBSIZE"):
            raise Failure("the restarted server has another number of keys")
    return seconds


def _wait_during_save(server: Server) -> float:
    return longest_wait_us(server, lambda: server.call("BGSAVE"), _saved)


def _with_aof(session: Session) -> Figure:
    fill = set_strings(AOF_KEYS)
    with session.fleet(flags=("--auto-aof-rewrite-percentage", "0")) as fleet:
        session.prepare("loading", fleet, fill, Command(("CONFIG", "SET", "appendonly", "yes")))
        session.paired("the AOF's base", fleet, lambda server: until(lambda: _rewritten(server.info())), 1)
        # After a fork, the first write to each page is a fault.
        session.prepare("warming up", fleet, fill)
        load = replace(COMMANDS["SET"], items=AOF_KEYS)
        return Throughput("SET at depth 16 with the AOF, `everysec`", load).measure(session, fleet)


def _rewritten(info: dict[str, str]) -> bool:
    return info["aof_rewrite_in_progress"] == info["aof_rewrite_scheduled"] == "0"
