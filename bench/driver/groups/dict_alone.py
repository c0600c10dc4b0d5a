"""The dict as a library, beside other hash tables."""

from ..session import Session
from ..settings import BUILD
from ..steps import run_tool
from ..workload import Findings


def run(session: Session) -> Findings:
    session.progress.show("dict-bench", "this takes a few minutes")
    return Findings(table=run_tool(str(BUILD / "dict-bench")).strip())
