"""Strings, and the types that are stored as strings."""

from dataclasses import replace

from ...steps import Items, Load, key_of
from ...workload import CpuCost
from .suite import HEAVY, LARGE, PIPELINED, Suite, command, fill, over

_KB, _MB = 1 << 10, 1 << 20
_STRINGS = fill("SET k{key} {value:16}", LARGE)


def _values(label: str, size: int) -> Suite:
    """Values of one size, from 32 MB of them, with up to 1 MB in flight on a connection."""
    keys, depth = min(max(32 * _MB // size, 4), LARGE), min(max(_MB // size, 1), 64)
    write, read = f"SET k{{key}} {{value:{size}}}", "GET k{key}"
    loads = [Load(write, "+OK", Items(keys), connections=4, depth=depth),
             Load(read, f"{{value:{size}}}", Items(keys), connections=4, depth=depth)]
    if depth > 1 and size > _KB:
        loads += [replace(load, connections=50, depth=1) for load in loads]
    return Suite(f"values of {label}", [replace(fill(write, keys), depth=depth)], PIPELINED,
                 others=[CpuCost(f"{load.request[:3]} at depth {load.depth}", load) for load in loads],
                 length=1 if size < _KB else 2 if size <= _MB else 5)


def _keys(size: int) -> Suite:
    write = f"SET {key_of(size)} {{value:16}}"
    return Suite(f"keys of {size} B", [fill(write, LARGE)], PIPELINED, others=[
        CpuCost("SET", replace(over(LARGE), request=write, reply="+OK")),
        CpuCost("GET", replace(over(LARGE), request=f"GET {key_of(size)}", reply="{value:16}"))])


def _logs(data: str, members: int) -> Suite:
    return Suite(data, [fill("PFADD a a{field} ; PFADD b b{field}", fields=members)],
                 replace(over(fields=members), depth=8), """
        PFADD a a{field} -> :
        PFCOUNT a -> :
        PFCOUNT a b -> :
        PFMERGE both a b -> +OK
        PFADD new {field} ; PFCOUNT new ; DEL new -> : : :""")


FAMILIES = {
    "Strings": [
        Suite("100,000 strings", [_STRINGS], over(LARGE), """
            GET missing{key} -> ?
            GETEX k{key} PERSIST -> {value:16}
            SET k{key} {value:16} GET -> {value:16}
            SETNX k{key} {value:16} -> :0
            SET lock{key} 1 NX PX 30000 ; GETDEL lock{key} -> ? ?
            MSET k{key} {value:16} k{key} {value:16} k{key} {value:16} -> +OK
            STRLEN k{key} -> :16
            GETRANGE k{key} 2 9 -> $
            SETRANGE k{key} 4 abcd -> :16
            APPEND a{key} {value:16} ; APPEND a{key} {value:16} ; DEL a{key} -> : : :
            DECRBY counter 7 -> :
            INCRBYFLOAT float 0.37 -> $"""),
        Suite("a string of 1 MB", [fill("SET k {value:1048576}")], PIPELINED, """
            GETRANGE k 500000 500999 -> $
            SETRANGE k 500000 {value:100} -> :1048576""", [
            CpuCost("`APPEND log {value:100}`, from nothing",
                    replace(PIPELINED, request="APPEND log {value:100}", reply=":", requests=50_000),
                    [command("DEL log")])]),
        Suite("two strings of 200 B", [fill("MSET a x{value:199} b {value:200}")], HEAVY, "LCS a b -> $"),
        _keys(100),
        _keys(1000),
    ],
    "Values of 8 B to 10 MB": [
        _values("8 B", 8), _values("100 B", 100), _values("1 KB", _KB), _values("4 KB", 4 * _KB),
        _values("40 KB", 40 * _KB), _values("200 KB", 200 * _KB), _values("1 MB", _MB),
        _values("10 MB", 10 * _MB),
    ],
    "Bitmaps": [
        Suite("bitmaps of 128 B", [fill("MSET a {value:128} b {value:128}")], PIPELINED, """
            GETBIT a 700 -> :
            BITCOUNT a -> :
            BITOP AND both a b -> :128
            BITFIELD a INCRBY u8 16 1 GET i16 100 SET u4 #9 3 -> *"""),
        Suite("bitmaps of 256 KB", [fill("MSET a {value:262144} b {value:262144} ; SETBIT last 2097151 1")],
              replace(HEAVY, depth=8), """
            BITCOUNT a 1001 2000001 BIT -> :
            BITPOS last 1 -> :2097151
            BITOP OR both a b last -> :262144
            BITOP NOT both a -> :262144"""),
    ],
    "HyperLogLog": [_logs("sparse, of 200", 200), _logs("dense, of 100,000", LARGE)],
}
