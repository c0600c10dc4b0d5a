"""What a group found, in the form in which it is saved, printed and written into the manual."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from .failure import Absent
from .figure import CLEARLY_AHEAD, NANOSECONDS, Figure, Lead, Level, median_of
from .plot import Panel, Plot
from .server import DICTUM, PEERS


@dataclass(frozen=True)
class Row:
    """A figure, worked out. Its dictionaries go by the name of the server."""

    label: str
    cells: dict[str, str]
    leads: dict[str, float | None]
    target: str
    met: bool | None
    detail: bool
    samples: dict[str, list[float]]

    @staticmethod
    def of(figure: Figure) -> "Row":
        shown = [name for name in figure.samples if not (figure.peers_repeated and name in PEERS)]
        return Row(figure.label, {name: _cell(figure, name) for name in shown},
                   {name: figure.lead(name) for name in figure.samples}, _target(figure), figure.met(),
                   figure.detail, {name: s for name, s in figure.samples.items() if isinstance(s, list)})

    def in_manual(self) -> bool:
        lead = self.leads.get(DICTUM)
        return not self.detail or (lead is not None and lead < CLEARLY_AHEAD)


@dataclass(frozen=True)
class Report:
    servers: list[str]
    rows: list[Row]
    table: str
    """One that the group laid out itself. It stands before the rows."""
    plot: Plot | None
    conditions: str
    """The command, the machine and the servers' versions."""
    seconds: float

    def save(self, file: Path) -> None:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(asdict(self), indent=1))

    @staticmethod
    def load(file: Path) -> "Report":
        saved = json.loads(file.read_text())
        saved["rows"] = [Row(**row) for row in saved["rows"]]
        if plot := saved["plot"]:
            plot["panels"] = [Panel(**panel) for panel in plot["panels"]]
            saved["plot"] = Plot(**plot)
        return Report(**saved)


def _cell(figure: Figure, name: str) -> str:
    if isinstance(samples := figure.samples[name], Absent):
        return samples.value
    value, cpu_ns = figure.value(name), median_of(figure.cpu_ns, name)
    if value is None:
        return ""
    return figure.unit.format(value) + ("" if cpu_ns is None else f" ({NANOSECONDS.format(cpu_ns)})")


def _target(figure: Figure) -> str:
    match figure.target:
        case Lead(bound):
            return f"≥ {bound:.3g}×"
        case Level(bound):
            return ("≥ " if figure.unit.more_is_better else "≤ ") + figure.unit.format(bound)
    return ""
