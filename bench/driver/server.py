"""Starts, observes and stops the servers under test."""

import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from .client import Client, Reply
from .failure import Failure

REDIS = "Redis"
VALKEY = "Valkey"
DICTUM = "Dictum"
PEERS = (REDIS, VALKEY)

_START_SECONDS = 60
_STOP_SECONDS = 10


@dataclass(frozen=True)
class Contender:
    """A column of the tables: a server, and how to start it."""

    name: str
    command: tuple[str, ...]

    def with_flags(self, *flags: str) -> "Contender":
        return replace(self, command=self.command + flags)

    def command_line(self, port: int) -> list[str]:
        """A command that has {port} in it runs as it is. Any other gets Redis's flags."""
        if any("{port}" in word for word in self.command):
            return [word.replace("{port}", str(port)) for word in self.command]
        return [*self.command, "--port", str(port), "--bind", "127.0.0.1", "--save", ""]


@dataclass(frozen=True)
class Server:
    """A running server."""

    port: int
    pid: int
    contender: Contender
    folder: str

    def connect(self) -> Client:
        return Client(self.port)

    @contextmanager
    def connections(self, count: int) -> Iterator[list[Client]]:
        with ExitStack() as stack:
            clients = []
            for _ in range(count):
                clients.append(stack.enter_context(self.connect()))
                # Waiting for an answer keeps the server's backlog from overflowing.
                clients[-1].expect("PONG", "PING")
            yield clients

    def call(self, *words: str | int) -> Reply:
        with self.connect() as client:
            return client.call(*words)

    def info(self) -> dict[str, str]:
        return info_fields(str(self.call("INFO")))

    def resident_bytes(self) -> int:
        pages = Path(f"/proc/{self.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")

    def reset_peak(self) -> None:
        Path(f"/proc/{self.pid}/clear_refs").write_text("5")

    def peak_resident_bytes(self) -> int:
        return _bytes_in(Path(f"/proc/{self.pid}/status"), "VmHWM")

    def childrens_own_bytes(self) -> int:
        """What forked children no longer share with it."""
        own = 0
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(ProcessLookupError, FileNotFoundError):
                if int(info_fields((process / "status").read_text())["PPid"]) == self.pid:
                    own += _bytes_in(process / "smaps_rollup", "Private_Dirty")
        return own

    def cpu_ns(self) -> int:
        """The CPU time of all its threads. Python has no clock_getcpuclockid; this is Linux's formula."""
        time.sleep(0.001)  # The kernel counts the time of a thread that is still running only at each tick.
        return time.clock_gettime_ns(~self.pid << 3 | 2)


def info_fields(text: str) -> dict[str, str]:
    return dict(line.split(":", 1) for line in text.splitlines() if ":" in line)


def _bytes_in(file: Path, name: str) -> int:
    return 1024 * int(info_fields(file.read_text()).get(name, "0 kB").split()[0])


@contextmanager
def running(contender: Contender, core: int) -> Iterator[Server]:
    """Runs the server on one core, on a free loopback port, in an empty folder."""
    port = free_port()
    command = ["taskset", "--cpu-list", str(core), *contender.command_line(port)]
    with tempfile.TemporaryDirectory(prefix="dictum-bench-") as folder:
        log = Path(folder, "log")
        with log.open("wb") as output:
            process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output,
                                       stderr=output)
        try:
            server = Server(port, process.pid, contender, folder)
            if not _comes_up(server, process):
                last_words = " ".join(log.read_text(errors="replace").split())[-300:]
                raise Failure(f"the server did not start: {last_words}")
            yield server
        finally:
            _stop(process)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def _comes_up(server: Server, process: "subprocess.Popen[bytes]") -> bool:
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        try:
            if server.info().get("loading", "0") == "0":
                return True
        except ConnectionError:
            pass
        time.sleep(0.01)
    return False


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
