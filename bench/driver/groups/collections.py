"""Lists, sorted sets and PUBLISH."""

import time

from ..client import encode
from ..figure import Figure, Lead, Unit
from ..server import Server
from ..session import Fleet, Session
from ..steps import ANY_INTEGER, FIELD, FLUSH, KEY, Command, Items, Step, StockBenchmark, sweep
from ..workload import AHEAD, CpuCost, Findings, Footprint

REQUESTS = 320_000
SUBSCRIBERS = 1_000

_LONG_LIST = sweep("RPUSH mylist xxx", ANY_INTEGER, Items(fields=REQUESTS))
_LIST_TO_READ = Command(("RPUSH", "mylist", *["xxx"] * 1000))
_LARGE_SORTED_SET = sweep("ZADD myzset 1{score} element:0000{field}", ":1", Items(fields=REQUESTS))


def _stock(label: str, arguments: str, *before: Step, requests: int = REQUESTS) -> CpuCost:
    return CpuCost(label, StockBenchmark(arguments, requests), (FLUSH, *before), Lead(1.3))


# Its LRANGE tests are spelt out, because `-t lrange_100` runs LPUSH first and that would be counted.
# Its sorted-set tests keep to one member, so each is also run on a large set.
COSTS = (
    _stock("LPUSH", "-t lpush"),
    _stock("RPUSH", "-t rpush"),
    _stock("LPOP", "-t lpop", _LONG_LIST),
    _stock("RPOP", "-t rpop", _LONG_LIST),
    _stock("LRANGE_100", "LRANGE mylist 0 99", _LIST_TO_READ, requests=32_000),
    _stock("LRANGE_300", "LRANGE mylist 0 299", _LIST_TO_READ, requests=12_800),
    _stock("LRANGE_500", "LRANGE mylist 0 499", _LIST_TO_READ, requests=6_400),
    _stock("LRANGE_600", "LRANGE mylist 0 599", _LIST_TO_READ, requests=6_400),
    _stock("ZADD", "-t zadd"),
    _stock("ZPOPMIN", "-t zpopmin"),
    _stock("ZADD, 100,000 random members", "-t zadd -r 100000"),
    _stock("ZPOPMIN, emptying a set of 320,000", "-t zpopmin", _LARGE_SORTED_SET),
)

FOOTPRINTS = tuple(
    Footprint(f"Memory {what}: {size}, {kind}", sweep(f"{request} {element}", reply, items))
    for what, request, reply in (("a list element", f"RPUSH {KEY}", ANY_INTEGER),
                                 ("a sorted-set member", f"ZADD {KEY} 1{{score}}", ":1"))
    for size, items in (("100,000 of 10", Items(100_000, fields=10)), ("one of 1M", Items(fields=1_000_000)))
    for kind, element in (("text", FIELD), ("integers", "1{field}"))
)


def run(session: Session) -> Findings:
    with session.fleet() as fleet:
        figures = [*(cost.measure(session, fleet) for cost in COSTS), _publish(session, fleet)]
    return Findings([*figures, *(footprint.measure(session) for footprint in FOOTPRINTS)])


def _publish(session: Session, fleet: Fleet) -> Figure:
    label = "PUBLISH to 1,000 subscribers"
    samples = session.paired(label, fleet, lambda server: _publish_cpu_ns(server, session.settings.seconds))
    return Figure(f"CPU a request: {label}", Unit(" µs", divisor=1000), samples, AHEAD)


def _publish_cpu_ns(server: Server, seconds: float) -> float:
    """Publishes one message at a time, and the next when every subscriber has it."""
    channel, message = "news", "sixteen bytes..."
    delivery = encode("message", channel, message)
    with server.connect() as publisher, server.connections(SUBSCRIBERS) as subscribers:
        for subscriber in subscribers:
            subscriber.expect(["subscribe", channel, 1], "SUBSCRIBE", channel)

        published, cpu_before, deadline = 0, server.cpu_ns(), time.monotonic() + seconds
        while published == 0 or time.monotonic() < deadline:
            publisher.expect(SUBSCRIBERS, "PUBLISH", channel, message)
            # The answer comes after the deliveries, so the server pays for waking no subscriber.
            publisher.expect("PONG", "PING")
            for subscriber in subscribers:
                subscriber.expect_push(delivery)
            published += 1
        cpu = server.cpu_ns() - cpu_before

        # The server may notice closed connections late, and would count them in the next run.
        for subscriber in subscribers:
            subscriber.expect(["unsubscribe", channel, 0], "UNSUBSCRIBE", channel)
    return cpu / published
