"""Resident bytes for each key, each element of a collection, and each connection."""

import statistics
import time

from ..failure import Absent
from ..figure import BYTES, Figure, Level, Unit
from ..server import Server
from ..session import Samples, Session
from ..steps import ANY_BULK, ANY_INTEGER, FIELD, KEY, VALUE, Items, key_of, set_strings, sweep
from ..workload import Findings, Footprint

_KILOBYTES = Unit(" KB", divisor=1024)
_ONE_OF_1M = Items(fields=1_000_000)
_ONE_OF_2M = Items(fields=2_000_000)
_MANY_OF_10 = Items(200_000, fields=10)
_FEWER_OF_10 = Items(100_000, fields=10)
_HSET = f"HSET {KEY} {FIELD} {VALUE}"
_HSETEX = f"HSETEX {KEY} EX 3600 FIELDS 1 {FIELD} {VALUE}"
_RPUSH = f"RPUSH {KEY} {FIELD}"
_ZADD = f"ZADD {KEY} {{score}} m:0000{{field}}"

STRINGS = (
    Footprint("A string, of 5M", set_strings(Items(5_000_000)), Level(56)),
    Footprint("A string with a TTL, of 5M",
              sweep(f"SET {KEY} {VALUE} EX 3600", "+OK", Items(5_000_000)), Level(80)),
)
KEY_AND_VALUE_SIZES = ((16, 10), (20, 50), (28, 100), (36, 250), (44, 600))
ELEMENTS = (
    Footprint("A field of one hash of 2M", sweep(_HSET, ":1", _ONE_OF_2M), Level(50)),
    Footprint("A field of 200,000 hashes of 10", sweep(_HSET, ":1", _MANY_OF_10), Level(37)),
    Footprint("A field with a TTL, of one hash of 2M", sweep(_HSETEX, ":1", _ONE_OF_2M), detail=True),
    Footprint("A field with a TTL, of 200,000 hashes of 10", sweep(_HSETEX, ":1", _MANY_OF_10), detail=True),
    Footprint("A member of one set of 2M", sweep(f"SADD {KEY} {FIELD}", ":1", _ONE_OF_2M), Level(34)),
    Footprint("A member of one sorted set of 1M", sweep(_ZADD, ":1", _ONE_OF_1M), Level(55)),
    Footprint("A member of 100,000 sorted sets of 10", sweep(_ZADD, ":1", _FEWER_OF_10)),
    Footprint("An element of one list of 2M", sweep(_RPUSH, ANY_INTEGER, _ONE_OF_2M)),
    Footprint("An element of 100,000 lists of 10", sweep(_RPUSH, ANY_INTEGER, _FEWER_OF_10)),
    Footprint("An entry of one stream of 1M", sweep(f"XADD {KEY} * payload {VALUE}", ANY_BULK, _ONE_OF_1M)),
    Footprint("An entry of 1 KB, of one stream of 300,000",
              sweep(f"XADD {KEY} * payload {{value:1024}}", ANY_BULK, Items(fields=300_000)), detail=True),
)
IDLE_CONNECTIONS = 200
IDLE_SECONDS = 3


def run(session: Session) -> Findings:
    return Findings([
        *(footprint.measure(session) for footprint in STRINGS),
        *_overhead(session, "Overhead a string", "", Level(32)),
        *_overhead(session, "Overhead a string with a TTL", " EX 3600", Level(52)),
        *(footprint.measure(session) for footprint in ELEMENTS),
        Figure(f"A connection, idle for {IDLE_SECONDS} s after SET and GET of 1 MB", _KILOBYTES,
               session.afresh("idle connections", _bytes_a_connection, rounds=1), Level(64 << 10)),
    ])


def _overhead(session: Session, label: str, options: str, target: Level) -> list[Figure]:
    """Bytes beyond those of key and value: for each size, and their mean."""
    figures = [
        Footprint(f"{label}, key of {key} B and value of {value} B",
                  sweep(f"SET {key_of(key)} {{value:{value}}}{options}", "+OK", Items(1_000_000)),
                  detail=True, payload=key + value).measure(session)
        for key, value in KEY_AND_VALUE_SIZES
    ]
    means: Samples[float] = {}
    for name in figures[0].samples:
        values = [value for figure in figures if (value := figure.value(name)) is not None]
        means[name] = [statistics.mean(values)] if len(values) == len(figures) else Absent.FAILED
    return [*figures, Figure(f"{label}, mean of {len(figures)} sizes", BYTES, means, target)]


def _bytes_a_connection(server: Server) -> float:
    value = "v" * (1 << 20)
    empty = server.resident_bytes()
    with server.connections(IDLE_CONNECTIONS) as clients:
        for client in clients:
            client.expect("OK", "SET", "large", value)
            client.expect(value, "GET", "large")
        time.sleep(IDLE_SECONDS)
        return (server.resident_bytes() - empty) / IDLE_CONNECTIONS
