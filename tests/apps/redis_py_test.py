"""redis-py: pipelines, locks and pub/sub."""

import os
import unittest
from concurrent.futures import ThreadPoolExecutor

import redis
from redis.exceptions import LockNotOwnedError

from waiting import wait_until


def in_threads(count, function):
    with ThreadPoolExecutor(count) as pool:
        for future in [pool.submit(function) for _ in range(count)]:
            future.result()


class Case(unittest.TestCase):
    def setUp(self):
        self.client = self.enterContext(redis.Redis.from_url(os.environ["REDIS_URL"], decode_responses=True))
        self.client.flushall()


class Pipelines(Case):
    def test_replies_come_in_order(self):
        pipeline = self.client.pipeline(transaction=False)
        for _ in range(5000):
            pipeline.incr("counter")
        self.assertEqual(pipeline.execute(), list(range(1, 5001)))

    def test_a_transaction_reads_its_writes(self):
        pipeline = self.client.pipeline()
        pipeline.hset("user", mapping={"name": "Zoë", "age": 30}).hgetall("user")
        pipeline.zadd("scores", {"a": 1.5, "b": 0.1}).zrange("scores", 0, -1, withscores=True)
        pipeline.rpush("queue", 1, 2).lpop("queue").sadd("tags", "x", "y").smembers("tags")
        self.assertEqual(pipeline.execute(), [2, {"name": "Zoë", "age": "30"}, 2, [("b", 0.1), ("a", 1.5)],
                                              2, "1", 2, {"x", "y"}])

    def test_an_error_spoils_only_its_own_reply(self):
        pipeline = self.client.pipeline().set("key", "text").lpush("key", 1).get("key")
        stored, error, value = pipeline.execute(raise_on_error=False)
        self.assertEqual((stored, value), (True, "text"))
        self.assertRegex(str(error), "^WRONGTYPE")

    def test_a_changed_key_aborts_the_transaction(self):
        with self.client.pipeline() as pipeline:
            pipeline.watch("key")
            self.client.set("key", "theirs")
            pipeline.multi()
            self.assertRaises(redis.WatchError, pipeline.set("key", "mine").execute)
        self.assertEqual(self.client.get("key"), "theirs")

    def test_optimistic_updates_lose_nothing(self):
        def increment(pipeline):
            value = int(pipeline.get("counter") or 0)
            pipeline.multi()
            pipeline.set("counter", value + 1)

        in_threads(4, lambda: [self.client.transaction(increment, "counter") for _ in range(50)])
        self.assertEqual(self.client.get("counter"), "200")


class Locks(Case):
    def test_one_thread_holds_it_at_a_time(self):
        def increment():
            with self.client.lock("lock", timeout=600, sleep=0.001):
                self.client.set("counter", int(self.client.get("counter") or 0) + 1)

        in_threads(4, lambda: [increment() for _ in range(50)])
        self.assertEqual(self.client.get("counter"), "200")
        self.assertFalse(self.client.exists("lock"))

    def test_its_holder_extends_it(self):
        with self.client.lock("lock", timeout=600) as lock:
            lock.extend(600)
            self.assertGreater(self.client.ttl("lock"), 600)
            lock.reacquire()
            self.assertIn(self.client.ttl("lock"), range(1, 601))

    def test_it_passes_on_when_it_expires(self):
        expired = self.client.lock("lock", timeout=0.05)
        self.assertTrue(expired.acquire())
        with self.client.lock("lock", blocking_timeout=30) as successor:
            self.assertRaises(LockNotOwnedError, expired.release)
            self.assertTrue(successor.owned())

    def test_its_scripts_are_loaded_again_after_a_flush(self):
        with self.client.lock("lock") as lock:
            self.client.script_flush()
        self.assertFalse(lock.locked())


class PubSub(Case):
    def setUp(self):
        super().setUp()
        self.subscriber = self.enterContext(self.client.pubsub())

    def receive(self):
        message = wait_until(self.subscriber.get_message)
        return message["type"], message["channel"], message["data"]

    def test_messages_come_in_order(self):
        self.subscriber.subscribe("news")
        self.assertEqual(self.receive(), ("subscribe", "news", 1))
        for number in range(1000):
            self.assertEqual(self.client.publish("news", number), 1)
        for number in range(1000):
            self.assertEqual(self.receive(), ("message", "news", str(number)))
        self.subscriber.unsubscribe()
        self.assertEqual(self.receive(), ("unsubscribe", "news", 0))
        self.assertEqual(self.client.publish("news", "unheard"), 0)

    def test_a_pattern_picks_its_channels(self):
        self.subscriber.psubscribe("room.*")
        self.assertEqual(self.receive(), ("psubscribe", "room.*", 1))
        self.client.publish("hall", "unheard")
        self.client.publish("room.7", "hello")
        self.assertEqual(self.receive(), ("pmessage", "room.7", "hello"))


if __name__ == "__main__":
    print(f"versions: redis-py {redis.__version__}", flush=True)
    unittest.main()
