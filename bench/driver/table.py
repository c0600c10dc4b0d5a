"""Lays figures out as a Markdown table that also reads well in a terminal."""

from collections.abc import Sequence

from .failure import Absent
from .figure import NANOSECONDS, Figure, Lead, Level, median_of
from .server import DICTUM, REDIS


def markdown_table(figures: Sequence[Figure], names: Sequence[str]) -> str:
    others = [name for name in names if name not in (REDIS, DICTUM)]
    header = ["Figure", REDIS, DICTUM, "Lead", "Target", "Met"]
    for name in others:
        header += [name, "Its lead"]
    rows = [_row(figure, others) for figure in figures]

    widths = [max(map(len, column)) for column in zip(header, *rows)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    return "\n".join(_line(cells, widths) for cells in (header, rule, *rows))


def _row(figure: Figure, others: Sequence[str]) -> list[str]:
    cells = [figure.label, _value(figure, REDIS), _value(figure, DICTUM), _lead(figure, DICTUM),
             _target(figure), {True: "yes", False: "NO", None: ""}[figure.met()]]
    for name in others:
        cells += [_value(figure, name), _lead(figure, name)]
    return cells


def _value(figure: Figure, name: str) -> str:
    if isinstance(samples := figure.samples.get(name), Absent):
        return samples.value
    value, cpu_ns = figure.value(name), median_of(figure.cpu_ns, name)
    if value is None:
        return ""
    return figure.unit.format(value) + ("" if cpu_ns is None else f" ({NANOSECONDS.format(cpu_ns)})")


def _lead(figure: Figure, name: str) -> str:
    lead = figure.lead(name)
    return "" if lead is None else f"{lead:.2f}×"


def _target(figure: Figure) -> str:
    match figure.target:
        case Lead(bound):
            return f"≥ {bound:.3g}×"
        case Level(bound):
            return ("≥ " if figure.unit.more_is_better else "≤ ") + figure.unit.format(bound)
    return ""


def _line(cells: Sequence[str], widths: Sequence[int]) -> str:
    padded = [cells[0].ljust(widths[0]), *map(str.rjust, cells[1:], widths[1:])]
    return f"| {' | '.join(padded)} |"
