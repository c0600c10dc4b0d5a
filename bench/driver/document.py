"""Keeps the tables of docs/performance.md current. Everything outside their markers is left alone."""

import os
import platform
import re
from collections.abc import Sequence
from pathlib import Path

from .failure import Failure
from .server import REDIS, VALKEY, Contender
from .settings import DOCS
from .steps import run_tool

_PAGE = DOCS / "performance.md"


def check_section(group: str) -> None:
    _around_section(group)


def write_section(group: str, table: str, command: str, contenders: Sequence[Contender]) -> None:
    before, after = _around_section(group)
    method = f"Measured with `{command}` {_conditions(contenders)}."
    _PAGE.write_text(f"{before}\n\n{table}\n\n{method}\n\n{after}", "utf-8")


def _around_section(group: str) -> tuple[str, str]:
    opening, closing = f"<!-- bench:{group} -->", f"<!-- /bench:{group} -->"
    before, _, rest = _PAGE.read_text("utf-8").partition(opening)
    _, found, after = rest.partition(closing)
    if not found:
        raise Failure(f"{_PAGE} has no section from {opening} to {closing}")
    return before + opening, closing + after


def _conditions(contenders: Sequence[Contender]) -> str:
    model = re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    processor = model[1] if model else platform.machine()
    kernel = ".".join(platform.release().split(".")[:2])
    versions = ", ".join(f"{peer.name} is {_version(peer)}" for peer in contenders
                         if peer.name in (REDIS, VALKEY))
    return f"on {processor}, {os.cpu_count()} cores, Linux {kernel}; {versions}"


def _version(peer: Contender) -> str:
    return run_tool(peer.command[0], "--version").partition("v=")[2].partition(" ")[0]
