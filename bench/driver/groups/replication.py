"""A primary with one replica of its own kind. The replica shares the load generator's core."""

from dataclasses import dataclass, replace

from ..failure import Failure
from ..figure import NANOSECONDS, SECONDS, TIMES, Figure, Level
from ..server import DICTUM, Server
from ..session import Session, each
from ..steps import Items, set_strings
from ..waiting import until
from ..workload import AHEAD, Findings
from .speed import COMMANDS

KEYS = Items(2_000_000)

_SET = replace(COMMANDS["SET"], items=KEYS)
_ROUNDS = 2
_RUNS_A_ROUND = 3


@dataclass(frozen=True)
class _Pair:
    sync_seconds: float
    primary_cpu_ns: float
    replica_cpu_ns: float


def run(session: Session) -> Findings:
    with session.fleet(flags=("--repl-diskless-sync-delay", "0")) as fleet:
        session.prepare("loading", fleet, set_strings(KEYS))
        pairs = session.paired("with a replica", fleet, lambda server: _measure(session, server),
                               min(session.settings.rounds, _ROUNDS))
    return Findings([
        Figure("The primary's CPU a SET at depth 16", NANOSECONDS, each(pairs, lambda p: p.primary_cpu_ns),
               AHEAD),
        Figure("The replica's CPU a SET", NANOSECONDS, each(pairs, lambda p: p.replica_cpu_ns), AHEAD),
        Figure("The replica's over the primary's", TIMES,
               {DICTUM: each(pairs, lambda p: p.replica_cpu_ns / p.primary_cpu_ns)[DICTUM]}, Level(1),
               detail=True),
        Figure("A full sync of 2M keys", SECONDS, each(pairs, lambda p: p.sync_seconds), AHEAD),
    ])


def _measure(session: Session, primary: Server) -> _Pair:
    def caught_up() -> bool:
        return replica.info()["slave_repl_offset"] == primary.info()["master_repl_offset"]

    with session.beside(primary) as replica:
        replica.call("REPLICAOF", "127.0.0.1", primary.port)
        sync_seconds = until(lambda: replica.info()["master_link_status"] == "up")
        # After a fork, the first write to each page is a fault.
        set_strings(KEYS).run(primary, session.settings)
        until(caught_up)

        before = primary.cpu_ns(), replica.cpu_ns()
        requests = sum(_SET.run(primary, session.settings).requests for _ in range(_RUNS_A_ROUND))
        until(caught_up)
        pair = _Pair(sync_seconds, (primary.cpu_ns() - before[0]) / requests,
                     (replica.cpu_ns() - before[1]) / requests)
        if replica.call("DBSIZE") != primary.call("DBSIZE"):
            raise Failure("the replica has another number of keys")
    return pair
