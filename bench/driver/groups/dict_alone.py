"""The dict as a library, beside other hash tables."""

import subprocess

from ..session import Session
from ..settings import BUILD
from ..workload import Findings

LARGEST = 10_000_000


def run(session: Session) -> Findings:
    """dict-bench prints its table on standard output, and its progress goes straight to the user."""
    session.progress.clear()
    largest = max(session.settings.scaled(LARGEST), 1000)
    done = subprocess.run([BUILD / "dict-bench", "--markdown", f"--largest={largest}"],
                          stdout=subprocess.PIPE, encoding="utf-8", check=True)
    return Findings(table=done.stdout.strip())
