"""Sentinel replaces a primary, where every connection is TLS with a certificate and every login is named."""

import os
import subprocess
import unittest
from pathlib import Path

import redis
from redis.sentinel import MasterNotFoundError, Sentinel

from servers import PASSWORD, USER, free_port, make_certificates, tls_lines, wait_for_start, write_conf
from waiting import wait_until

FOLDER = Path.cwd()
PATIENCE = 90
TLS = {"ssl": True, "ssl_ca_certs": "ca.crt", "ssl_certfile": "peer.crt", "ssl_keyfile": "peer.key",
       "socket_timeout": 10, "decode_responses": True}
LOGIN = {"username": USER, "password": PASSWORD}

# Each has only the rights that its work needs.
USERS = [
    "user default off",
    f"user {USER} on >{PASSWORD} ~app:* +@read +@write +@connection +info +wait",
    "user replica on >replica-secret +psync +replconf +ping",
    "user sentinel on >sentinel-secret &__sentinel__:hello +multi +exec +slaveof +ping +info +role +subscribe"
    " +publish +config|rewrite +client|setname +client|kill +script|kill",
]


def unless_unreachable(action):
    def attempt():
        try:
            return action()
        except (redis.ConnectionError, redis.TimeoutError, redis.ReadOnlyError, MasterNotFoundError):
            return None
    return attempt


class Failover(unittest.TestCase):
    def start(self, program, port, lines):
        conf = write_conf(FOLDER / f"{port}.conf", [*tls_lines(port, FOLDER), "tls-replication yes", *lines])
        with open(f"{port}.log", "ab") as log:
            process = subprocess.Popen([program, conf], stdout=log, stderr=log)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        wait_for_start(process, port)
        return process

    def start_server(self, port, *lines):
        return self.start(os.environ["SERVER_BINARY"], port, [
            *USERS, "masteruser replica", "masterauth replica-secret", f"dbfilename {port}.rdb",
            "repl-diskless-sync-delay 0", *lines])

    def start_sentinel(self, primary_port):
        port = free_port()
        self.start("redis-sentinel", port, [
            f"sentinel monitor app 127.0.0.1 {primary_port} 2", "sentinel auth-user app sentinel",
            "sentinel auth-pass app sentinel-secret", "sentinel down-after-milliseconds app 3000",
            "sentinel failover-timeout app 10000"])
        return "127.0.0.1", port

    def test_writes_go_on_and_the_old_primary_comes_back_as_a_replica(self):
        make_certificates(FOLDER)
        old_port = free_port()
        old_primary = self.start_server(old_port)
        new_port = free_port()
        self.start_server(new_port, f"replicaof 127.0.0.1 {old_port}")
        old = self.enterContext(redis.Redis("127.0.0.1", old_port, **TLS, **LOGIN))
        wait_until(lambda: old.info("replication").get("slave0", {}).get("state") == "online", PATIENCE)

        sentinels = Sentinel([self.start_sentinel(old_port) for _ in range(3)], sentinel_kwargs=TLS,
                             **TLS, **LOGIN)
        for sentinel in sentinels.sentinels:
            wait_until(lambda: sentinel.sentinel_master("app")["num-other-sentinels"] == 2, PATIENCE)
        client = self.enterContext(sentinels.master_for("app"))
        client.set("app:before", "kept")
        self.assertEqual(client.wait(1, 5000), 1)

        old_primary.kill()
        old_primary.wait()
        wait_until(unless_unreachable(lambda: client.set("app:after", "written")), PATIENCE)
        self.assertEqual(client.info("server")["tcp_port"], new_port)
        self.assertEqual(client.get("app:before"), "kept")

        self.start_server(old_port)
        wait_until(unless_unreachable(lambda: old.mget("app:before", "app:after") == ["kept", "written"]),
                   PATIENCE)
        self.assertEqual(old.info("replication")["master_port"], new_port)
        self.assertIn(f"replicaof 127.0.0.1 {new_port}", (FOLDER / f"{old_port}.conf").read_text())


if __name__ == "__main__":
    version = subprocess.check_output(["redis-sentinel", "--version"], text=True).split()[2]
    print(f"versions: redis-py {redis.__version__}, Sentinel {version.removeprefix('v=')}", flush=True)
    unittest.main()
