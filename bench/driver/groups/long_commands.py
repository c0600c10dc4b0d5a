"""Commands that work through large data: how long they keep another client waiting, and how long they take.

The command's own time is that of its client, from the request to the last byte of the reply. It is measured
in runs of its own, because a server that answers the other client meanwhile has more to do. A transaction is
never sliced, so the same command inside MULTI shows what slicing costs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..client import ANY_BYTES
from ..failure import Absent
from ..figure import MILLISECONDS, TIMES, Figure, Level
from ..plot import Panel, Plot
from ..server import DICTUM, Server
from ..session import Fleet, Samples, Session, best
from ..settings import Settings
from ..steps import ANY_BULK, ANY_INTEGER, KEY, VALUE, Command, Items, Load, Result, Step, sweep
from ..waiting import until
from ..workload import AHEAD, Findings

MILLION = 1_000_000
SHORT_WAIT = Level(5_000)
COST_OF_SLICING = Level(1.2)
STRING_BYTES_AN_ELEMENT = 64
_MEMBER = "m:{key}"
_PAYLOAD_FILE = "payload"
_PAIRS_OF_RUNS = 15
_PROBE_PAUSE_US = 100
_PROBE_AFTER_MS = 50
"""For what a server still has to free once it has replied."""


@dataclass(frozen=True)
class Long:
    """A request with the type of its reply. `out` is the one key that it may change."""

    label: str
    request: str
    reply: str
    copy_of: str | None = None
    """The key that `out` starts as a copy of; otherwise it is missing."""

    def load(self, server: Server, size: int) -> Load:
        request = self.request.replace("HALF", str(size // 2))
        request = request.replace("PAYLOAD", f"{{file:{Path(server.folder, _PAYLOAD_FILE)}}}")
        load = Load(request, self.reply, connections=1, depth=1, requests=1)
        if self.copy_of is None:
            return load
        # A further write waits for whatever the removal has left to do after its reply.
        return replace(load, request=f"{request} ; PERSIST out", reply=f"{self.reply} {ANY_INTEGER}")


COMMANDS = (
    Long("KEYS", "KEYS *", "*"),
    Long("SMEMBERS", "SMEMBERS set", "*"),
    Long("HGETALL", "HGETALL hash", "*"),
    Long("LRANGE", "LRANGE list 0 -1", "*"),
    Long("ZRANGE", "ZRANGE zset 0 -1 WITHSCORES", "*"),
    Long("XRANGE", "XRANGE stream - +", "*"),
    Long("SUNIONSTORE", "SUNIONSTORE out set set2", ANY_INTEGER),
    Long("SINTERCARD", "SINTERCARD 2 set set2", ANY_INTEGER),
    Long("ZUNIONSTORE", "ZUNIONSTORE out 2 zset zset2", ANY_INTEGER),
    Long("SORT", "SORT list ALPHA LIMIT 0 10", "*"),
    Long("COPY", "COPY hash out", ANY_INTEGER),
    Long("DUMP", "DUMP hash", ANY_BULK),
    Long("ZREMRANGEBYRANK", "ZREMRANGEBYRANK out 1 HALF", ANY_INTEGER, copy_of="zset"),
    Long("RESTORE", "RESTORE out 0 PAYLOAD", "+"),
    Long("BITOP", "BITOP XOR out bits bits2", ANY_INTEGER),
    Long("BITCOUNT", "BITCOUNT bits", ANY_INTEGER),
    Long("GETRANGE", "GETRANGE bits 1 -2", ANY_BULK),
    Long("GEOSEARCH", "GEOSEARCH places FROMLONLAT 13.5 52 BYRADIUS 100 km ASC", "*"),
    Long("SPOP", "SPOP out HALF", "*", copy_of="set"),
)
AT_TEN_MILLION = ("SMEMBERS", "LRANGE", "ZRANGE", "ZREMRANGEBYRANK", "SPOP")


def _few_collections(size: int) -> list[Step]:
    """What the commands of `AT_TEN_MILLION` need."""
    return [
        sweep(f"SADD set {_MEMBER}", ":1", Items(size)),
        sweep(f"RPUSH list {VALUE}", ANY_INTEGER, Items(size)),
        sweep(f"ZADD zset {{score}} {_MEMBER}", ":1", Items(size)),
    ]


def _all_data(size: int) -> list[Step]:
    half_shared = Items(size, first_key=size // 2)
    last_byte = str(STRING_BYTES_AN_ELEMENT * size - 1)
    return [
        *_few_collections(size),
        sweep(f"SET {KEY} {VALUE}", "+OK", Items(size)),
        sweep(f"HSET hash {_MEMBER} {VALUE}", ":1", Items(size)),
        sweep(f"XADD stream * field {VALUE}", ANY_BULK, Items(size)),
        sweep(f"SADD set2 {_MEMBER}", ":1", half_shared),
        sweep(f"ZADD zset2 {{score}} {_MEMBER}", ":1", half_shared),
        sweep(f"GEOADD places 13.{{score}} 52.{{key}} {VALUE}", ":1", Items(size)),
        Command(("SETRANGE", "bits", last_byte, "a")),
        Command(("SETRANGE", "bits2", last_byte, "b")),
        _SavePayload(),
    ]


class _SavePayload:
    """Each server restores what it has dumped itself."""

    def run(self, server: Server, _: Settings) -> None:
        payload = str(server.call("DUMP", "hash")).encode(errors=ANY_BYTES)
        Path(server.folder, _PAYLOAD_FILE).write_bytes(payload)


@dataclass(frozen=True)
class _Bench:
    """Servers that hold collections of `size` elements."""

    session: Session
    fleet: Fleet
    size: int

    def waits(self, command: Long) -> Samples[float]:
        def longest_wait(server: Server) -> float:
            load = replace(command.load(server, self.size), probe_us=_PROBE_PAUSE_US,
                           probe_after_ms=_PROBE_AFTER_MS)
            return self._run(server, command, load).probe_latency_us["max"]

        rounds = self.session.settings.best_of + 1
        return best(self.session.paired(f"waiting for {command.label}", self.fleet, longest_wait, rounds))

    def times(self, command: Long) -> Samples[float]:
        return best(self.session.paired(command.label, self.fleet,
                                        lambda server: self._time(server, command, in_multi=False),
                                        self.session.settings.best_of))

    def cost_of_slicing(self, command: Long) -> Samples[float]:
        """The two ways alternate, so that a drift in the machine's speed touches both."""
        def ratio(server: Server) -> float:
            return self._time(server, command, in_multi=False) / self._time(server, command, in_multi=True)

        return self.session.paired(f"{command.label} inside MULTI", {DICTUM: self.fleet[DICTUM]}, ratio,
                                   _PAIRS_OF_RUNS)

    def _time(self, server: Server, command: Long, in_multi: bool) -> float:
        load = command.load(server, self.size)
        if in_multi:
            queued = " +" * len(load.reply.split())
            load = replace(load, request=f"MULTI ; {load.request} ; EXEC", reply=f"+{queued} *")
        return self._run(server, command, load).latency_us["max"]

    def _run(self, server: Server, command: Long, load: Load) -> Result:
        server.call("DEL", "out")
        if command.copy_of:
            server.call("COPY", command.copy_of, "out")
        if server.info()["lazyfree_pending_objects"] != "0":
            until(lambda: server.info()["lazyfree_pending_objects"] == "0")
        return load.run(server, self.session.settings.unscaled())


