"""Runs each library's checks against a fresh server on loopback.

A check is a program. It runs in an empty folder, finds the server in REDIS_URL, prints one line
"versions: ..." and exits with 0 if all is well.
"""

import argparse
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import redis

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent

START_SECONDS = 20
CHECK_SECONDS = 300
LOG_LINES = 60

CHECKS = {
    "redis-py": [sys.executable, HERE / "redis_py_test.py"],
    "django-redis": [sys.executable, HERE / "django_redis_test.py"],
    "celery": [sys.executable, HERE / "celery_test.py"],
    "rq": [sys.executable, HERE / "rq_test.py"],
    "sidekiq": ["ruby", HERE / "sidekiq_test.rb"],
    "ioredis-resp2": ["node", HERE / "ioredis_test.js", "2"],
    "ioredis-resp3": ["node", HERE / "ioredis_test.js", "3"],
    "node-redis-resp2": ["node", HERE / "node_redis_test.js", "2"],
    "node-redis-resp3": ["node", HERE / "node_redis_test.js", "3"],
    "bullmq": ["node", HERE / "bullmq_test.js"],
    "redis-exporter": [sys.executable, HERE / "redis_exporter_test.py"],
}


class Failure(Exception):
    pass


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
def serving(binary, folder):
    """Yields the URL of a server that has its default configuration."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    with started([binary, "--port", str(port), "--bind", "127.0.0.1"], folder / "server.log") as process:
        deadline = time.monotonic() + START_SECONDS
        while not listens(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise Failure("the server did not start")
            time.sleep(0.02)
        yield f"redis://127.0.0.1:{port}/0"


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def run_program(command, url, folder):
    """Returns the versions that the program reports."""
    log = folder / "check.log"
    environment = {**os.environ, "REDIS_URL": url, "PYTHONPATH": str(HERE), "PYTHONDONTWRITEBYTECODE": "1"}
    # These would take precedence over the URL, and send the jobs to someone's real server.
    for name in list(environment):
        if name == "REDIS_PROVIDER" or name.startswith(("CELERY_", "RQ_")):
            del environment[name]
    with started(command, log, environment) as process:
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


def error_replies(url):
    """Counts the server's error replies by kind, since a library may swallow one and carry on."""
    with redis.Redis.from_url(url, socket_timeout=START_SECONDS) as client:
        return ", ".join(f"{field.removeprefix('count=')} {name.removeprefix('errorstat_')}"
                         for name, field in client.info("errorstats").items())


def show_logs(folder):
    for log in sorted(folder.glob("*.log")):
        print(f"--- {log.name}", *log.read_text(errors="replace").splitlines()[-LOG_LINES:], sep="\n    ")


def passes(name, binary):
    start = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="dictum-apps-") as path:
        folder = Path(path)
        try:
            with serving(binary, folder) as url:
                versions = run_program(CHECKS[name], url, folder)
                errors = error_replies(url)
        except (Failure, redis.RedisError, OSError) as failure:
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
    results = [passes(name, binary) for name in arguments.names or CHECKS]
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
