"""Bytes a key and the lead over the peers, as one keyspace grows from 1M to 10M keys."""

from dataclasses import replace

from ..failure import Absent
from ..figure import BYTES, Figure, Lead, Level
from ..server import DICTUM, Server
from ..session import Fleet, Session
from ..steps import Items, get_strings, set_strings
from ..workload import Findings, Throughput, settled_resident_bytes
from .speed import COMMANDS

MILLIONS = (1, 3, 10)
"""Speed is measured at the first and the last."""
SAWTOOTH = Level(8)
"""A slot has 8 bytes, and a table has one to two slots a key."""


def run(session: Session) -> Findings:
    settings = session.settings.unscaled()
    footprints: list[Figure] = []
    speeds: dict[str, list[Figure]] = {command: [] for command in COMMANDS}
    with session.fleet() as fleet:
        empty = {server: server.resident_bytes() for server in fleet.values() if isinstance(server, Server)}
        loaded = 0
        for millions in MILLIONS:
            keys = max(session.settings.scaled(millions * 1_000_000), loaded + 1)
            added = Items(keys - loaded, first_key=loaded)
            footprints.append(_grow(session, fleet, f"Bytes a key, {millions}M keys", added, empty))
            loaded = keys
            if millions not in (MILLIONS[0], MILLIONS[-1]):
                continue
            session.prepare(f"reading {millions}M keys", fleet, get_strings(Items(keys)), settings=settings)
            for command, load in COMMANDS.items():
                workload = Throughput(f"{command} at depth 64, {millions}M keys",
                                      replace(load, items=Items(keys), depth=64), target=None)
                speeds[command].append(replace(workload.measure(session, fleet, settings), detail=True))
    return Findings([*footprints, _spread(footprints),
                     *(figure for figures in speeds.values() for figure in _holding_the_lead(figures))])


def _grow(session: Session, fleet: Fleet, label: str, added: Items, empty: dict[Server, int]) -> Figure:
    def bytes_a_key(server: Server) -> float:
        set_strings(added).run(server, session.settings.unscaled())
        return (settled_resident_bytes(server) - empty[server]) / (added.first_key + added.keys)

    return Figure(label, BYTES, session.paired(label, fleet, bytes_a_key, rounds=1))


def _spread(footprints: list[Figure]) -> Figure:
    values = [value for figure in footprints if (value := figure.value(DICTUM)) is not None]
    spread: list[float] | Absent = Absent.FAILED
    if len(values) == len(footprints):
        spread = [max(values) - min(values)]
    return Figure("Bytes a key, most minus least", BYTES, {DICTUM: spread}, SAWTOOTH, detail=True)


def _holding_the_lead(figures: list[Figure]) -> list[Figure]:
    """Makes the lead at the smallest size the target at the largest."""
    lead = figures[0].lead(DICTUM)
    return [*figures[:-1], replace(figures[-1], target=None if lead is None else Lead(lead))]
