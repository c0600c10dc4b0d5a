"""Resident bytes for each string, field and member."""

from ..figure import Level
from ..session import Session
from ..steps import FIELD, KEY, VALUE, Items, set_strings, sweep
from ..workload import Findings, Footprint

FOOTPRINTS = (
    Footprint("A string, of 5M", set_strings(Items(5_000_000)), Level(64)),
    Footprint("A string with a TTL, of 5M",
              sweep(f"SET {KEY} {VALUE} EX 3600", "+OK", Items(5_000_000)), Level(80)),
    Footprint("A field of one hash of 2M",
              sweep(f"HSET {KEY} {FIELD} {VALUE}", ":1", Items(fields=2_000_000)), Level(50)),
    Footprint("A member of one set of 2M",
              sweep(f"SADD {KEY} {FIELD}", ":1", Items(fields=2_000_000)), Level(34)),
    Footprint("A field of 200,000 hashes of 10",
              sweep(f"HSET {KEY} {FIELD} {VALUE}", ":1", Items(200_000, fields=10)), Level(37)),
)


def run(session: Session) -> Findings:
    return Findings([footprint.measure(session) for footprint in FOOTPRINTS])
