"""How the workloads of the families are declared."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...steps import Command, Items, Load, Step, sweep
from ...workload import CpuCost

PIPELINED = Load("", "", connections=4, depth=64)
"""For cheap requests, so that system calls do not hide the command."""
HEAVY = Load("", "", connections=2, depth=1)
LARGE = 100_000


@dataclass(frozen=True)
class Suite:
    """Workloads that share one set of data, and leave it the size that it was."""

    data: str
    fill: Sequence[Step]
    manner: Load
    """The items, the connections and the depth."""
    requests: str = ""
    """A line for each workload, `REQUEST -> REPLY` in respload's patterns."""
    others: Sequence[CpuCost] = ()
    length: float = 1
    """Multiplies the time of a run."""

    def costs(self) -> list[CpuCost]:
        lines = (line.strip().split(" -> ") for line in self.requests.strip().splitlines())
        plain = [CpuCost(f"`{request}`", replace(self.manner, request=request, reply=reply))
                 for request, reply in lines]
        return [replace(cost, label=f"{cost.label}: {self.data}") for cost in (*plain, *self.others)]


def over(keys: int = 1, fields: int = 1) -> Load:
    return replace(PIPELINED, items=Items(keys, fields))


def fill(request: str, keys: int = 1, fields: int = 1, first_key: int = 0) -> Load:
    """From one connection, so that every server gets the items in the same order."""
    any_reply = " ".join("?" * (request.count(" ; ") + 1))
    return replace(sweep(request, any_reply, Items(keys, fields, first_key)), connections=1, depth=4096)


def command(words: str) -> Command:
    return Command(tuple(words.split()))
