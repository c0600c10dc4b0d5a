"""Keeps the tables and plots of docs/performance.md current. All outside their markers is left alone."""

from .failure import Failure
from .report import Report
from .settings import DOCS
from .table import for_manual

_PAGE = DOCS / "performance.md"


def check_section(group: str) -> None:
    _around_section(group)


def write_section(group: str, report: Report) -> None:
    before, after = _around_section(group)
    _PAGE.write_text("\n\n".join([before, for_manual(report), f"<sub>{report.conditions}</sub>", after]),
                     "utf-8")
    if report.plot:
        report.plot.draw(DOCS)


def _around_section(group: str) -> tuple[str, str]:
    opening, closing = f"<!-- bench:{group} -->", f"<!-- /bench:{group} -->"
    before, _, rest = _PAGE.read_text("utf-8").partition(opening)
    _, found, after = rest.partition(closing)
    if not found:
        raise Failure(f"{_PAGE} has no section from {opening} to {closing}")
    return before + opening, closing + after
