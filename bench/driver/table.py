"""Lays reports out as Markdown tables that also read well in a terminal."""

from collections.abc import Sequence

from .report import Report, Row
from .server import DICTUM, PEERS


def for_terminal(report: Report) -> str:
    """Every row, with its target."""
    verdicts = {True: "yes", False: "NO", None: ""}
    return _tables(report, [*_header(report), "Target", "Met"],
                   [[*_cells(report, row), row.target, verdicts[row.met]] for row in report.rows])


def for_manual(report: Report) -> str:
    return _tables(report, _header(report), [_cells(report, row) for row in report.rows if row.in_manual()])


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    return "\n".join(_line(cells, widths) for cells in (header, rule, *rows))


def format_lead(lead: float | None) -> str:
    return "" if lead is None else f"{lead:.2f}×"


def _tables(report: Report, header: list[str], rows: list[list[str]]) -> str:
    return f"{report.table}\n\n{markdown(header, rows) if rows else ''}".strip()


def _header(report: Report) -> list[str]:
    header = ["Figure"]
    for name in report.servers:
        header += [name] if name in PEERS else [name, "Lead" if name == DICTUM else "Its lead"]
    return header


def _cells(report: Report, row: Row) -> list[str]:
    cells = [row.label]
    for name in report.servers:
        cells.append(row.cells.get(name, ""))
        if name not in PEERS:
            cells.append(format_lead(row.leads.get(name)))
    return cells


def _line(cells: Sequence[str], widths: Sequence[int]) -> str:
    padded = [cells[0].ljust(widths[0]), *map(str.rjust, cells[1:], widths[1:])]
    return f"| {' | '.join(padded)} |"
