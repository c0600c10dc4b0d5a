"""Says what gave a figure: the command, the machine and the servers' builds."""

import os
import platform
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from .server import PEERS, Contender
from .settings import Settings
from .steps import run_tool


def command_to_repeat(group: str, settings: Settings, flags: Sequence[str]) -> str:
    words = ["scripts/bench", "--only", group]
    for name, value in vars(settings).items():
        if value != getattr(Settings, name):
            words += ["--" + name.replace("_", "-"), f"{value:g}"]
    return shlex.join(words + ([f"--flags={shlex.join(flags)}"] if flags else []))


def machine() -> str:
    model = re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    kernel = ".".join(platform.release().split(".")[:2])
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, Linux {kernel}"


def peer_versions(contenders: Sequence[Contender]) -> str:
    return " and ".join(f"{peer.name} {_version(peer)}" for peer in contenders if peer.name in PEERS)


def _version(peer: Contender) -> str:
    return run_tool(peer.command[0], "--version").partition("v=")[2].partition(" ")[0]
