"""Runs each library's checks against a fresh server on loopback.

A check is a program. It runs in an empty folder, finds the server in REDIS_URL, prints one line
"versions: ..." and exits with 0 if all is well. A secured server's certificates lie in that folder.
A check that needs more servers starts SERVER_BINARY itself.
"""

import argparse
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import redis

from servers import (PASSWORD, START_SECONDS, USER, Failure, free_port, make_certificates, tls_lines,
                     wait_for_start, write_conf)

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent

CHECK_SECONDS = 300
LOG_LINES = 60

NEW_PYTHON = os.environ.get("NEW_PYTHON", "")


class Check(NamedTuple):
    command: list
    # Whether its server speaks only TLS, and admits only a named user.
    secured: bool = False


CHECKS = {
    "redis-py": Check([sys.executable, HERE / "redis_py_test.py"]),
    "redis-py-cache": Check([NEW_PYTHON, HERE / "redis_py_cache_test.py"]),
    "redis-py-tls": Check([NEW_PYTHON, HERE / "redis_py_tls_test.py"], secured=True),
    "django-redis": Check([sys.executable, HERE / "django_redis_test.py"]),
    "celery": Check([sys.executable, HERE / "celery_test.py"]),
    "rq": Check([sys.executable, HERE / "rq_test.py"]),
    "sidekiq": Check(["ruby", HERE / "sidekiq_test.rb"]),
    "ioredis-resp2": Check(["node", HERE / "ioredis_test.js", "2"]),
    "ioredis-resp3": Check(["node", HERE / "ioredis_test.js", "3"]),
    "node-redis-resp2": Check(["node", HERE / "node_redis_test.js", "2"]),
    "node-redis-resp3": Check(["node", HERE / "node_redis_test.js", "3"]),
    "node-redis-tls": Check(["node", HERE / "node_redis_test.js", "3"], secured=True),
    "node-redis-cache": Check(["node", HERE / "node_redis_cache_test.js"]),
    "glide": Check(["node", HERE / "glide_test.js"]),
    "glide-tls": Check(["node", HERE / "glide_test.js"], secured=True),
    "bullmq": Check(["node", HERE / "bullmq_test.js"]),
    "redis-exporter": Check([sys.executable, HERE / "redis_exporter_test.py"]),
    "sentinel-tls": Check([NEW_PYTHON, HERE / "sentinel_tls_test.py"]),
}


@contextmanager
def started(command, log, environment=None):
    """Runs a command in its log's folder. On leaving, it ends with every process that it started."""
    with log.open("wb") as output:
        process = subprocess.Popen(command, cwd=log.parent, env=environment, stdin=subprocess.DEVNULL,
                                   stdout=output, stderr=output, start_new_session=True)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def serving(binary, folder, secured):
    """Yields the URL of a server that has its default configuration, but for what secures it."""
    port = free_port()
    arguments = ["--port", str(port), "--bind", "127.0.0.1"]
    url = f"redis://127.0.0.1:{port}/0"
    if secured:
        make_certificates(folder)
        arguments = [write_conf(folder / "server.conf", [
            *tls_lines(port, folder), "tls-auth-clients optional", "user default off",
            f"user {USER} on >{PASSWORD} ~* &* +@all"])]
        url = f"rediss://{USER}:{PASSWORD}@127.0.0.1:{port}/0"
    with started([binary, *arguments], folder / "server.log") as process:
        wait_for_start(process, port)
        yield url


def run_program(check, url, binary, folder):
    """Returns the versions that the program reports."""
    log = folder / "check.log"
    environment = {**os.environ, "REDIS_URL": url, "SERVER_BINARY": str(binary), "PYTHONPATH": str(HERE),
                   "PYTHONDONTWRITEBYTECODE": "1"}
    if check.secured:
        environment["NODE_EXTRA_CA_CERTS"] = str(folder / "ca.crt")
    # These would take precedence over the URL, and send the jobs to someone's real server.
    for name in list(environment):
        if name == "REDIS_PROVIDER" or name.startswith(("CELERY_", "RQ_")):
            del environment[name]
    with started(check.command, log, environment) as process:
        try:
            status = process.wait(CHECK_SECONDS)
        except subprocess.TimeoutExpired:
            raise Failure(f"not done after {CHECK_SECONDS} s") from None
    if status != 0:
        raise Failure(f"exit status {status}")
    versions = re.search(r"^versions: (.*)", log.read_text(errors="replace"), re.MULTILINE)
    if not versions:
        raise Failure("it reported no versions")
    return versions[1]


def error_replies(url, folder):
    """Counts the server's error replies by kind, since a library may swallow one and carry on."""
    tls = {"ssl_ca_certs": str(folder / "ca.crt")} if url.startswith("rediss:") else {}
    with redis.Redis.from_url(url, socket_timeout=START_SECONDS, **tls) as client:
        return ", ".join(f"{field.removeprefix('count=')} {name.removeprefix('errorstat_')}"
                         for name, field in client.info("errorstats").items())


def show_logs(folder):
    for log in sorted(folder.glob("*.log")):
        print(f"--- {log.name}", *log.read_text(errors="replace").splitlines()[-LOG_LINES:], sep="\n    ")


def passes(name, binary):
    check = CHECKS[name]
    start = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="dictum-apps-") as path:
        folder = Path(path)
        try:
            with serving(binary, folder, check.secured) as url:
                versions = run_program(check, url, binary, folder)
                errors = error_replies(url, folder)
        except (Failure, redis.RedisError, OSError, subprocess.CalledProcessError) as failure:
            print(f"FAILED {name}: {failure}")
            show_logs(folder)
            return False
    note = f"; error replies: {errors}" if errors else ""
    print(f"ok     {name:<17}{time.monotonic() - start:4.0f} s  {versions}{note}")
    return True


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/test-apps",
                                     description="Runs real client libraries and job queues against Dictum.")
    parser.add_argument("--server", metavar="BINARY", help="run this server and build nothing")
    parser.add_argument("names", metavar="NAME", nargs="*", help=f"run only these: {', '.join(CHECKS)}")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in CHECKS:
            parser.error(f"there is no check named {name}; choose from {', '.join(CHECKS)}")
    if arguments.server is not None and not shutil.which(arguments.server):
        parser.error(f"there is no program named {arguments.server}")
    return arguments


def build():
    if subprocess.run([ROOT / "scripts/build"]).returncode != 0:
        sys.exit("The build failed.")
    return ROOT / "build/dictum-server"


def main():
    arguments = parse_arguments()
    sys.stdout.reconfigure(line_buffering=True)
    # The children have sessions of their own, so a signal must unwind this process to reach them.
    for number in signal.SIGHUP, signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda received, _: sys.exit(128 + received))

    binary = os.path.abspath(shutil.which(arguments.server)) if arguments.server else build()
    subprocess.run([binary, "--version"], timeout=START_SECONDS)
    names = arguments.names or list(CHECKS)
    skipped = [name for name in names if NEW_PYTHON in CHECKS[name].command and not shutil.which(NEW_PYTHON)]
    results = [passes(name, binary) for name in names if name not in skipped]
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    if skipped:
        print(f"Skipped, as there is no micromamba to install a new redis-py with: {', '.join(skipped)}")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
