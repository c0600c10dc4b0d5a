"""Starts, observes and stops the servers under test."""

import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from .client import Client, Reply
from .failure import Failure

REDIS = "Redis"
DICTUM = "Dictum"

_START_SECONDS = 20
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
        lines = str(self.call("INFO")).splitlines()
        return dict(line.split(":", 1) for line in lines if ":" in line)

    def resident_bytes(self) -> int:
        pages = Path(f"/proc/{self.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")

    def cpu_ns(self) -> int:
        """The CPU time of all its threads. Python has no clock_getcpuclockid; this is Linux's formula."""
        return time.clock_gettime_ns(~self.pid << 3 | 2)


@contextmanager
def running(contender: Contender, core: int) -> Iterator[Server]:
    """Runs the server on one core, on a free loopback port, in an empty folder."""
    port = _free_port()
    command = ["taskset", "--cpu-list", str(core), *contender.command_line(port)]
    with tempfile.TemporaryDirectory(prefix="dictum-bench-") as folder:
        log = Path(folder, "log")
        with log.open("wb") as output:
            process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output,
                                       stderr=output)
        try:
            server = Server(port, process.pid)
            if not _comes_up(server, process):
                last_words = " ".join(log.read_text(errors="replace").split())[-300:]
                raise Failure(f"the server did not start: {last_words}")
            yield server
        finally:
            _stop(process)


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def _comes_up(server: Server, process: "subprocess.Popen[bytes]") -> bool:
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return server.call("PING") == "PONG"
        except ConnectionError:
            time.sleep(0.01)
    return False


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
