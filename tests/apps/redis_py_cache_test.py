"""redis-py with its client-side cache on."""

import os
import unittest

import redis
from redis.cache import CacheConfig

from waiting import wait_until


class Cache(unittest.TestCase):
    def setUp(self):
        url = os.environ["REDIS_URL"]
        self.other = self.enterContext(redis.Redis.from_url(url, decode_responses=True))
        self.other.flushall()
        self.other.config_resetstat()
        self.cached = self.enterContext(
            redis.Redis.from_url(url, decode_responses=True, protocol=3, cache_config=CacheConfig()))

    def gets_served(self):
        return self.other.info("commandstats")["cmdstat_get"]["calls"]

    def test_a_repeated_read_does_not_reach_the_server_until_the_key_changes(self):
        self.other.set("key", "old")
        self.assertEqual({self.cached.get("key") for _ in range(100)}, {"old"})
        self.assertEqual(self.gets_served(), 1)
        self.other.set("key", "new")
        wait_until(lambda: self.cached.get("key") == "new")
        self.assertEqual(self.gets_served(), 2)

    def test_it_sees_its_own_write(self):
        self.cached.set("key", "old")
        self.assertEqual(self.cached.get("key"), "old")
        self.cached.set("key", "new")
        wait_until(lambda: self.cached.get("key") == "new")

    def test_one_changed_key_drops_a_read_of_several(self):
        self.other.mset({"a": 1, "b": 1})
        self.assertEqual(self.cached.mget("a", "b"), ["1", "1"])
        self.other.eval("redis.call('INCR', KEYS[1])", 1, "b")
        wait_until(lambda: self.cached.mget("a", "b") == ["1", "2"])

    def test_it_sees_an_expiry_and_a_flush(self):
        self.other.hset("hash", mapping={"kept": 1, "brief": 1})
        self.assertEqual(self.cached.hgetall("hash"), {"kept": "1", "brief": "1"})
        self.other.hpexpire("hash", 200, "brief")
        wait_until(lambda: self.cached.hgetall("hash") == {"kept": "1"})
        self.other.flushall()
        wait_until(lambda: self.cached.hgetall("hash") == {})


if __name__ == "__main__":
    print(f"versions: redis-py {redis.__version__}", flush=True)
    unittest.main()
