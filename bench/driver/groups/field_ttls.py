"""Hash fields with a TTL, which only the newer peers have."""

import time
from dataclasses import replace

from ..figure import MILLISECONDS, Figure, Level
from ..server import Server
from ..session import Session, best
from ..settings import Settings
from ..steps import ANY_INTEGER, FIELD, FLUSH, KEY, VALUE, Items, Load, sweep
from ..waiting import longest_wait_us
from ..workload import CpuCost, Findings, Footprint

SHAPES = (("200,000 hashes of 10", Items(200_000, fields=10)), ("one hash of 2M", Items(fields=2_000_000)))
REQUESTS = 200_000


def _fill(items: Items) -> Load:
    return sweep(f"HSETEX {KEY} EX 3600 FIELDS 1 {FIELD} {VALUE}", ":1", items)


def _costs(shape: str, items: Items) -> list[CpuCost]:
    renew = replace(_fill(items), reply=ANY_INTEGER, order="random", requests=REQUESTS)
    read = replace(renew, request=f"HGET {KEY} {FIELD}", reply=VALUE)
    return [CpuCost(f"HGET, {shape}", read), CpuCost(f"HSETEX, {shape}", renew)]


def run(session: Session) -> Findings:
    figures = [Footprint(f"Memory a field, {shape}", _fill(items)).measure(session)
               for shape, items in SHAPES]
    with session.fleet() as fleet:
        for shape, items in SHAPES:
            session.prepare("loading", fleet, FLUSH, _fill(items))
            figures += [cost.measure(session, fleet) for cost in _costs(shape, items)]

    label = "Another client's longest wait while 1M fields expire at once"
    waits = session.afresh(label, lambda server: _mass_expiry(server, session.settings),
                           session.settings.best_of, [session.dictum])
    return Findings([*figures, Figure(label, MILLISECONDS, best(waits), Level(10_000))])


def _mass_expiry(server: Server, settings: Settings) -> float:
    due = time.time() + 1 + 2 * settings.scale
    request = f"HSETEX {KEY} PXAT {int(due * 1000)} FIELDS 1 {FIELD} {VALUE}"
    sweep(request, ":1", Items(fields=1_000_000)).run(server, settings)
    return longest_wait_us(server, lambda: time.sleep(max(0, due - time.time() - 0.05)),
                           lambda info: "db0" not in info)
