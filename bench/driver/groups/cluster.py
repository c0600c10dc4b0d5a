"""Nodes in cluster mode: what that costs one node, and how quickly slots move and a replica takes over.

The node that is measured has the server's core. The others share the load's core, as redis-cli does.
"""

import os
import signal
import time
from binascii import crc_hqx
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import chain

from ..failure import Failure
from ..figure import BYTES, MILLISECONDS, SECONDS, Figure, Level, Unit
from ..server import Server, free_port, info_fields
from ..session import Fleet, Samples, Session, each
from ..settings import BUILD
from ..steps import FIELD, KEY, VALUE, Items, Load, run_tool, set_strings, sweep
from ..waiting import longest_wait_us, until
from ..workload import AHEAD, Findings, settled_resident_bytes
from .pauses import SHORT_WAIT
from .speed import COMMANDS

KEYS = Items(1_000_000)
LARGE_HASH = sweep(f"HSET {KEY} {FIELD} {VALUE}", ":1", Items(fields=1_000_000))
MOVED_SLOTS = 1000
KEYS_A_SLOT = 1000
NODE_TIMEOUT_MS = 1000

_SLOTS = 16384
_ROUNDS = 3
_SHARE = Unit("%", more_is_better=True, divisor=0.01)
_REDIS_CLI = BUILD / "peers/redis/bin/redis-cli"


def run(session: Session) -> Findings:
    with session.fleet() as fleet:
        # These standalone servers stay empty. They only say which kind of node to start.
        def measure(task: str, action: Callable[[Session, Server], float], rounds: int = 1) -> Samples[float]:
            return session.paired(task, fleet, lambda kind: action(session, kind),
                                  min(rounds, session.settings.rounds))

        return Findings([
            *_cost_of_cluster_mode(session, fleet),
            Figure("Resharding 1M keys in 1,000 slots with redis-cli", SECONDS,
                   measure("resharding", _reshard), AHEAD),
            Figure("Longest wait while a hash of 1M fields moves, on either node", MILLISECONDS,
                   measure("a large key", _move_large_key), SHORT_WAIT),
            Figure("From a primary's crash to the next write, with a node timeout of 1 s", SECONDS,
                   measure("failing over", _fail_over, _ROUNDS), AHEAD),
        ])


@contextmanager
def _cluster(session: Session, kind: Server, slots: Sequence[range], *flags: str,
             one_core: bool = False) -> Iterator[list[Server]]:
    """Starts a node for each range of slots, and waits until they have become one cluster."""
    with ExitStack() as stack:
        nodes: list[Server] = []
        bus_ports: list[int] = []
        for owned in slots:
            bus_ports.append(free_port())
            node = stack.enter_context(session.beside(
                kind, "--cluster-enabled", "yes", "--cluster-port", str(bus_ports[-1]), *flags,
                same_core=one_core or not nodes))
            nodes.append(node)
            node.call("CLUSTER", "SET-CONFIG-EPOCH", len(nodes))
            if owned:
                node.call("CLUSTER", "ADDSLOTSRANGE", owned[0], owned[-1])
            for other, bus_port in zip(nodes[:-1], bus_ports):
                node.call("CLUSTER", "MEET", "127.0.0.1", other.port, bus_port)
        ids = [_id_of(node) for node in nodes]
        until(lambda: all(_is_up(node) and all(known in _view(node) for known in ids) for node in nodes))
        yield nodes


def _id_of(node: Server) -> str:
    return str(node.call("CLUSTER", "MYID"))


def _view(node: Server) -> str:
    return str(node.call("CLUSTER", "NODES"))


def _is_up(node: Server) -> bool:
    return info_fields(str(node.call("CLUSTER", "INFO")))["cluster_state"] == "ok"


def _cost_of_cluster_mode(session: Session, fleet: Fleet) -> list[Figure]:
    """A node that owns every slot, beside a standalone server with the same keys."""
    loads = {name: replace(COMMANDS[name], items=KEYS) for name in ("GET", "SET")}

    def measure(kind: Server) -> dict[str, list[float]]:
        with (session.beside(kind, same_core=True) as standalone,
              _cluster(session, kind, [range(_SLOTS)]) as (node,)):
            more_bytes = _bytes_a_key(session, node) - _bytes_a_key(session, standalone)
            return {"bytes": [more_bytes],
                    **{name: _shares(session, load, node, standalone) for name, load in loads.items()}}

    measured = session.paired("beside a standalone server", fleet, measure, rounds=1)

    def samples(figure: str) -> Samples[float]:
        chosen = each(measured, lambda figures: figures[figure])
        return {name: taken[0] if isinstance(taken, list) else taken for name, taken in chosen.items()}

    return [
        *(Figure(f"A node's share of standalone throughput, {name} at depth 16", _SHARE, samples(name),
                 Level(0.9)) for name in loads),
        Figure("A key's memory beyond standalone", BYTES, samples("bytes"), Level(2)),
    ]


