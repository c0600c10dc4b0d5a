"""GET and SET at depth 16, with the same feature on in every server.

The figure is the server's CPU time, since TLS and invalidations cost the load generator as much.
"""

import tempfile
from dataclasses import dataclass, replace

from ..figure import Figure, Lead
from ..server import Server, free_port
from ..session import Fleet, Session
from ..settings import ROOT, Settings
from ..steps import KEY, VALUE, Command, Items, Load, Step, get_strings, run_tool, set_strings
from ..workload import CpuCost, Findings

TARGET = Lead(1.5)
KEYS = Items(1_000_000)
"""No more than the default `tracking-table-max-keys`."""
GET = Load(f"GET {KEY}", VALUE, KEYS)
SET = Load(f"SET {KEY} {VALUE}", "+OK", KEYS)
INVALIDATING = Load(f"{GET.request} ; {SET.request}", f"{GET.reply} {SET.reply}", KEYS, depth=8)
"""Each SET sends an invalidation."""

# The keys match the last pattern.
_ADD_USER = Command(tuple("ACL SETUSER app on >secret ~cart:* %R~config:* ~key:* +@all -@dangerous".split()))


@dataclass(frozen=True)
class _ListenForTls:
    certificate: str
    key: str

    def run(self, server: Server, _: Settings) -> None:
        server.call("CONFIG", "SET", "tls-cert-file", self.certificate, "tls-key-file", self.key,
                    "tls-auth-clients", "no")
        server.call("CONFIG", "SET", "tls-port", free_port())


def run(session: Session) -> Findings:
    with session.fleet() as fleet, tempfile.TemporaryDirectory(prefix="dictum-bench-") as folder:
        session.prepare("loading", fleet, set_strings(KEYS), get_strings(KEYS))
        run_tool(str(ROOT / "scripts/make-certificates"), folder)
        tls = _ListenForTls(f"{folder}/peer.crt", f"{folder}/peer.key")
        both = {"GET": GET, "SET": SET}
        return Findings([
            *_measure(session, fleet, "as a user with key patterns", [_ADD_USER],
                      {name: replace(load, setup="AUTH app secret") for name, load in both.items()}),
            *_measure(session, fleet, "over TLS", [tls],
                      {name: replace(load, tls=f"{folder}/ca.crt") for name, load in both.items()}),
            *_measure(session, fleet, "with tracking", [],
                      {name: replace(load, setup="HELLO 3 ; CLIENT TRACKING ON")
                       for name, load in {**both, "GET and SET of one key": INVALIDATING}.items()}),
        ])


def _measure(session: Session, fleet: Fleet, feature: str, steps: list[Step],
             loads: dict[str, Load]) -> list[Figure]:
    able = dict(fleet)  # A server that lacks this feature stays in the fleet for the next.
    session.prepare(f"setting up, {feature}", able, *steps)
    return [CpuCost(f"{name}, {feature}", load, target=TARGET).measure(session, able)
            for name, load in loads.items()]
