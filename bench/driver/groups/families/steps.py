"""Workloads that a pattern for respload cannot express."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from ...client import ANY_BYTES, encode
from ...server import Server
from ...settings import Settings
from ...steps import Load, Result, timed


@dataclass(frozen=True)
class Restore:
    """RESTORE of what the server's own DUMP gives for a key."""

    key: str
    manner: Load

    def run(self, server: Server, settings: Settings) -> Result:
        payload = str(server.call("DUMP", self.key)).encode(errors=ANY_BYTES)
        request = f"RESTORE copy 0 {{hex:{payload.hex()}}} REPLACE"
        return replace(self.manner, request=request, reply="+OK").run(server, settings)


class Connect:
    def run(self, server: Server, settings: Settings) -> Result:
        def ping() -> None:
            with server.connect() as client:
                client.expect("PONG", "PING")

        return _repeat(server, ping, settings.seconds)


@dataclass(frozen=True)
class PublishToMany:
    """Publishes one message at a time, and the next when every subscriber has it."""

    subscribers: int

    def run(self, server: Server, settings: Settings) -> Result:
        channel, message = "many", "sixteen bytes..."
        delivery = encode("message", channel, message)

        def publish() -> None:
            publisher.expect(self.subscribers, "PUBLISH", channel, message)
            # The answer comes after the deliveries, so the server pays for waking no subscriber.
            publisher.expect("PONG", "PING")
            for subscriber in subscribers:
                subscriber.expect_push(delivery)

        with server.connect() as publisher, server.connections(self.subscribers) as subscribers:
            for subscriber in subscribers:
                subscriber.expect(["subscribe", channel, 1], "SUBSCRIBE", channel)
            result = _repeat(server, publish, 4 * settings.seconds)
            # The server may notice closed connections late, and would count them in the next run.
            for subscriber in subscribers:
                subscriber.expect(["unsubscribe", channel, 0], "UNSUBSCRIBE", channel)
        return result


def _repeat(server: Server, request: Callable[[], None], seconds: float) -> Result:
    def send() -> int:
        requests, deadline = 0, time.monotonic() + seconds
        while requests == 0 or time.monotonic() < deadline:
            request()
            requests += 1
        return requests

    return timed(server, send)
