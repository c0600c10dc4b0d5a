"""The command line: builds what the chosen groups need, runs them, and reports."""

import argparse
import math
import resource
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from . import document
from .failure import Failure
from .groups import GROUPS, Group
from .server import DICTUM, REDIS, VALKEY, Contender
from .session import Session
from .settings import BUILD, DOCS, ROOT, Settings
from .table import markdown_table

Number = TypeVar("Number", int, float)

# A power of two, so that hash tables are as full as they are at the whole size.
_QUICK = Settings(scale=1 / 4, seconds=0.1, best_of=1)


def _positive(kind: type[Number]) -> Callable[[str], Number]:
    def positive_number(text: str) -> Number:
        if not 0 < (number := kind(text)) < math.inf:
            raise ValueError(text)
        return number

    return positive_number


def _command(text: str) -> tuple[str, ...]:
    """A program and its flags. The path is made absolute, because each server runs in a folder of its own."""
    program, *flags = shlex.split(text) or [""]
    if (path := shutil.which(program)) is None:
        raise argparse.ArgumentTypeError(f"'{program}' is not a program")
    return (str(Path(path).absolute()), *flags)


def _contender(text: str) -> Contender:
    name, equals, command = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=BINARY")
    return Contender(name, _command(command))


def _groups(text: str) -> list[Group]:
    by_name = {group.name: group for group in GROUPS}
    try:
        return [by_name[name] for name in text.split(",")]
    except KeyError as unknown:
        raise argparse.ArgumentTypeError(f"{unknown} is not one of {', '.join(by_name)}") from None


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/bench", formatter_class=argparse.RawDescriptionHelpFormatter,
        description="Measures Dictum beside redis-server on loopback. A lead above 1 is better than Redis.",
        epilog="groups:\n" + "\n".join(f"  {group.name:13}{group.summary}" for group in GROUPS))
    add = parser.add_argument
    add("--quick", action="store_true", help="the main groups at a quarter of their size, in about a minute")
    add("--only", type=_groups, metavar="GROUP[,GROUP]", help="run these groups")
    add("--write", action="store_true", help="put the tables and plots of the groups that run into docs/")
    add("--server", type=_contender, action="append", default=[], metavar="NAME=BINARY",
        help="a further column. Flags may follow the binary; with {port} among them, Redis's are not added")
    add("--dictum", type=_command, metavar="BINARY", help="measure this Dictum, and build none")
    add("--flags", type=shlex.split, default=[], help="further flags for Dictum: --flags='--hz 100'")
    add("--scale", type=_positive(float), help=f"multiply all sizes by this ({Settings.scale:g})")
    add("--seconds", type=_positive(float), help=f"the length of a timed run ({Settings.seconds:g})")
    add("--rounds", type=_positive(int), help=f"paired runs a figure ({Settings.rounds})")
    add("--best-of", type=_positive(int), help=f"runs of the growth workload ({Settings.best_of})")
    arguments = parser.parse_args()

    names = [REDIS, DICTUM, *(contender.name for contender in arguments.server)]
    if len(set(names)) < len(names):
        parser.error(f"each server needs a name of its own: {', '.join(names)}")
    return arguments


def _settings(arguments: argparse.Namespace) -> Settings:
    given = {name: getattr(arguments, name) for name in vars(Settings())}
    return replace(_QUICK if arguments.quick else Settings(),
                   **{name: value for name, value in given.items() if value is not None})


def _contenders(arguments: argparse.Namespace, with_peers: bool = False) -> list[Contender]:
    dictum = Contender(DICTUM, arguments.dictum or (str(BUILD / "dictum-server"),))
    ours = [dictum.with_flags(*arguments.flags), *arguments.server]
    if not with_peers:
        return [Contender(REDIS, ("redis-server",)), *ours]
    redis = Contender(REDIS, (str(BUILD / "peers/redis/bin/redis-server"),))
    valkey = Contender(VALKEY, (str(BUILD / "peers/valkey/bin/valkey-server"),))
    return [redis, *(contender for contender in ours if contender.name != VALKEY), valkey]


def _build(targets: set[str]) -> None:
    configure = ["cmake", "--preset", "release", "--log-level=WARNING", "-DDICTUM_BENCHMARKS=ON"]
    subprocess.run(configure, cwd=ROOT, stdout=subprocess.DEVNULL, check=True)
    subprocess.run(["cmake", "--build", BUILD, "--target", *sorted(targets)], stdout=sys.stderr, check=True)


def _command_to_repeat(group: Group, session: Session, flags: list[str]) -> str:
    words = ["scripts/bench", "--only", group.name]
    for name, value in vars(session.settings).items():
        if value != getattr(Settings, name):
            words += ["--" + name.replace("_", "-"), f"{value:g}"]
    return shlex.join(words + ([f"--flags={shlex.join(flags)}"] if flags else []))


def _run(groups: list[Group], session: Session, arguments: argparse.Namespace) -> None:
    verdicts: list[bool | None] = []
    for number, group in enumerate(groups, 1):
        session.progress.group = f"{group.name} ({number} of {len(groups)})"
        session.contenders = _contenders(arguments, group.needs_peers)
        findings = group.run(session)
        table = findings.table or markdown_table(findings.figures, [c.name for c in session.contenders])
        session.progress.clear()
        print(f"\n## {group.name}: {group.summary}\n\n{table}\n", flush=True)
        verdicts += [figure.met() for figure in findings.figures if figure.target]
        if arguments.write:
            command = _command_to_repeat(group, session, arguments.flags)
            document.write_section(group.name, table, command, session.contenders)
            if findings.plot:
                findings.plot.draw(DOCS)

    if verdicts:
        print(f"Dictum meets {verdicts.count(True)} of {len(verdicts)} targets.")
    if session.settings.scale != 1:
        print(f"Sizes were scaled by {session.settings.scale:g}; labels and targets are for the whole size.")


def main() -> None:
    arguments = _parse_arguments()
    groups = arguments.only or [group for group in GROUPS if group.quick or not arguments.quick]
    if arguments.write:
        for group in groups:
            document.check_section(group.name)
    if any(group.needs_peers for group in groups):
        subprocess.run([ROOT / "scripts/peers"], check=True)
    targets = {target for group in groups for target in group.programs}
    _build(targets - {"dictum-server"} if arguments.dictum else targets)

    # Servers and load generators inherit the limit, and some workloads have 1,000 connections.
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    # Unwinding stops the servers.
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    session = Session(_contenders(arguments), _settings(arguments))
    _run(groups, session, arguments)
    if session.failures:
        raise Failure(f"measurements that failed: {session.failures}")


if __name__ == "__main__":
    try:
        main()
    except (Failure, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"scripts/bench: {error}")
    except KeyboardInterrupt:
        sys.exit("\nscripts/bench: interrupted")
