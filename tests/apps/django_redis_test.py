"""Django's cache through django-redis."""

import os
import unittest

import django
import django_redis
from django.conf import settings
from django.core.cache import cache

from waiting import wait_until


class Cache(unittest.TestCase):
    def setUp(self):
        cache.clear()

    def test_values_come_back_whole(self):
        values = {"number": 7, "nested": {"list": [1.5, None, "é"]}, "bytes": bytes(range(256)) * 4096}
        cache.set_many(values)
        self.assertEqual(cache.get_many([*values, "missing"]), values)
        cache.delete_many(["number", "bytes"])
        self.assertEqual(cache.keys("*"), ["nested"])

    def test_add_keeps_an_existing_value(self):
        self.assertTrue(cache.add("key", "first"))
        self.assertFalse(cache.add("key", "second"))
        self.assertEqual(cache.get_or_set("key", "third"), "first")

    def test_only_an_existing_counter_counts(self):
        self.assertRaises(ValueError, cache.incr, "hits")
        cache.set("hits", 1_700_000_000_000)
        self.assertEqual(cache.incr("hits", 5), 1_700_000_000_005)
        self.assertEqual(cache.decr("hits"), 1_700_000_000_004)

    def test_a_value_goes_at_its_timeout(self):
        cache.set("brief", 1, timeout=0.2)
        cache.set("lasting", 2, timeout=600)
        wait_until(lambda: cache.get("brief") is None)
        self.assertEqual(cache.keys("*"), ["lasting"])

    def test_a_timeout_can_be_changed(self):
        cache.set("key", 1, timeout=600)
        self.assertIn(cache.ttl("key"), range(1, 601))
        self.assertTrue(cache.touch("key", 6000))
        self.assertIn(cache.ttl("key"), range(601, 6001))
        self.assertTrue(cache.persist("key"))
        self.assertIsNone(cache.ttl("key"))
        cache.set("key", 1, timeout=0)
        self.assertNotIn("key", cache)

    def test_delete_by_pattern_spares_the_rest(self):
        pages = {f"page:{number}": number for number in range(1000)}
        users = {f"user:{number}": number for number in range(1000)}
        cache.set_many(pages | users)
        self.assertEqual(cache.delete_pattern("page:*"), len(pages))
        self.assertEqual(set(cache.iter_keys("*")), set(users))

    def test_a_lock_has_one_holder(self):
        with cache.lock("lock"):
            self.assertFalse(cache.lock("lock").acquire(blocking=False))
        self.assertTrue(cache.lock("lock").acquire(blocking=False))


if __name__ == "__main__":
    print(f"versions: django-redis {django_redis.__version__}, Django {django.__version__}", flush=True)
    settings.configure(CACHES={
        "default": {"BACKEND": "django_redis.cache.RedisCache", "LOCATION": os.environ["REDIS_URL"]},
    })
    unittest.main()
