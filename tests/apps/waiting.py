"""Waits for conditions."""

import time


def wait_until(condition, seconds=30):
    """Returns the first true result of `condition`."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"the condition was still false after {seconds} s")
        time.sleep(0.05)
    return result
