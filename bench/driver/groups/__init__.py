"""The groups of workloads. Each is a table in the output, and a marked section of docs/performance.md."""

from collections.abc import Callable
from dataclasses import dataclass

from ..session import Session
from ..workload import Findings
from . import (apps, collections, dict_alone, expiry, field_ttls, growth, memory, persistence, pressure,
               rehash, replication, scale, shapes, speed, stock)


@dataclass(frozen=True)
class Group:
    name: str
    run: Callable[[Session], Findings]
    summary: str
    quick: bool = False
    """Whether --quick includes it."""
    programs: tuple[str, ...] = ("dictum-server", "respload")
    """The CMake targets that it needs."""
    needs_peers: bool = False
    """Whether it runs beside the Redis and the Valkey of scripts/peers, and not Debian's Redis."""


GROUPS = (
    Group("speed", speed.run, "GET and SET over 5M keys, by pipeline depth", quick=True),
    Group("memory", memory.run, "Resident bytes an item", quick=True),
    Group("growth", growth.run, "Latency while the keyspace grows to 20M keys", quick=True),
    Group("rehash", rehash.run, "Throughput while a rehash is under way"),
    Group("scale", scale.run, "Memory and speed from 1M to 10M keys"),
    Group("shapes", shapes.run, "Other keys, values, commands and clients"),
    Group("expiry", expiry.run, "Prompt expiry and fair sampling"),
    Group("collections", collections.run, "Lists, sorted sets and PUBLISH"),
    Group("apps", apps.run, "Scripts and streams"),
    Group("fields", field_ttls.run, "TTLs on hash fields", needs_peers=True),
    Group("stock", stock.run, "Server CPU under redis-benchmark's own tests"),
    Group("pressure", pressure.run, "Deleting, expiring and evicting in bulk"),
    Group("persistence", persistence.run, "Snapshots, loading and the AOF"),
    Group("replication", replication.run, "A primary with one replica"),
    Group("dict", dict_alone.run, "The dict beside other hash tables", programs=("dict-bench",)),
)
