"""The round trip of 32 SETs on one connection, while the keyspace grows from nothing.

The machine has pauses of its own. So each figure is the best of several runs, and a control sends as many
requests to 1,000 keys, where nothing grows. A virtual machine also pauses while it gives the memory of the
previous server back to its host, so each run begins with a rest.
"""

import time
from dataclasses import replace
from functools import partial

from ..failure import Absent
from ..figure import Figure, Unit
from ..plot import Panel, Plot
from ..server import Server
from ..session import Samples, Session, best, each
from ..steps import Items, Load, Result, set_strings
from ..workload import AHEAD, Findings
from . import rehash

KEYS = 20_000_000
CONTROL_KEYS = 1_000

_MILLISECONDS = Unit(" ms", divisor=1000, decimals=3)
_WINDOW_MS = 100
_REST_SECONDS = 20


def run(session: Session) -> Findings:
    keys, settings = session.settings.scaled(KEYS), session.settings.unscaled()
    load = replace(set_strings(Items(keys)), connections=1, depth=32, requests=keys, series_ms=_WINDOW_MS)
    control_load = replace(load, items=Items(CONTROL_KEYS))

    def after_a_rest(which: Load, server: Server) -> Result:
        time.sleep(_REST_SECONDS * session.settings.scale)
        return which.run(server, settings)

    growing = session.afresh("growing", partial(after_a_rest, load), settings.best_of)
    control = session.afresh("control", partial(after_a_rest, control_load), rounds=1,
                             contenders=[session.dictum])
    return Findings([
        replace(_best("Round trip, p99.9", growing, "p99.9"), target=AHEAD),
        replace(_best("Round trip, maximum", growing, "max"), target=AHEAD),
        replace(_best("Control over 1,000 keys, p99.9", control, "p99.9"), detail=True),
        replace(_best("Control over 1,000 keys, maximum", control, "max"), detail=True),
        *rehash.figures(session),
    ], _plot(growing, keys))


def _best(label: str, results: Samples[Result], statistic: str) -> Figure:
    return Figure(label, _MILLISECONDS, best(each(results, lambda result: result.latency_us[statistic])))


def _plot(results: Samples[Result], keys: int) -> Plot:
    def line(runs: list[Result] | Absent) -> list[tuple[float, float]]:
        if isinstance(runs, Absent):
            return []
        calmest = min(runs, key=lambda result: result.latency_us["max"])
        return [(seconds, micros / 1000) for seconds, micros in calmest.series_s_us]

    panel = Panel(f"Growing to {keys:,} keys, 32 SETs at a time; a line ends when its server is done",
                  {name: line(runs) for name, runs in results.items()})
    return Plot("growth.png", "Seconds", f"Longest round trip in each {_WINDOW_MS} ms (ms)", [panel],
                style="lines linewidth 1.5", axes="set logscale y; set key outside reverse Left")
