"""What rate limiters and job queues send: scripts and streams, from 50 connections at depth 16."""

import hashlib

from ..session import Session
from ..steps import ANY_ARRAY, ANY_BULK, FLUSH, KEY, VALUE, Command, Items, Load, sweep
from ..workload import CpuCost, Findings, Footprint

RATE_LIMITER = """
local count = redis.call('INCR', KEYS[1])
if count == 1 then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
return count <= tonumber(ARGV[1]) and 1 or 0
"""
ENTRIES = 200_000

_DIGEST = hashlib.sha1(RATE_LIMITER.encode()).hexdigest()
_ADD = f"XADD jobs * payload {VALUE}"

COSTS = (
    CpuCost("EVALSHA of a rate limiter",
            Load(f"EVALSHA {_DIGEST} 1 {KEY} 1000000000 60000", ":1", Items(10_000)),
            before=(FLUSH, Command(("SCRIPT", "LOAD", RATE_LIMITER)))),
    CpuCost("XADD", Load(_ADD, ANY_BULK), before=(FLUSH,)),
    CpuCost("XREADGROUP of one entry",
            Load("XREADGROUP GROUP workers worker COUNT 1 STREAMS jobs >", ANY_ARRAY, requests=ENTRIES),
            before=(FLUSH, sweep(_ADD, ANY_BULK, Items(fields=ENTRIES)),
                    Command(("XGROUP", "CREATE", "jobs", "workers", "0")))),
)
FOOTPRINTS = (
    Footprint("Memory a stream entry, of 2M", sweep(_ADD, ANY_BULK, Items(fields=2_000_000))),
    Footprint("Memory a stream entry of 1 KB, of 300,000",
              sweep("XADD jobs * payload {value:1024}", ANY_BULK, Items(fields=300_000))),
)


def run(session: Session) -> Findings:
    with session.fleet() as fleet:
        costs = [cost.measure(session, fleet) for cost in COSTS]
    return Findings([*costs, *(footprint.measure(session) for footprint in FOOTPRINTS)])
