"""Runs each library's checks against a fresh server, or a fresh cluster, on loopback.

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
from collections import Counter
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import redis

from servers import (PASSWORD, ROOT, START_SECONDS, USER, Failure, free_port, free_ports, make_certificates,
                     tls_lines, wait_for_start, write_conf)
from waiting import wait_until

HERE = Path(__file__).resolve().parent

CHECK_SECONDS = 300
LOG_LINES = 60
SHARDS = 3

NEW_PYTHON = os.environ.get("NEW_PYTHON", "")


class Check(NamedTuple):
    command: list
    # Whether its server speaks only TLS, and admits only a named user.
    secured: bool = False
    # Whether it gets a cluster, in which each primary has a replica. REDIS_URL names one of its nodes.
    cluster: bool = False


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
    "redis-py-cluster": Check([NEW_PYTHON, HERE / "redis_py_cluster_test.py"], cluster=True),
    "redis-py-cluster-tls": Check([NEW_PYTHON, HERE / "redis_py_cluster_test.py"], secured=True,
                                  cluster=True),
    "ioredis-cluster": Check(["node", HERE / "ioredis_cluster_test.js"], cluster=True),
    "node-redis-cluster": Check(["node", HERE / "node_redis_cluster_test.js"], cluster=True),
    "glide-cluster": Check(["node", HERE / "glide_cluster_test.js"], cluster=True),
    "benchmark-cluster": Check([sys.executable, HERE / "benchmark_cluster_test.py"], cluster=True),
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


def conf_lines(port, folder, secured):
    if not secured:
        return ["bind 127.0.0.1", f"port {port}"]
    return [*tls_lines(port, folder), "tls-auth-clients optional", "user default off",
            f"user {USER} on >{PASSWORD} ~* &* +@all"]


def url_of(port, secured):
    return f"rediss://{USER}:{PASSWORD}@127.0.0.1:{port}/0" if secured else f"redis://127.0.0.1:{port}/0"


def call(url, folder, *words):
    """Returns the reply as text."""
    tls = {"ssl_ca_certs": str(folder / "ca.crt")} if url.startswith("rediss:") else {}
    with redis.Redis.from_url(url, socket_timeout=START_SECONDS, decode_responses=True, **tls) as client:
        client.response_callbacks.clear()
        return client.execute_command(*words)


@contextmanager
def serving(binary, folder, secured):
    """Yields, in a list, the URL of a server that has its default configuration, but for what secures it."""
    port = free_port()
    conf = write_conf(folder / "server.conf", conf_lines(port, folder, secured))
    with started([binary, conf], folder / "server.log") as process:
        wait_for_start(process, port)
        yield [url_of(port, secured)]


@contextmanager
def serving_cluster(binary, folder, secured):
    """Yields the URLs of the nodes of a cluster that redis-cli has created."""
    count = 2 * SHARDS
    ports = free_ports(2 * count)
    ports, bus_ports = ports[:count], ports[count:]
    shared = ["cluster-enabled yes", "cluster-ping-interval 100", "repl-diskless-sync-delay 0"]
    create = ["redis-cli", "--cluster", "create", *(f"127.0.0.1:{port}" for port in ports),
              "--cluster-replicas", "1", "--cluster-yes"]
    if secured:
        shared += ["tls-cluster yes", "tls-replication yes", f"masteruser {USER}", f"masterauth {PASSWORD}"]
        create += ["--tls", "--cacert", "ca.crt", "--user", USER, "--pass", PASSWORD]
    with ExitStack() as stack:
        for port, bus_port in zip(ports, bus_ports):
            home = folder / f"node-{port}"
            home.mkdir()
            conf = write_conf(home / "server.conf", [*conf_lines(port, folder, secured), *shared,
                                                     f"cluster-port {bus_port}", f'dir "{home}"'])
            wait_for_start(stack.enter_context(started([binary, conf], folder / f"node-{port}.log")), port)
        with (folder / "create.log").open("wb") as log:
            subprocess.run(create, cwd=folder, stdout=log, stderr=log, check=True, timeout=CHECK_SECONDS)
        urls = [url_of(port, secured) for port in ports]
        wait_until(lambda: all(is_ready(url, folder) for url in urls))
        yield urls


def is_ready(url, folder):
    """A node leaves a replica out of CLUSTER SLOTS until it has heard of an offset, so this makes one."""
    if "cluster_state:ok" not in call(url, folder, "CLUSTER", "INFO"):
        return False
    if call(url, folder, "ROLE")[0] == "master":
        call(url, folder, "FLUSHALL")
    return all(len(nodes) == 2 for _, _, *nodes in call(url, folder, "CLUSTER", "SLOTS"))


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


def error_replies(urls, folder):
    """Counts the servers' error replies by kind, since a library may swallow one and carry on."""
    counts = Counter()
    for url in urls:
        for kind, count in re.findall(r"errorstat_(.*):count=(\d+)", call(url, folder, "INFO", "errorstats")):
            counts[kind] += int(count)
    return ", ".join(f"{count} {kind}" for kind, count in counts.items())


def show_logs(folder):
    for log in sorted(folder.glob("*.log")):
        print(f"--- {log.name}", *log.read_text(errors="replace").splitlines()[-LOG_LINES:], sep="\n    ")


def passes(name, binary):
    check = CHECKS[name]
    start = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="dictum-apps-") as path:
        folder = Path(path)
        try:
            if check.secured:
                make_certificates(folder)
            with (serving_cluster if check.cluster else serving)(binary, folder, check.secured) as urls:
                versions = run_program(check, urls[0], binary, folder)
                errors = error_replies(urls, folder)
        except (Failure, AssertionError, redis.RedisError, OSError, subprocess.SubprocessError) as failure:
            print(f"FAILED {name}: {failure}")
            show_logs(folder)
            return False
    note = f"; error replies: {errors}" if errors else ""
    print(f"ok     {name:<21}{time.monotonic() - start:4.0f} s  {versions}{note}")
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
