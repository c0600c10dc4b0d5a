"""Changes the cluster behind a client's back, with redis-cli alone.

The checks in other languages run it as a program: cluster_changes.py FUNCTION ARGUMENT.
"""

import json
import os
import re
import subprocess
import sys
from typing import NamedTuple
from urllib.parse import urlparse

from waiting import wait_until

URL = urlparse(os.environ["REDIS_URL"])
SECURED = URL.scheme == "rediss"


class Node(NamedTuple):
    id: str
    port: int
    # "-" for a primary.
    primary_id: str
    slots: list


def call(port, *words, output="--raw"):
    login = ["--tls", "--cacert", "ca.crt", "--user", URL.username, "--pass", URL.password] if SECURED else []
    command = ["redis-cli", "-e", output, "--no-auth-warning", *login, "-p", str(port), *map(str, words)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def nodes(port=URL.port):
    """As the node on that port sees them, in the order of their IDs."""
    lines = sorted(line.split() for line in call(port, "CLUSTER", "NODES").splitlines())
    return [Node(line[0], int(re.search(r":(\d+)@", line[1])[1]), line[3],
                 [slots for slots in line[8:] if not slots.startswith("[")]) for line in lines]


def primaries():
    return [node for node in nodes() if node.primary_id == "-"]


def wait_for_agreement():
    wait_until(lambda: all(nodes(node.port) == nodes() for node in nodes()))


def slot_of(key):
    return int(call(URL.port, "CLUSTER", "KEYSLOT", key))


def owner_of(key):
    slot = slot_of(key)
    ranges = json.loads(call(URL.port, "CLUSTER", "SLOTS", output="--json"))
    owner_id = next(owner[2] for first, last, owner, *_ in ranges if first <= slot <= last)
    return next(node for node in nodes() if node.id == owner_id)


def replica_of(primary):
    return next(node for node in nodes() if node.primary_id == primary.id)


def move_of(key):
    """The key's slot, its owner, and the primary to which it goes."""
    source = owner_of(key)
    return slot_of(key), source, next(node for node in primaries() if node != source)


def begin_move(key):
    """Moves the keys of that key's slot and leaves the slot open, so that clients get ASK."""
    slot, source, target = move_of(key)
    call(target.port, "CLUSTER", "SETSLOT", slot, "IMPORTING", source.id)
    call(source.port, "CLUSTER", "SETSLOT", slot, "MIGRATING", target.id)
    login = ["AUTH2", URL.username, URL.password] if SECURED else []
    while keys := call(source.port, "CLUSTER", "GETKEYSINSLOT", slot, 100).split():
        call(source.port, "MIGRATE", "127.0.0.1", target.port, "", 0, 20_000, *login, "KEYS", *keys)


def end_move(key):
    """From here on, clients get MOVED."""
    slot, source, target = move_of(key)
    for node in target, source:
        call(node.port, "CLUSTER", "SETSLOT", slot, "NODE", target.id)
    wait_for_agreement()


def move(key):
    begin_move(key)
    end_move(key)


def fail_over(key):
    """Has the key's primary and its replica change places."""
    old = owner_of(key)
    new = replica_of(old)
    call(new.port, "CLUSTER", "FAILOVER")
    wait_until(lambda: "master_link_status:up" in call(old.port, "INFO", "replication"))
    wait_for_agreement()


def total(section, pattern, among):
    texts = [call(node.port, "INFO", section) for node in among]
    return sum(int(count) for text in texts for count in re.findall(pattern, text))


def errors(code):
    """How many errors with that code all nodes have replied."""
    return total("errorstats", rf"errorstat_{code}:count=(\d+)", nodes())


def calls_on_replicas(command):
    return total("commandstats", rf"cmdstat_{command}:calls=(\d+)",
                 [node for node in nodes() if node.primary_id != "-"])


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](sys.argv[2])))
