"""redis-benchmark's own tests, in its order, over a million keys."""

import statistics
from operator import itemgetter
from typing import NamedTuple

from ..figure import NANOSECONDS, Figure, Lead
from ..server import Server
from ..session import Session, each
from ..steps import FLUSH, Command, Step, StockBenchmark
from ..workload import Findings

REQUESTS = 512_000


class _Test(NamedTuple):
    name: str
    load: StockBenchmark
    before: tuple[Step, ...] = ()


def _test(name: str, requests: int = REQUESTS) -> _Test:
    return _Test(name, StockBenchmark(f"-r 1000000 -t {name.lower()}", requests))


# `-t lrange_100` runs LPUSH first, which would be counted, so it is spelt out.
TESTS: tuple[_Test, ...] = (
    *(_test(name) for name in "SET GET INCR LPUSH RPUSH LPOP RPOP SADD HSET SPOP ZADD ZPOPMIN".split()),
    _Test("LRANGE_100", StockBenchmark("LRANGE mylist 0 99", 32_000),
          before=(Command(("LPUSH", "mylist", *["xxx"] * 1000)),)),
    _test("MSET", REQUESTS // 8),
)


def run(session: Session) -> Findings:
    def measure(server: Server) -> list[float]:
        FLUSH.run(server, session.settings)
        costs = []
        for _, load, before in TESTS:
            for step in before:
                step.run(server, session.settings)
            costs.append(load.run(server, session.settings).server_cpu_ns)
        return costs

    with session.fleet() as fleet:
        costs = session.paired("redis-benchmark", fleet, measure)
    return Findings([
        *(Figure(test.name, NANOSECONDS, each(costs, itemgetter(index)), Lead(1.3))
          for index, test in enumerate(TESTS)),
        Figure("Geometric mean", NANOSECONDS, each(costs, statistics.geometric_mean), Lead(2)),
    ])
