"""A small blocking RESP2 client, for setting up and inspecting a server."""

import socket
from typing import Self, TypeAlias

from .failure import Failure, failure_from

Reply: TypeAlias = "int | str | None | list[Reply]"

ANY_BYTES = "surrogateescape"
"""The error handler with which bytes that are not UTF-8 survive in a string."""

_TIMEOUT_SECONDS = 60


def encode(*words: str | int) -> bytes:
    arguments = [str(word).encode(errors=ANY_BYTES) for word in words]
    return b"*%d\r\n" % len(arguments) + b"".join(b"$%d\r\n%s\r\n" % (len(a), a) for a in arguments)


class Client:
    """One connection to a server on loopback. An error reply is raised as a Failure."""

    def __init__(self, port: int) -> None:
        self._socket = socket.create_connection(("127.0.0.1", port), timeout=_TIMEOUT_SECONDS)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._input = self._socket.makefile("rb")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._input.close()
        self._socket.close()

    def call(self, *words: str | int) -> Reply:
        return self.pipeline([encode(*words)])[0]

    def send(self, *words: str | int) -> None:
        """Does not wait for the reply."""
        self._socket.sendall(encode(*words))

    def expect(self, reply: Reply, *words: str | int) -> None:
        if (actual := self.call(*words)) != reply:
            raise Failure(f"wrong reply to {words[0]}: got {actual!r:.100}, expected {reply!r:.100}")

    def pipeline(self, requests: list[bytes]) -> list[Reply]:
        self._socket.sendall(b"".join(requests))
        return [self._read_reply() for _ in requests]

    def expect_push(self, expected: bytes) -> None:
        """Checks what the server sends unasked."""
        if (actual := self._input.read(len(expected))) != expected:
            raise Failure(f"wrong message: got {actual!r:.100}, expected {expected!r:.100}")

    def _read_reply(self) -> Reply:
        line = self._input.readline().decode(errors="replace")
        if not line:
            raise Failure("the server closed the connection")
        kind, text = line[0], line[1:-2]
        match kind:
            case "+":
                return text
            case "-":
                raise failure_from(text)
            case ":" if text.removeprefix("-").isdecimal():
                return int(text)
            case "$" | "*" if text == "-1":
                return None
            case "$" if text.isdecimal():
                return self._input.read(int(text) + 2)[:-2].decode(errors=ANY_BYTES)
            case "*" if text.isdecimal():
                return [self._read_reply() for _ in range(int(text))]
        raise Failure(f"not a RESP2 reply: {line!r:.100}")
