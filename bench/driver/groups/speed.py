"""GET and SET of random keys from 50 connections, through each of Dictum's I/O back ends."""

from dataclasses import replace

from ..figure import Figure, Lead
from ..plot import Panel, Plot
from ..server import DICTUM
from ..session import Samples, Session
from ..settings import Settings
from ..steps import KEY, VALUE, Items, Load, get_strings, set_strings
from ..workload import AHEAD, Findings, Throughput


KEYS = Items(5_000_000)
COMMANDS = {"GET": Load(f"GET {KEY}", VALUE, KEYS), "SET": Load(f"SET {KEY} {VALUE}", "+OK", KEYS)}
TARGETS_BY_DEPTH = {1: Lead(1.3), 16: Lead(2), 64: Lead(3.5)}

_ASIO = "Dictum, io-backend asio"


def run(session: Session) -> Findings:
    with session.fleet(replace(session.dictum.with_flags("--io-backend", "asio"), name=_ASIO)) as fleet:
        session.prepare("loading", fleet, set_strings(KEYS), get_strings(KEYS))
        figures = {
            (command, depth): Throughput(f"{command} at depth {depth}", replace(load, depth=depth),
                                         target).measure(session, fleet, _settings_at(depth, session))
            for depth, target in TARGETS_BY_DEPTH.items() for command, load in COMMANDS.items()
        }
    return Findings([*figures.values(), *map(_for_asio, figures.values())], _plot(figures, list(fleet)))


def _settings_at(depth: int, session: Session) -> Settings:
    """Without pipelining the lead is small, and a few runs would show little but the machine's noise."""
    return replace(session.settings, rounds=5 * session.settings.rounds) if depth == 1 else session.settings


def _for_asio(figure: Figure) -> Figure:
    def columns(samples: Samples[float]) -> Samples[float]:
        return {**samples, DICTUM: samples[_ASIO]}

    return Figure(f"{figure.label}, `io-backend asio`", figure.unit, columns(figure.samples), AHEAD,
                  columns(figure.cpu_ns), peers_repeated=True)


def _plot(figures: dict[tuple[str, int], Figure], names: list[str]) -> Plot:
    def line(command: str, name: str) -> list[tuple[float, float]]:
        values = ((depth, figures[command, depth].value(name)) for depth in TARGETS_BY_DEPTH)
        return [(depth, value / 1e6) for depth, value in values if value is not None]

    panels = [Panel(command, {name: line(command, name) for name in names}) for command in COMMANDS]
    top = max((y for panel in panels for points in panel.lines.values() for _, y in points), default=1)
    return Plot("throughput.png", "Pipeline depth", "Million requests a second", panels,
                style="linespoints linewidth 2 pointtype 7",
                axes=f"set logscale x 2; set xtics 4; set yrange [0:{top * 1.1}]; "
                     "set key top left reverse Left")
