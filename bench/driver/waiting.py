"""Waits for a server to reach a state, and watches how long it keeps a light client waiting meanwhile."""

import time
from collections.abc import Callable

from .failure import Failure
from .server import Server, info_fields

_TIMEOUT_SECONDS = 120
_LOOK_EVERY_SECONDS = 0.02


def until(done: Callable[[], bool], meanwhile: Callable[[], object] | None = None) -> float:
    """Does `meanwhile`, or sleeps a little, again and again until `done`. Returns the seconds that took."""
    start = time.monotonic()
    while True:
        if meanwhile:
            meanwhile()
        else:
            time.sleep(_LOOK_EVERY_SECONDS)
        if done():
            return time.monotonic() - start
        if time.monotonic() - start > _TIMEOUT_SECONDS:
            raise Failure(f"still waiting after {_TIMEOUT_SECONDS} s")


def longest_wait_us(server: Server, begin: Callable[[], object],
                    done: Callable[[dict[str, str]], bool]) -> float:
    """The longest round trip of a client that PINGs from `begin` on, until INFO's fields say `done`."""
    longest = 0.0
    with server.connect() as client:
        def timed(*words: str) -> str:
            nonlocal longest
            start = time.monotonic()
            reply = str(client.call(*words))
            longest = max(longest, time.monotonic() - start)
            return reply

        def ping_for_a_while() -> None:
            end = time.monotonic() + 5 * _LOOK_EVERY_SECONDS
            while time.monotonic() < end:
                timed("PING")

        client.expect("PONG", "PING")
        begin()
        until(lambda: done(info_fields(timed("INFO"))), ping_for_a_while)
    return longest * 1e6
