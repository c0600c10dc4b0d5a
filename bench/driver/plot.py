"""Draws line plots as PNG files, with gnuplot."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .steps import run_tool

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#D55E00", "#E69F00", "#0072B2", "#56B4E9", "#009E73", "#CC79A7")


@dataclass(frozen=True)
class Panel:
    title: str
    lines: dict[str, list[tuple[float, float]]]
    """Points by the name of the server. A line's place decides its colour, so an empty one keeps its own."""


@dataclass(frozen=True)
class Plot:
    """Panels side by side."""

    file_name: str
    x_label: str
    y_label: str
    panels: Sequence[Panel]
    style: str
    axes: str
    """Further gnuplot commands."""

    def draw(self, folder: Path) -> None:
        panels = [panel for panel in self.panels if any(panel.lines.values())]
        if not panels:
            return
        script = [
            "set terminal pngcairo noenhanced size 1100,480 font 'sans,11'",
            f"set output {_quoted(str(folder / self.file_name))}",
            "set grid linecolor '#d0d0d0' linetype 1; set border 3; set tics nomirror",
            f"set xlabel {_quoted(self.x_label)}; set ylabel {_quoted(self.y_label)}",
            self.axes,
            f"set multiplot layout 1,{len(panels)}",
        ]
        for panel in panels:
            script += self._commands(panel)
        run_tool("gnuplot", stdin="\n".join([*script, "unset multiplot", ""]))

    def _commands(self, panel: Panel) -> list[str]:
        clauses, data = [], []
        for index, (name, points) in enumerate(panel.lines.items()):
            if points:
                colour = _COLOURS[index % len(_COLOURS)]
                clauses.append(f"'-' with {self.style} linecolor '{colour}' title {_quoted(name)}")
                data += [*(f"{x} {y}" for x, y in points), "e"]
        return [f"set title {_quoted(panel.title)}", "plot " + ", ".join(clauses), *data]


def _quoted(text: str) -> str:
    """Between single quotes, gnuplot gives no character a meaning but the quote and the end of the line."""
    return "'" + text.replace("'", "''").replace("\n", " ") + "'"
