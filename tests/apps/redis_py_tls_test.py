"""redis-py as a named user with few rights, over TLS and with a client certificate."""

import os
import unittest
from urllib.parse import urlparse

import redis
from redis.cache import CacheConfig
from redis.exceptions import AuthenticationError, NoPermissionError

from waiting import wait_until

URL = os.environ["REDIS_URL"]


class RestrictedUser(unittest.TestCase):
    def setUp(self):
        self.admin = self.enterContext(
            redis.Redis.from_url(URL, ssl_ca_certs="ca.crt", decode_responses=True))
        self.admin.flushall()
        self.admin.acl_log_reset()
        self.admin.acl_setuser("shop", enabled=True, reset=True, passwords=["+secret"], keys=["cart:*"],
                               categories=["+@read", "+@write", "+@transaction", "+@scripting",
                                           "+@connection", "-@dangerous"])

    def connect(self, username="shop", password="secret", **options):
        return self.enterContext(redis.Redis(
            "127.0.0.1", urlparse(URL).port, username=username, password=password, decode_responses=True,
            ssl=True, ssl_ca_certs="ca.crt", ssl_certfile="peer.crt", ssl_keyfile="peer.key", retry=None,
            **options))

    def test_it_works_with_its_own_keys(self):
        client = self.connect()
        large = "Zoë" * 300_000
        self.assertEqual(client.pipeline().set("cart:1", large).get("cart:1").execute(), [True, large])
        self.assertEqual(client.eval("return redis.call('INCR', KEYS[1])", 1, "cart:count"), 1)

    def test_other_keys_and_commands_are_refused_and_logged(self):
        client = self.connect()
        self.assertRaises(NoPermissionError, client.get, "salary:1")
        self.assertRaises(NoPermissionError, client.flushall)
        self.assertRaises(redis.ResponseError, client.eval, "return redis.call('GET', 'salary:2')", 0)
        self.assertEqual([(entry["username"], entry["object"]) for entry in self.admin.acl_log()],
                         [("shop", "salary:2"), ("shop", "flushall"), ("shop", "salary:1")])

    def test_it_needs_its_password(self):
        self.assertRaises(AuthenticationError, lambda: self.connect(password="wrong").ping())
        self.assertRaises(AuthenticationError, lambda: self.connect(username=None, password=None).ping())

    def test_its_rules_read_back(self):
        user = self.admin.acl_getuser("shop")
        self.assertEqual((user["enabled"], user["keys"], len(user["passwords"])), (True, ["~cart:*"], 1))

    def test_its_cache_is_invalidated(self):
        self.admin.set("cart:1", "old")
        client = self.connect(protocol=3, cache_config=CacheConfig())
        self.assertEqual(client.get("cart:1"), "old")
        self.admin.set("cart:1", "new")
        wait_until(lambda: client.get("cart:1") == "new")


if __name__ == "__main__":
    print(f"versions: redis-py {redis.__version__}", flush=True)
    unittest.main()
