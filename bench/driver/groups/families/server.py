"""Commands on keys of any type, transactions, scripts, pub/sub and connections."""

import hashlib
from dataclasses import replace

from ...steps import Command
from ...workload import CpuCost
from .steps import Connect, PublishToMany, Restore
from .suite import HEAVY, LARGE, PIPELINED, Suite, fill, over

_STRINGS = fill("SET k{key} {value:16}", LARGE)
_GET = replace(over(LARGE), request="GET k{key}", reply="{value:16}")

_ADD_BY_TYPE = {"hash": "HSET hash f{field} {value:16}", "set": "SADD set m{field}",
                "list": "RPUSH list {value:16}", "zset": "ZADD zset {score} m{field}",
                "stream": "XADD stream * payload {value:16}"}

_RATE_LIMITER = """
local count = redis.call('INCR', KEYS[1])
if count == 1 then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
return count <= tonumber(ARGV[1]) and 1 or 0"""
_JSON = """
local job = cjson.decode('{"id": 17, "name": "mail", "tags": ["a", "b", "c"]}')
return cjson.encode(job) .. cmsgpack.pack(job)"""
_LOOP = "local sum = 0 for i = 1, 1000 do sum = sum + i % 7 end return sum"
_CALLS = "for i = 1, 20 do redis.call('HSET', KEYS[1], i, i) end return redis.call('HGETALL', KEYS[1])"
_LIBRARY = """#!lua name=bench
redis.register_function('read', function(keys) return redis.call('GET', keys[1]) end)"""


def _whole_values(size: int) -> Suite:
    manner = replace(PIPELINED, depth=16) if size < 1000 else HEAVY
    return Suite(f"{size:,} elements", [fill(add, fields=size) for add in _ADD_BY_TYPE.values()], manner,
                 "\n".join(f"COPY {key} copy REPLACE -> :1\nDUMP {key} -> $" for key in _ADD_BY_TYPE),
                 [CpuCost(f"RESTORE of a {key}", Restore(key, manner)) for key in _ADD_BY_TYPE])


def _script(label: str, source: str, arguments: str, reply: str) -> CpuCost:
    request = f"EVALSHA {hashlib.sha1(source.encode()).hexdigest()} {arguments}"
    return CpuCost(f"EVALSHA of {label}", replace(over(10_000), request=request, reply=reply, depth=16),
                   [Command(("SCRIPT", "LOAD", source))])


def _subscribed(subscription: str) -> CpuCost:
    load = replace(PIPELINED, request="PUBLISH news {value:100}", reply=":", connections=10, depth=16,
                   setup=f"HELLO 3 ; {subscription}")
    return CpuCost(f"`{load.request}` among 10 clients after `{subscription}`", load)


FAMILIES = {
    "Keys": [
        Suite("100,000 strings", [_STRINGS], over(LARGE), """
            EXISTS k{key} -> :1
            TYPE k{key} -> +string
            EXPIRE k{key} 1{score} -> :1
            TTL k{key} -> :
            PEXPIRE k{key} 900000 ; PERSIST k{key} -> : :
            SET new{key} 1 ; UNLINK new{key} -> + :
            COPY k{key} copy ; MOVE copy 1 ; DEL copy -> : : :
            OBJECT ENCODING k{key} -> $
            MEMORY USAGE k{key} -> :
            RANDOMKEY -> $"""),
        Suite("100,000 strings", [_STRINGS], replace(over(LARGE), connections=1), """
            RENAME k{key} renamed ; RENAME renamed k{key} -> +OK +OK"""),
        Suite("100,000 strings", [_STRINGS], HEAVY, """
            SCAN 1{score} COUNT 1000 -> *
            SCAN 1{score} COUNT 1000 MATCH *77* TYPE string -> *
            KEYS *777* -> *"""),
        Suite("a list of 1,000", [fill("RPUSH l {score} ; SET w{score} {field}", fields=1_000)], HEAVY, """
            SORT l -> *
            SORT l ALPHA DESC LIMIT 0 10 -> *
            SORT l BY w* GET w* STORE sorted -> :1000"""),
    ],
    "COPY, DUMP and RESTORE": [
        _whole_values(20),
        _whole_values(1_000),
        Suite("a string of 50 KB", [fill("SET k {value:51200}")], replace(HEAVY, depth=8), """
            COPY k copy REPLACE -> :1
            DUMP k -> $""", [CpuCost("RESTORE", Restore("k", replace(HEAVY, depth=8)))]),
    ],
    "Transactions and scripts": [
        Suite("100,000 strings", [_STRINGS, Command(("FUNCTION", "LOAD", _LIBRARY))], over(LARGE), """
            MULTI ; INCR n ; EXPIRE n 60 ; EXEC -> + + + *
            WATCH k{key} ; GET k{key} ; MULTI ; SET k{key} {value:16} ; EXEC -> + $ + + ?
            FCALL read 1 k{key} -> {value:16}
            EVAL return(1) 0 -> :1""", [
            _script("a rate limiter", _RATE_LIMITER, "1 r{key} 1000000000 60000", ":1"),
            _script("21 commands", _CALLS, "1 h", "*"),
            _script("cjson and cmsgpack", _JSON, "0", "$"),
            _script("a loop in Lua", _LOOP, "0", ":3003")]),
    ],
    "Pub/sub": [
        Suite("no keys", [], PIPELINED, "PUBLISH nobody {value:100} -> :0", [
            _subscribed("SUBSCRIBE news"), _subscribed("PSUBSCRIBE n*s"),
            CpuCost("PUBLISH of one message at a time to 1,000 subscribers", PublishToMany(1_000))]),
    ],
    "Connections and the server": [
        Suite("100,000 strings", [_STRINGS], replace(PIPELINED, depth=16), """
            PING -> +PONG
            SELECT 0 -> +OK
            HELLO 2 -> *
            CLIENT SETNAME worker -> +OK
            CLIENT LIST -> $
            CONFIG GET maxmemory -> *
            COMMAND INFO get -> *
            DBSIZE -> :100000
            TIME -> *
            INFO -> $"""),
        Suite("100,000 strings", [_STRINGS], PIPELINED, length=3, others=[
            *(CpuCost(f"GET at depth {depth}, connections: {count:,}",
                      replace(_GET, connections=count, depth=depth))
              for count in (1, 1_000, 5_000) for depth in (1, 16)),
            CpuCost("Skewed GET at depth 16", replace(_GET, order="skewed", connections=50, depth=16)),
            CpuCost("Connecting, PING and closing", Connect())]),
    ],
}
