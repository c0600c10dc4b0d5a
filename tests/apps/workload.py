"""The jobs that Celery and RQ run. Their record is a file, so that it does not rest on the server."""

import subprocess
import sys
import time
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

from waiting import wait_until

JOBS = range(1000)
DELAY_SECONDS = 3

_RECORD = Path("record")
_WORK_SECONDS = 240


class FirstAttempt(Exception):
    pass


def is_delayed(number):
    return number % 10 == 3


def is_retried(number):
    return number % 25 == 3


def due_time(number):
    """The earliest start of a job that is enqueued next, in whole seconds because RQ's schedule is."""
    return int(time.time()) + (DELAY_SECONDS if is_delayed(number) else 0)


def perform(number, due, first_attempt):
    fails = first_attempt and is_retried(number)
    outcome = "early" if time.time() < due else "failed" if fails else "finished"
    with _RECORD.open("a") as record:
        record.write(f"{number} {outcome}\n")
    if fails:
        raise FirstAttempt(number)
    return number * number


@contextmanager
def worker(*arguments):
    """Runs a Python module as a worker. On leaving, it must shut down cleanly."""
    _RECORD.touch()
    with open("worker.log", "wb") as log:
        process = subprocess.Popen([sys.executable, "-m", *arguments], stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.terminate()
        status = process.wait(60)
    assert status == 0, f"the worker's exit status is {status}"


def wait_for_jobs(process):
    def all_ran():
        assert process.poll() is None, "the worker has stopped"
        return _RECORD.read_text().count("\n") >= attempts

    attempts = len(JOBS) + sum(map(is_retried, JOBS))
    wait_until(all_ran, _WORK_SECONDS)


def wrong_histories():
    """The jobs that did anything but finish once and on time, after the one failure that some are to have."""
    histories = defaultdict(list)
    for line in _RECORD.read_text().splitlines():
        number, outcome = line.split()
        histories[int(number)].append(outcome)
    return {number: histories[number] for number in JOBS
            if histories[number] != (["failed", "finished"] if is_retried(number) else ["finished"])}
