"""The method: which core runs what, and in which order the servers take their turns."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from typing import TypeAlias, TypeVar

from .failure import Absent, Unsupported, describe
from .progress import Progress
from .server import DICTUM, Contender, Server, running
from .settings import Settings
from .steps import Step

T = TypeVar("T")
U = TypeVar("U")

Samples: TypeAlias = dict[str, list[T] | Absent]
"""By the name of the server, what each round gave. Samples at the same index were taken side by side."""

Fleet: TypeAlias = dict[str, Server | Absent]
"""Servers that are up at the same time, by name."""


def each(samples: Samples[T], convert: Callable[[T], U]) -> Samples[U]:
    return {name: s if isinstance(s, Absent) else [convert(one) for one in s] for name, s in samples.items()}


def best(samples: Samples[float]) -> Samples[float]:
    """For the longest pauses, to which the machine adds its own now and then."""
    return {name: s if isinstance(s, Absent) else [min(s)] for name, s in samples.items()}


class Session:
    """Takes measurements. One that fails leaves a gap for that server, and the others go on."""

    def __init__(self, contenders: Sequence[Contender], settings: Settings) -> None:
        self.contenders = contenders
        self.settings = settings
        self.progress = Progress()
        self.failures: list[str] = []
        # The load generators inherit this process's core.
        cores = sorted(os.sched_getaffinity(0))[:2]
        self._server_core, self._load_core = cores[0], cores[-1]
        os.sched_setaffinity(0, {self._load_core})
        if len(cores) < 2:
            self.progress.warn("There is one core for both server and load, so the figures will mean little.")

    @property
    def dictum(self) -> Contender:
        return next(contender for contender in self.contenders if contender.name == DICTUM)

    def fleet(self, *more: Contender, flags: Sequence[str] = ()) -> AbstractContextManager[Fleet]:
        """Starts every contender, empty."""
        return self.alone(*self.contenders, *more, flags=flags)

    @contextmanager
    def alone(self, *contenders: Contender, flags: Sequence[str] = ()) -> Iterator[Fleet]:
        """Starts only these."""
        def start(contender: Contender) -> Server:
            return stack.enter_context(running(contender.with_flags(*flags), self._server_core))

        with ExitStack() as stack:
            yield {
                contender.name: self._attempt("starting", contender.name, partial(start, contender))
                for contender in contenders
            }

    def beside(self, server: Server, *flags: str, same_core: bool = False) -> AbstractContextManager[Server]:
        """Starts a second server of the same kind, on the load's core unless told otherwise."""
        core = self._server_core if same_core else self._load_core
        return running(server.contender.with_flags(*flags), core)

    def prepare(self, task: str, fleet: Fleet, *steps: Step, settings: Settings | None = None) -> None:
        """Runs the steps on each server. One that fails is absent from the fleet from then on."""
        outcomes = self.paired(
            task, fleet, lambda server: [step.run(server, settings or self.settings) for step in steps], 1)
        fleet.update({name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Absent)})

    def paired(self, task: str, fleet: Fleet, measure: Callable[[Server], T],
               rounds: int | None = None) -> Samples[T]:
        """Measures running servers in alternation, so that a drift in the machine's speed touches all."""
        return self._alternate(task, fleet, measure, rounds)

    def afresh(self, task: str, measure: Callable[[Server], T], rounds: int | None = None,
               contenders: Sequence[Contender] | None = None) -> Samples[T]:
        """Like `paired`, with a new server for each run."""
        def start_and_measure(contender: Contender) -> T:
            with running(contender, self._server_core) as server:
                return measure(server)

        by_name: dict[str, Contender | Absent] = {c.name: c for c in contenders or self.contenders}
        return self._alternate(task, by_name, start_and_measure, rounds)

    def _alternate(self, task: str, subjects: dict[str, U | Absent], measure: Callable[[U], T],
                   rounds: int | None) -> Samples[T]:
        rounds = rounds or self.settings.rounds
        samples: Samples[T] = {name: s if isinstance(s, Absent) else [] for name, s in subjects.items()}
        order = list(subjects)
        for number in range(1, rounds + 1):
            for name in order:
                subject, taken = subjects[name], samples[name]
                if isinstance(subject, Absent) or isinstance(taken, Absent):
                    continue
                self.progress.show(task, f"{name}, round {number} of {rounds}")
                sample = self._attempt(task, name, partial(measure, subject))
                samples[name] = sample if isinstance(sample, Absent) else [*taken, sample]
            order.reverse()
        return samples

    def _attempt(self, task: str, name: str, action: Callable[[], T]) -> T | Absent:
        try:
            return action()
        except Unsupported:
            return Absent.UNSUPPORTED
        except Exception as error:  # The other measurements go on, whatever it is.
            self.failures.append(f"{name} at '{task}': {describe(error)}")
            self.progress.warn(f"Failed: {self.failures[-1]}")
            return Absent.FAILED
