"""GET and SET of random keys from 50 connections, through each of Dictum's transports."""

from dataclasses import replace
from typing import NamedTuple

from ..figure import Figure, Lead
from ..plot import Panel, Plot
from ..server import DICTUM, REDIS
from ..session import Samples, Session
from ..steps import KEY, VALUE, Items, Load, get_strings, set_strings
from ..workload import Findings, Throughput


class Depth(NamedTuple):
    requests: int
    target: Lead | None
    asio_target: Lead | None


KEYS = Items(5_000_000)
COMMANDS = {"GET": Load(f"GET {KEY}", VALUE, KEYS), "SET": Load(f"SET {KEY} {VALUE}", "+OK", KEYS)}
DEPTHS = (
    Depth(1, Lead(1.35), Lead(1.05)),
    Depth(4, None, None),
    Depth(16, Lead(3.5), Lead(2.3)),
    Depth(64, Lead(5), Lead(4)),
)

_ASIO = "Dictum, io-backend asio"


def run(session: Session) -> Findings:
    with session.fleet(replace(session.dictum.with_flags("--io-backend", "asio"), name=_ASIO)) as fleet:
        session.prepare("loading", fleet, set_strings(KEYS), get_strings(KEYS))
        figures = {
            (command, depth): Throughput(f"{command} at depth {depth.requests}",
                                         replace(load, depth=depth.requests),
                                         depth.target).measure(session, fleet)
            for depth in DEPTHS for command, load in COMMANDS.items()
        }
    asio = [_for_asio(figure, depth.asio_target) for (_, depth), figure in figures.items()]
    return Findings([*figures.values(), *asio], _plot(figures, list(fleet)))


def _for_asio(figure: Figure, target: Lead | None) -> Figure:
    def columns(samples: Samples[float]) -> Samples[float]:
        return {REDIS: samples[REDIS], DICTUM: samples[_ASIO]}

    return Figure(f"{figure.label}, `io-backend asio`", figure.unit, columns(figure.samples), target,
                  columns(figure.cpu_ns))


def _plot(figures: dict[tuple[str, Depth], Figure], names: list[str]) -> Plot:
    def line(command: str, name: str) -> list[tuple[float, float]]:
        values = ((depth, figures[command, depth].value(name)) for depth in DEPTHS)
        return [(depth.requests, value / 1e6) for depth, value in values if value is not None]

    panels = [Panel(command, {name: line(command, name) for name in names}) for command in COMMANDS]
    top = max((y for panel in panels for points in panel.lines.values() for _, y in points), default=1)
    return Plot("throughput.png", "Pipeline depth", "Million requests a second", panels,
                style="linespoints linewidth 2 pointtype 7",
                axes=f"set logscale x 2; set yrange [0:{top * 1.1}]; set key top left reverse Left")
