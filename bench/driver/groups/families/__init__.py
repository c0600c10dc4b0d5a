"""A search for requests in which Dictum is not ahead: many short runs on small data, in every family."""

from collections.abc import Sequence
from dataclasses import replace

from ...figure import CLEARLY_AHEAD, Figure, mean_lead
from ...server import DICTUM
from ...session import Session
from ...settings import Settings
from ...table import format_lead, markdown
from ...workload import Findings
from . import collections, server, strings
from .suite import Suite

FAMILIES = {**strings.FAMILIES, **collections.FAMILIES, **server.FAMILIES}

_MOST_ROUNDS = 3
_SHARE_OF_A_RUN = 1 / 10


def run(session: Session) -> Findings:
    # The data is small already, so it is never scaled.
    settings = Settings(seconds=session.settings.seconds * _SHARE_OF_A_RUN,
                        rounds=min(session.settings.rounds, _MOST_ROUNDS))
    figures = {family: [figure for suite in suites for figure in _measure(suite, session, settings)]
               for family, suites in FAMILIES.items()}
    every = [figure for family in figures.values() for figure in family]
    summary = markdown(["Family", "Workloads", "Clearly ahead in", "Geometric mean of the leads"],
                       [_summary(name, family) for name, family in {**figures, "All": every}.items()])
    return Findings(every, table=summary)


def _measure(suite: Suite, session: Session, settings: Settings) -> list[Figure]:
    settings = replace(settings, seconds=settings.seconds * suite.length)
    with session.fleet() as fleet:
        session.prepare(f"loading {suite.data}", fleet, *suite.fill, settings=settings)
        return [replace(cost.measure(session, fleet, settings), detail=True) for cost in suite.costs()]


def _summary(name: str, figures: Sequence[Figure]) -> list[str]:
    ahead = sum((figure.lead(DICTUM) or 0) >= CLEARLY_AHEAD for figure in figures)
    return [name, str(len(figures)), str(ahead), format_lead(mean_lead(figures))]
