"""Starts servers on loopback, plain or secured with TLS and a named user."""

import socket
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

START_SECONDS = 20

USER = "app"
PASSWORD = "app-secret"


class Failure(Exception):
    pass


def free_port():
    return free_ports(1)[0]


def free_ports(count):
    """All different, as they are held at the same time."""
    with ExitStack() as stack:
        listeners = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [listener.getsockname()[1] for listener in listeners]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_for_start(process, port):
    deadline = time.monotonic() + START_SECONDS
    while not listens(port):
        if process.poll() is not None or time.monotonic() > deadline:
            raise Failure("the server did not start")
        time.sleep(0.02)


def make_certificates(folder):
    """Writes an authority's ca.crt, and peer.crt and peer.key, which serve loopback's servers and clients."""
    subprocess.run([ROOT / "scripts/make-certificates", folder], check=True, capture_output=True)


def tls_lines(port, certificates):
    """The lines of a conf file for a server that speaks only TLS."""
    return ["bind 127.0.0.1", "port 0", f"tls-port {port}", f'tls-ca-cert-file "{certificates}/ca.crt"',
            f'tls-cert-file "{certificates}/peer.crt"', f'tls-key-file "{certificates}/peer.key"']


def write_conf(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines))
    return path
