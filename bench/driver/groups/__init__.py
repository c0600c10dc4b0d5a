"""The groups of workloads. Each is a table in the output, and a marked section of docs/performance.md."""

from collections.abc import Callable
from dataclasses import dataclass

from ..session import Session
from ..workload import Findings
from . import (cluster, commands, dict_alone, families, features, growth, long_commands, memory, pauses,
               persistence, pressure, replication, scale, speed)


@dataclass(frozen=True)
class Group:
    name: str
    run: Callable[[Session], Findings]
    summary: str
    quick: bool = False
    """Whether --quick includes it."""
    programs: tuple[str, ...] = ("dictum-server", "respload")
    """The CMake targets that it needs."""


GROUPS = (
    Group("speed", speed.run, "GET and SET over 5M keys, by pipeline depth", quick=True),
    Group("commands", commands.run, "Server CPU a request in 25 workloads of redis-benchmark", quick=True),
    Group("memory", memory.run, "Resident bytes an item", quick=True),
    Group("features", features.run, "Server CPU a request as a named user, over TLS and with tracking"),
    Group("families", families.run, "Server CPU a request in every family of commands"),
    Group("pressure", pressure.run, "Memory after deletes and under churn, and eviction"),
    Group("pauses", pauses.run, "What other clients wait for, idling, prompt expiry and fair sampling"),
    Group("long", long_commands.run, "Commands over 1M and 10M elements, and what other clients wait"),
    Group("growth", growth.run, "Latency while the keyspace grows to 20M keys, and a rehash"),
    Group("persistence", persistence.run, "Snapshots, loading and the AOF"),
    Group("replication", replication.run, "A primary with one replica"),
    Group("cluster", cluster.run, "The cost of cluster mode, resharding and failover"),
    Group("scale", scale.run, "Memory and speed from 1M to 10M keys"),
    Group("dict", dict_alone.run, "The dict beside other hash tables", programs=("dict-bench",)),
)
