"""25 workloads of redis-benchmark -P 64, in this order on one set of data, and the mean of their leads."""

import re
from dataclasses import replace

from ..failure import Absent
from ..figure import TIMES, Figure, Lead, Level, mean_lead
from ..server import DICTUM
from ..session import Session
from ..steps import StockBenchmark
from ..workload import AHEAD, CpuCost, Findings

MEAN_TARGET = Level(2.8)
SORTED_SET_TARGET = Lead(2.5)

_MILLION = 1_000_000
_MOST_ROUNDS = 3


def _cost(label: str, bound: int, command: str, requests: int = 400_000, target: Lead = AHEAD) -> CpuCost:
    """Each R in the command is a random number below `bound`."""
    words = re.sub(r"\bR\b", "__rand_int__", command)
    return CpuCost(label, StockBenchmark(f"-r {bound} {words}", requests), target=target)


COSTS = (
    _cost("SET with a TTL", _MILLION, f"SET s:R {'x' * 100} EX 9000"),
    _cost("MGET of 10", _MILLION, "MGET" + " s:R" * 10, 64_000),
    _cost("INCR", _MILLION, "INCR n:R"),
    _cost("SET of 16 KB", 5_000, f"SET big:R {'x' * 16_000}", 32_000, Lead(1.3)),
    _cost("GET of 16 KB", 5_000, "GET big:R", 32_000),
    _cost("HSET, small hashes", 100, f"HSET h:R f:R {'x' * 20}", 192_000),
    _cost("HGET, small hashes", 100, "HGET h:R f:R", 192_000),
    _cost("HGETALL of 100", 100, "HGETALL h:R", 16_000),
    _cost("HSET, one big hash", _MILLION, "HSET hash f:R v"),
    _cost("SADD", _MILLION, "SADD set m:R"),
    _cost("RPUSH", _MILLION, "RPUSH list e:R"),
    _cost("LRANGE of 100", 1, "LRANGE list 0 99", 32_000),
    _cost("LPOP", 1, "LPOP list"),
    _cost("ZADD, small sets", 100, "ZADD z:R R m:R", 96_000),
    _cost("ZADD, one big set", _MILLION, "ZADD zset R m:R", 640_000, SORTED_SET_TARGET),
    _cost("ZRANK", _MILLION, "ZRANK zset m:R", 192_000, SORTED_SET_TARGET),
    _cost("ZRANGEBYSCORE of 10", _MILLION, "ZRANGEBYSCORE zset R +inf WITHSCORES LIMIT 0 10", 64_000,
          SORTED_SET_TARGET),
    _cost("XADD", _MILLION, "XADD stream * f R", 192_000),
    _cost("XRANGE of 50", 1, "XRANGE stream - + COUNT 50", 16_000),
    _cost("PFADD", _MILLION, "PFADD seen R"),
    _cost("PFCOUNT of two keys", 1, "PFCOUNT seen other", 16_000, Lead(1.3)),
    _cost("SETBIT", 1, "SETBIT bits 8000000 1"),
    _cost("BITCOUNT of 1 MB", 1, "BITCOUNT bits", 6_400, Lead(1.3)),
    _cost("BITOP of 1 MB", 1, "BITOP XOR both bits bits", 3_200, Lead(1.2)),
    _cost("EVAL", _MILLION, "EVAL return(redis.call('incr',KEYS[1])) 1 n:R", 96_000),
)


def run(session: Session) -> Findings:
    settings = replace(session.settings, rounds=min(session.settings.rounds, _MOST_ROUNDS))
    with session.fleet() as fleet:
        figures = [cost.measure(session, fleet, settings) for cost in COSTS]
    mean = mean_lead(figures) if all(figure.lead(DICTUM) for figure in figures) else None
    return Findings([*figures, Figure("Geometric mean of the leads", replace(TIMES, more_is_better=True),
                                      {DICTUM: [mean] if mean else Absent.FAILED}, MEAN_TARGET)])