def _bytes_a_key(session: Session, server: Server) -> float:
    empty = server.resident_bytes()
    keys = set_strings(KEYS).run(server, session.settings).requests
    return (settled_resident_bytes(server) - empty) / keys


def _shares(session: Session, load: Load, node: Server, standalone: Server) -> list[float]:
    """From CPU time, since with a fast server the load generator may set the pace."""
    def cpu_ns(server: Server) -> float:
        return load.run(server, session.settings).server_cpu_ns

    return [cpu_ns(standalone) / cpu_ns(node) for _ in range(min(_ROUNDS, session.settings.rounds))]


def _reshard(session: Session, kind: Server) -> float:
    slots = min(session.settings.scaled(MOVED_SLOTS), _SLOTS - 1)
    with _cluster(session, kind, [range(_SLOTS), range(0)]) as (source, target):
        _fill_first_slots(source, slots)
        start = time.monotonic()
        run_tool(str(_REDIS_CLI), "--cluster", "reshard", f"127.0.0.1:{source.port}", "--cluster-yes",
                 "--cluster-from", _id_of(source), "--cluster-to", _id_of(target),
                 "--cluster-slots", str(slots), "--cluster-pipeline", "100")
        seconds = time.monotonic() - start
        sizes = source.call("DBSIZE"), target.call("DBSIZE")
        if sizes != (0, slots * KEYS_A_SLOT):
            raise Failure(f"{sizes[0]} keys have stayed and {sizes[1]} have moved")
        return seconds


def _fill_first_slots(node: Server, slots: int) -> None:
    """redis-cli moves a node's lowest slots first. Keys and values have 16 bytes."""
    # These tags hash to every slot.
    tags = {crc_hqx(b"%06d" % number, 0) % _SLOTS: number for number in range(1_000_000)}
    with node.connect() as client:
        for slot in range(slots):
            pairs = ((f"{{{tags[slot]:06}}}{number:08}", "v" * 16) for number in range(KEYS_A_SLOT))
            client.expect("OK", "MSET", *chain.from_iterable(pairs))


def _move_large_key(session: Session, kind: Server) -> float:
    """Both nodes have the server's core, or a busy target would hold up the clients that measure."""
    with (_cluster(session, kind, [range(_SLOTS), range(0)], one_core=True) as (source, target),
          ThreadPoolExecutor() as pool):
        fields = LARGE_HASH.run(source, session.settings).requests
        key = str(source.call("RANDOMKEY"))
        slot = str(source.call("CLUSTER", "KEYSLOT", key))
        target.call("CLUSTER", "SETSLOT", slot, "IMPORTING", _id_of(source))
        source.call("CLUSTER", "SETSLOT", slot, "MIGRATING", _id_of(target))

        def migrate() -> None:
            time.sleep(0.1)  # Both watchers are at work by then.
            source.call("MIGRATE", "127.0.0.1", target.port, key, 0, 60_000)

        move = pool.submit(migrate)
        waits = [pool.submit(longest_wait_us, node, lambda: None, lambda _: move.done())
                 for node in (source, target)]
        move.result()
        longest = max(wait.result() for wait in waits)
        with target.connect() as client:
            client.call("ASKING")
            client.expect(fields, "HLEN", key)
        return longest


def _fail_over(session: Session, kind: Server) -> float:
    slots = [range(_SLOTS - 2), range(_SLOTS - 2, _SLOTS - 1), range(_SLOTS - 1, _SLOTS), range(0)]
    flags = "--cluster-node-timeout", str(NODE_TIMEOUT_MS), "--repl-diskless-sync-delay", "0"
    with _cluster(session, kind, slots, *flags) as nodes:
        primary, replica = nodes[0], nodes[-1]
        primary_id = _id_of(primary)
        replica.call("CLUSTER", "REPLICATE", primary_id)
        until(lambda: replica.info()["master_link_status"] == "up"
              and all(f"slave {primary_id}" in _view(node) for node in nodes))
        with primary.connect() as client:
            client.expect(1, "INCR", "count")
            client.expect(1, "WAIT", 1, 0)

        os.kill(primary.pid, signal.SIGKILL)
        return until(lambda: _takes_write(replica), lambda: time.sleep(0.002))


def _takes_write(replica: Server) -> bool:
    try:
        count = replica.call("INCR", "count")
    except Failure as refusal:
        if str(refusal).startswith(("MOVED", "CLUSTERDOWN")):
            return False
        raise
    if count != 2:
        raise Failure(f"the count is {count} after the failover")
    return True