def run(session: Session) -> Findings:
    waits, times, costs = [], [], []
    with session.fleet() as fleet:
        bench = _Bench(session, fleet, session.settings.scaled(MILLION))
        session.prepare("loading", fleet, *_all_data(bench.size), settings=session.settings.unscaled())
        for command in COMMANDS:
            waits.append(Figure(f"Longest wait beside {command.label}", MILLISECONDS, bench.waits(command),
                                SHORT_WAIT))
            times.append(Figure(f"Time of {command.label}", MILLISECONDS, bench.times(command), AHEAD))
            costs.append(Figure(f"Time of {command.label}, over that inside MULTI", TIMES,
                                bench.cost_of_slicing(command), COST_OF_SLICING, detail=True))
        names = list(fleet)
    return Findings([*waits, *_at_ten_million(session), *times, *costs, _worst(costs)],
                    _plot(waits, times, names))


def _at_ten_million(session: Session) -> list[Figure]:
    with session.alone(session.dictum) as fleet:
        bench = _Bench(session, fleet, session.settings.scaled(10 * MILLION))
        session.prepare("loading 10M", fleet, *_few_collections(bench.size),
                        settings=session.settings.unscaled())
        return [Figure(f"Longest wait beside {command.label}, 10M elements", MILLISECONDS,
                       bench.waits(command), SHORT_WAIT)
                for command in COMMANDS if command.label in AT_TEN_MILLION]


def _worst(costs: Sequence[Figure]) -> Figure:
    ratios = [ratio for cost in costs if (ratio := cost.value(DICTUM)) is not None]
    worst: list[float] | Absent = [max(ratios)] if len(ratios) == len(costs) else Absent.FAILED
    return Figure("Time over that inside MULTI, highest of all", TIMES, {DICTUM: worst}, COST_OF_SLICING)


def _plot(waits: Sequence[Figure], times: Sequence[Figure], names: Sequence[str]) -> Plot:
    def panel(title: str, figures: Sequence[Figure]) -> Panel:
        return Panel(title, {name: [(place, value / 1000) for place, figure in enumerate(figures)
                                    if (value := figure.value(name))] for name in names})

    labels = ", ".join(f"'{command.label}' {place}" for place, command in enumerate(COMMANDS))
    return Plot("long-commands.png", "", "Milliseconds",
                [panel("Another client's longest wait", waits), panel("The command's own time", times)],
                style="points pointtype 7",
                axes=f"set logscale y; set yrange [0.1:20000]; set xrange [-1:{len(COMMANDS)}]; "
                     f"set xtics ({labels}) rotate by 60 right font 'sans,9'; "
                     "set key top left horizontal reverse Left")
