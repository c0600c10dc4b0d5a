"""Workloads other than the headline's, so that no tuning serves one shape of key, value or client alone."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..figure import MICROSECONDS, Figure, Level, Unit
from ..server import Server
from ..session import Fleet, Session
from ..steps import FIELD, KEY, VALUE, Items, Load, get_strings, set_strings, sweep
from ..workload import AHEAD, Findings, Throughput


@dataclass(frozen=True)
class Suite:
    """Workloads that share one data set, and draw from its items. Unless they say so, their depth is 16."""

    label: str
    fill: Load
    workloads: Sequence[tuple[str, Load]]
    """The first one reads. It is also run once over every item, which ends any rehash left by the fill."""


def _strings(label: str, keys: int, key: str = KEY, value: str = VALUE, depth: int = 16) -> Suite:
    write = Load(f"SET {key} {value}", "+OK", depth=depth)
    return Suite(label, replace(sweep(write.request, write.reply, Items(keys)), depth=depth),
                 [("GET", Load(f"GET {key}", value, depth=depth)), ("SET", write)])


def _hashes(label: str, items: Items) -> Suite:
    write = f"HSET {KEY} {FIELD} {VALUE}"
    return Suite(label, sweep(write, ":1", items),
                 [("HGET", Load(f"HGET {KEY} {FIELD}", VALUE)), ("HSET", Load(write, ":0"))])


def _sets(label: str, items: Items) -> Suite:
    return Suite(label, sweep(f"SADD {KEY} {FIELD}", ":1", items),
                 [("SISMEMBER", Load(f"SISMEMBER {KEY} {FIELD}", ":1"))])


def _key_of(size: int) -> str:
    """Keys that differ only in their last 8 bytes."""
    return ("tenant:eu-west:session:" * size)[:size - 8] + "{key}"


KEYS = Items(1_000_000)
GET = Load(f"GET {KEY}", VALUE)
SET = Load(f"SET {KEY} {VALUE}", "+OK")

SUITES = (
    _strings("keys of 8 B", KEYS.keys, key=_key_of(8)),
    _strings("keys of 40 B, 32 shared", KEYS.keys, key=_key_of(40)),
    _strings("keys of 100 B, 92 shared", KEYS.keys, key=_key_of(100)),
    _strings("values of 100 B", KEYS.keys, value="{value:100}"),
    _strings("values of 1 KB", 200_000, value="{value:1024}"),
    _strings("values of 100 KB, depth 1", 4_000, value="{value:102400}", depth=1),
    Suite("1M keys", set_strings(KEYS), [
        ("GET, skewed", replace(GET, order="skewed")),
        ("SET, skewed", replace(SET, order="skewed")),
        ("MGET of 10", Load("MGET" + f" {KEY}" * 10, "*10" + f" {VALUE}" * 10)),
        ("MSET of 10", Load("MSET" + f" {KEY} {VALUE}" * 10, "+OK")),
        ("GET, 1 connection, depth 1", replace(GET, connections=1, depth=1)),
        ("GET, 1 connection", replace(GET, connections=1)),
        ("GET, 1,000 connections, depth 1", replace(GET, connections=1000, depth=1)),
        ("GET, 1,000 connections", replace(GET, connections=1000)),
        ("SET with EX", Load(f"SET {KEY} {VALUE} EX 3600", "+OK")),
    ]),
    _hashes("one hash of 1M", Items(fields=1_000_000)),
    _hashes("100,000 hashes of 10", Items(100_000, fields=10)),
    _sets("one set of 1M", Items(fields=1_000_000)),
    _sets("100,000 sets of 10", Items(100_000, fields=10)),
)

DEEP_PIPELINE = replace(GET, items=KEYS, connections=1, depth=10_000, probe_us=100)
IDLE_CONNECTIONS = 200
IDLE_SECONDS = 3
IDLE_CPU_TARGET = Level(0.5)
IDLE_MEMORY_TARGET = Level(64 << 10)


def run(session: Session) -> Findings:
    figures = [figure for suite in SUITES for figure in _measure(suite, session)]
    with session.fleet() as fleet:
        session.prepare("loading 1M keys", fleet, set_strings(KEYS), get_strings(KEYS))
        figures += [_light_client(session, fleet), _idle_cpu(session, fleet)]
    return Findings([*figures, _idle_memory(session)])


def _measure(suite: Suite, session: Session) -> list[Figure]:
    items = suite.fill.items
    _, read = suite.workloads[0]
    with session.fleet() as fleet:
        session.prepare(f"loading {suite.label}", fleet, suite.fill,
                        replace(suite.fill, request=read.request, reply=read.reply))
        return [Throughput(f"{label}, {suite.label}", replace(load, items=items)).measure(session, fleet)
                for label, load in suite.workloads]


def _light_client(session: Session, fleet: Fleet) -> Figure:
    def tail(server: Server) -> float:
        return DEEP_PIPELINE.run(server, session.settings).probe_latency_us["p99"]

    label = "PING beside a pipeline of 10,000 GETs, p99"
    return Figure(label, MICROSECONDS, session.paired(label, fleet, tail), AHEAD)


def _idle_cpu(session: Session, fleet: Fleet) -> Figure:
    def percent(server: Server) -> float:
        with server.connections(IDLE_CONNECTIONS):
            cpu_before, start = server.cpu_ns(), time.monotonic_ns()
            time.sleep(IDLE_SECONDS)
            return 100 * (server.cpu_ns() - cpu_before) / (time.monotonic_ns() - start)

    label = f"CPU while idle, with 1M keys and {IDLE_CONNECTIONS} connections"
    return Figure(label, Unit("%", decimals=2), session.paired(label, fleet, percent, rounds=1),
                  IDLE_CPU_TARGET)


def _idle_memory(session: Session) -> Figure:
    def bytes_a_connection(server: Server) -> float:
        value = "v" * (1 << 20)
        empty = server.resident_bytes()
        with server.connections(IDLE_CONNECTIONS) as clients:
            for client in clients:
                client.expect("OK", "SET", "large", value)
                client.expect(value, "GET", "large")
            time.sleep(IDLE_SECONDS)
            return (server.resident_bytes() - empty) / IDLE_CONNECTIONS

    label = f"Memory a connection, idle for {IDLE_SECONDS} s after SET and GET of 1 MB"
    return Figure(label, Unit(" KB", divisor=1024), session.afresh(label, bytes_a_connection, rounds=1),
                  IDLE_MEMORY_TARGET)
