"""Hashes, sets, lists, sorted sets, geo and streams, each small and large."""

from dataclasses import replace

from ...steps import FLUSH, Step
from ...workload import CpuCost
from .suite import HEAVY, LARGE, PIPELINED, Suite, command, fill, over


def _small_and_large(kind: str, add: str, requests: str) -> list[Suite]:
    return [Suite(data, [fill(add, keys, fields)], over(keys, fields), requests)
            for data, keys, fields in ((f"10,000 {kind} of 10", 10_000, 10), ("one of 100,000", 1, LARGE))]


def _overlapping(kind: str, add: str, sizes: tuple[int, ...], requests: str) -> list[Suite]:
    """Two collections, a and b, which share half their members. `add` names them KEY."""
    return [Suite(f"{kind} of {size:,}",
                  [fill(add.replace("KEY", "a"), size), fill(add.replace("KEY", "b"), size, 1, size // 2)],
                  replace(PIPELINED, depth=16) if size < 1000 else HEAVY, requests) for size in sizes]


_SET_ALGEBRA = """
    SINTER a b -> *
    SUNION a b -> *
    SDIFF a b -> *
    SUNIONSTORE c a b -> :
    SMEMBERS a -> *"""

_HASHES = [
    *_small_and_large("hashes", "HSET h{key} f{field} {value:16}", """
        HMGET h{key} f{field} f{field} f{field} -> *
        HSET h{key} new{field} {value:16} ; HDEL h{key} new{field} -> : :
        HRANDFIELD h{key} 5 WITHVALUES -> *
        HSCAN h{key} 0 COUNT 20 -> *"""),
    *_small_and_large("hashes", "HSET h{key} n{field} 1", """
        HINCRBY h{key} n{field} 3 -> :
        HINCRBYFLOAT h{key} n{field} 0.5 -> $"""),
    *_small_and_large("hashes", "HSETEX t{key} EX 3600 FIELDS 1 f{field} {value:16}", """
        HGET t{key} f{field} -> {value:16}
        HSETEX t{key} EX 3600 FIELDS 1 f{field} {value:16} -> :1
        HEXPIRE t{key} 7200 FIELDS 1 f{field} -> *1 :1
        HTTL t{key} FIELDS 1 f{field} -> *"""),
    Suite("a hash of 5,000", [fill("HSET h f{field} {value:16}", fields=5_000)], HEAVY, """
        HGETALL h -> *
        HKEYS h -> *"""),
]

_SETS = [
    *_small_and_large("sets", "SADD s{key} m{field}", """
        SISMEMBER s{key} m{field} -> :1
        SMISMEMBER s{key} m{field} m{field} other -> *3 :1 :1 :0
        SRANDMEMBER s{key} 5 -> *
        SSCAN s{key} 0 COUNT 20 -> *
        SMOVE s{key} other m{field} ; SMOVE other s{key} m{field} -> : :"""),
    *_overlapping("sets", "SADD KEY m{key}", (20, 5_000), _SET_ALGEBRA + "\nSINTERCARD 2 a b -> :"),
    *_overlapping("sets of integers", "SADD KEY 1{key}", (200,), _SET_ALGEBRA),
    Suite("a set of 500 integers", [fill("SADD s 1{field}", fields=500)], over(fields=500), """
        SISMEMBER s 1{field} -> :1
        SREM s 1{field} ; SADD s 1{field} -> : :"""),
    Suite("emptying a set of 50,000", [], PIPELINED, others=[
        CpuCost("`SPOP s`", replace(PIPELINED, request="SPOP s", reply="$", requests=50_000),
                [fill("SADD s m{field}", fields=50_000)])]),
]

_LISTS = [
    *_small_and_large("lists", "RPUSH l{key} e{field}", """
        LPUSH l{key} e{field} ; RPOP l{key} -> : $
        LMOVE l{key} busy LEFT RIGHT ; LMOVE busy l{key} LEFT RIGHT -> $ $
        RPUSH l{key} e{field} ; BLPOP l{key} 1 -> : *
        RPUSH l{key} a b c ; LMPOP 1 l{key} LEFT COUNT 3 -> : *
        LINDEX l{key} 5 -> $
        LSET l{key} -5 e{field} -> +OK"""),
    *(Suite(f"a list of {size:,}", [fill("RPUSH l e{field}", fields=size)],
            replace(over(fields=size), depth=depth), f"""
        LINDEX l {size // 2} -> $
        LPOS l e{{field}} -> :
        LINSERT l BEFORE e{{field}} new ; LREM l 1 new -> : :
        LRANGE l 0 -1 -> *
        LPUSH l e{{field}} ; LTRIM l 0 {size - 1} -> : +""") for size, depth in ((100, 64), (10_000, 2))),
]

_SORTED_SETS = [
    *_small_and_large("sorted sets", "ZADD z{key} {score} m{field}", """
        ZSCORE z{key} m{field} -> $
        ZREVRANK z{key} m{field} -> :
        ZINCRBY z{key} 1.5 m{field} -> $
        ZCOUNT z{key} {score} +inf -> :
        ZRANGE z{key} 0 9 REV WITHSCORES -> *
        ZRANDMEMBER z{key} 5 -> *
        ZSCAN z{key} 0 COUNT 20 -> *
        ZADD z{key} {score} new{field} ; ZREM z{key} new{field} -> : :
        ZADD z{key} -1 first{field} ; ZPOPMIN z{key} -> : *
        ZADD z{key} -1 first{field} ; ZREMRANGEBYSCORE z{key} -inf -1 -> : :"""),
    *_small_and_large("sorted sets", "ZADD z{key} 0 m{field}", """
        ZRANGEBYLEX z{key} [m{field} + LIMIT 0 10 -> *"""),
    *_overlapping("sorted sets", "ZADD KEY 0.{score} m{key}", (20, 5_000), """
        ZUNIONSTORE c 2 a b WEIGHTS 1 2 -> :
        ZINTERSTORE c 2 a b -> :
        ZDIFF 2 a b -> *
        ZUNION 2 a b WITHSCORES -> *
        ZRANGESTORE c a 0 -1 -> :
        ZRANGE a 0 -1 WITHSCORES -> *"""),
]

# A request takes two items, so with an odd number of places each is added once.
_PLACE = "GEOADD g 13.{score} 52.{score} p{field}"
_GEO = [
    Suite("100,000 places in a square degree", [fill(_PLACE, fields=LARGE + 1)],
          replace(over(fields=LARGE), depth=16), f"""
        {_PLACE} -> :0
        GEOPOS g p{{field}} -> *
        GEODIST g p{{field}} p{{field}} km -> $
        GEOHASH g p{{field}} -> *
        GEOSEARCH g FROMMEMBER p{{field}} BYRADIUS 500 m ASC WITHDIST -> *
        GEOSEARCH g FROMLONLAT 13.{{score}} 52.{{score}} BYBOX 3 3 km ASC COUNT 10 WITHCOORD -> *"""),
]

_ENTRIES = fill("XADD s 1{field}-0 payload {value:16}", fields=20_000)
_GROUP = command("XGROUP CREATE s g 0")
_READ_ALL = command("XREADGROUP GROUP g c STREAMS s >")


def _for_each_entry(request: str, reply: str, *before: Step) -> CpuCost:
    load = replace(PIPELINED, request=request, reply=reply, items=_ENTRIES.items, order="sequential")
    return CpuCost(f"`{request}`", load, [FLUSH, _ENTRIES, *before])


_STREAMS = [
    Suite("a stream of 20,000, all pending", [_ENTRIES, _GROUP, _READ_ALL],
          replace(over(fields=20_000), depth=16), """
        XLEN s -> :20000
        XREAD COUNT 10 STREAMS s 1{field}-0 -> ?
        XREVRANGE s 1{field}-0 - COUNT 10 -> *
        XPENDING s g -> *
        XPENDING s g 1{field}-0 + 10 -> *
        XCLAIM s g other 0 1{field}-0 -> *
        XAUTOCLAIM s g c 0 1{field}-0 COUNT 10 -> *
        XINFO STREAM s -> *
        XADD capped MAXLEN ~ 1000 * payload {value:16} -> $
        XADD exact MAXLEN 1000 * payload {value:16} -> $"""),
    Suite("each entry of a stream of 20,000", [], PIPELINED, others=[
        _for_each_entry("XREADGROUP GROUP g c COUNT 1 STREAMS s >", "*", _GROUP),
        _for_each_entry("XACK s g 1{field}-0", ":1", _GROUP, _READ_ALL),
        _for_each_entry("XDEL s 1{field}-0", ":1")]),
]

FAMILIES = {"Hashes": _HASHES, "Sets": _SETS, "Lists": _LISTS, "Sorted sets": _SORTED_SETS, "Geo": _GEO,
            "Streams": _STREAMS}
