"""The ways in which a measurement comes to nothing."""

import enum


class Absent(enum.Enum):
    """Why a table has no figure for a server. The value is what the cell shows."""

    UNSUPPORTED = "n/a"
    FAILED = "failed"


class Failure(Exception):
    """A server gave a wrong reply or none, or a tool could not do its work."""


class Unsupported(Failure):
    """The server lacks something that the workload needs."""


def describe(error: Exception) -> str:
    """With the type of an unforeseen error, whose text alone may say little."""
    return str(error) if isinstance(error, (Failure, OSError)) else repr(error)


def failure_from(message: str) -> Failure:
    """The exception for an error message that may quote a server's reply."""
    lacking = any(phrase in message.lower() for phrase in ("unknown command", "unknown subcommand"))
    return Unsupported(message) if lacking else Failure(message)
