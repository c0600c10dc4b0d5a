"""The command line: builds what the chosen groups need, runs them, and reports."""

import argparse
import math
import resource
import shlex
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from . import conditions, document
from .failure import Failure, describe
from .groups import GROUPS, Group
from .report import Report, Row
from .server import DICTUM, PEERS, REDIS, VALKEY, Contender
from .session import Session
from .settings import BUILD, ROOT, Settings
from .table import for_terminal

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
        description="Measures Dictum beside Redis and Valkey on loopback. A lead above 1 beats them both.",
        epilog="groups:\n" + "\n".join(f"  {group.name:13}{group.summary}" for group in GROUPS))
    add = parser.add_argument
    add("--quick", action="store_true", help="the main groups at a quarter of their size, in two minutes")
    add("--only", type=_groups, metavar="GROUP[,GROUP]", help="run these groups")
    add("--write", action="store_true", help="put the tables and plots of the groups that run into docs/")
    add("--saved", action="store_true", help="measure nothing, and use the last results of the same scale")
    add("--server", type=_contender, action="append", default=[], metavar="NAME=BINARY",
        help="a further column. Flags may follow the binary; with {port} among them, Redis's are not added")
    add("--dictum", type=_command, metavar="BINARY", help="measure this Dictum, and build none")
    add("--built", metavar="HOW", help="what the page says of that build: --built 'profile-guided build'")
    add("--flags", type=shlex.split, default=[], help="further flags for Dictum: --flags='--hz 100'")
    add("--scale", type=_positive(float), help=f"multiply all sizes by this ({Settings.scale:g})")
    add("--seconds", type=_positive(float), help=f"the length of a timed run ({Settings.seconds:g})")
    add("--rounds", type=_positive(int), help=f"paired runs a figure ({Settings.rounds})")
    add("--best-of", type=_positive(int), help=f"runs for a figure of pauses ({Settings.best_of})")
    arguments = parser.parse_args()

    names = [*PEERS, DICTUM, *(contender.name for contender in arguments.server)]
    if len(set(names)) < len(names):
        parser.error(f"each server needs a name of its own: {', '.join(names)}")
    return arguments


def _settings(arguments: argparse.Namespace) -> Settings:
    given = {name: getattr(arguments, name) for name in vars(Settings())}
    return replace(_QUICK if arguments.quick else Settings(),
                   **{name: value for name, value in given.items() if value is not None})


def _peers() -> list[Contender]:
    if subprocess.run([ROOT / "scripts/peers"]).returncode == 0:
        return [Contender(REDIS, (str(BUILD / "peers/redis/bin/redis-server"),)),
                Contender(VALKEY, (str(BUILD / "peers/valkey/bin/valkey-server"),))]
    if shutil.which("micromamba"):
        raise Failure("scripts/peers could not install Redis and Valkey")
    print("So Dictum is measured beside Debian's Redis alone, which is older and slower.", file=sys.stderr)
    return [Contender(REDIS, ("redis-server",))]


def _build(targets: set[str]) -> None:
    configure = ["cmake", "--preset", "release", "--log-level=WARNING", "-DDICTUM_BENCHMARKS=ON"]
    subprocess.run(configure, cwd=ROOT, stdout=subprocess.DEVNULL, check=True)
    subprocess.run(["cmake", "--build", BUILD, "--target", *sorted(targets)], stdout=sys.stderr, check=True)


def _start_session(groups: list[Group], arguments: argparse.Namespace) -> Session:
    dictum = Contender(DICTUM, arguments.dictum or (str(BUILD / "dictum-server"),))
    contenders = [*_peers(), dictum.with_flags(*arguments.flags), *arguments.server]
    targets = {target for group in groups for target in group.programs}
    _build(targets - {"dictum-server"} if arguments.dictum else targets)

    # Servers and load generators inherit the limit, and some workloads have thousands of connections.
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    # Unwinding stops the servers.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    return Session(contenders, _settings(arguments))


def _measure(group: Group, session: Session, arguments: argparse.Namespace) -> Report:
    command = conditions.command_to_repeat(group.name, session.settings, arguments.flags)
    subjects = "Release build"
    if "dictum-server" in group.programs:
        build = arguments.built or ("build given by `--dictum`" if arguments.dictum else "release build")
        subjects = f"Dictum's {build} beside {conditions.peer_versions(session.contenders)}"

    start = time.monotonic()
    try:
        findings = group.run(session)
    finally:
        session.progress.clear()
    return Report([contender.name for contender in session.contenders],
                  [Row.of(figure) for figure in findings.figures], findings.table, findings.plot,
                  f"{subjects}, on {conditions.machine()}: `{command}`", time.monotonic() - start)


def _summarise(reports: list[Report], settings: Settings) -> None:
    verdicts = [row.met for report in reports for row in report.rows if row.target]
    print(f"Measuring took {sum(report.seconds for report in reports) / 60:.1f} minutes.")
    if verdicts:
        print(f"Dictum meets {verdicts.count(True)} of {len(verdicts)} targets.")
    if settings.scale != 1:
        print(f"Sizes were scaled by {settings.scale:g}; labels and targets are for the whole size.")


def main() -> None:
    arguments = _parse_arguments()
    groups = arguments.only or [group for group in GROUPS if group.quick or not arguments.quick]
    settings = _settings(arguments)
    if arguments.write:
        for group in groups:
            document.check_section(group.name)
    session = None if arguments.saved else _start_session(groups, arguments)

    reports, failed = [], []
    for number, group in enumerate(groups, 1):
        # By scale, so that a trial does not replace the results of a whole run.
        file = BUILD / "bench-results" / f"scale-{settings.scale:g}" / f"{group.name}.json"
        try:
            if session:
                session.progress.group = f"{group.name} ({number} of {len(groups)})"
                _measure(group, session, arguments).save(file)
            reports.append(report := Report.load(file))
            print(f"\n## {group.name}: {group.summary} ({report.seconds:.0f} s)\n\n{for_terminal(report)}\n",
                  flush=True)
            if arguments.write:
                document.write_section(group.name, report)
        except Exception as error:  # The other groups go on, whatever it is.
            failed.append(f"the group {group.name}: {describe(error)}")
            print(f"Failed: {failed[-1]}", file=sys.stderr)

    _summarise(reports, settings)
    if failed := failed + (session.failures if session else []):
        raise Failure("\n  ".join(["these failed:", *failed]))


if __name__ == "__main__":
    try:
        main()
    except (Failure, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"scripts/bench: {error}")
    except KeyboardInterrupt:
        sys.exit("\nscripts/bench: interrupted")
