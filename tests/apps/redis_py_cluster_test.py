"""The cluster client of redis-py. With a rediss:// URL, clients, replicas and the bus all use TLS."""

import os
import unittest

import redis
from redis.cluster import LoadBalancingStrategy, RedisCluster

import cluster_changes as cluster
from waiting import wait_until

# Changes to the cluster, each with the redirect that it costs a client.
MOVE = [(cluster.begin_move, "ASK"), (cluster.end_move, "MOVED")]
FAILOVER = [(cluster.fail_over, "MOVED")]


class ClusterClient(unittest.TestCase):
    """Each test has keys of its own."""

    def setUp(self):
        self.client = self.connect()

    def connect(self, **options):
        tls = {"ssl_ca_certs": "ca.crt"} if cluster.SECURED else {}
        return self.enterContext(
            RedisCluster.from_url(os.environ["REDIS_URL"], decode_responses=True, **tls, **options))

    def count_through(self, changes, key, increment):
        self.assertEqual(increment(key), 1)
        for count, (change, code) in enumerate(changes, 2):
            before = cluster.errors(code)
            change(key)
            self.assertEqual(increment(key), count)
            self.assertGreater(cluster.errors(code), before)

    def test_keys_spread_over_all_primaries_in_either_protocol(self):
        keys = [f"spread:{number}" for number in range(1000)]
        self.connect(protocol=2).mset_nonatomic({key: key for key in keys})
        self.assertEqual(self.connect(protocol=3).mget_nonatomic(keys), keys)
        self.assertEqual(set(self.client.scan_iter("spread:*")), set(keys))
        self.assertEqual([bool(self.client.keys("spread:*", target_nodes=node))
                          for node in self.client.get_primaries()], [True] * 3)

    def test_it_finds_a_new_primary(self):
        self.count_through(FAILOVER, "failover", self.client.incr)

    def test_a_command_follows_redirects(self):
        self.count_through(MOVE, "command", self.client.incr)

    def test_a_pipeline_over_several_slots_follows_redirects(self):
        self.count_through(
            MOVE, "pipeline", lambda key: self.client.pipeline().incr(key).get("a").get("b").execute()[0])

    def test_a_script_follows_redirects(self):
        self.count_through(
            MOVE, "script", lambda key: self.client.eval("return redis.call('INCR', KEYS[1])", 1, key))

    def test_a_transaction_runs_in_one_slot_and_watches_its_keys(self):
        transfer = self.client.pipeline(transaction=True).decr("{bank}:a").incr("{bank}:b")
        self.assertEqual(transfer.execute(), [-1, 1])
        with self.client.pipeline(transaction=True) as transaction:
            transaction.watch("{bank}:a")
            self.connect().set("{bank}:a", 5)
            transaction.multi()
            transaction.incr("{bank}:b")
            self.assertRaises(redis.WatchError, transaction.execute)

    def test_replicas_serve_reads(self):
        self.client.set("read", "value")
        reader = self.connect(load_balancing_strategy=LoadBalancingStrategy.ROUND_ROBIN_REPLICAS)
        before = cluster.calls_on_replicas("get")
        wait_until(lambda: reader.get("read") == "value" and cluster.calls_on_replicas("get") > before)

    def test_sharded_channels_work_in_every_shard(self):
        subscriber = self.enterContext(self.client.pubsub())
        for channel in (f"shard:{number}" for number in range(10)):
            subscriber.ssubscribe(channel)
            self.assertEqual(wait_until(subscriber.get_sharded_message)["type"], "ssubscribe")
            self.assertEqual(self.client.spublish(channel, "hello"), 1)
            message = wait_until(subscriber.get_sharded_message)
            self.assertEqual((message["channel"], message["data"]), (channel, "hello"))

    def test_it_reads_the_topology(self):
        self.assertEqual(len(self.client.cluster_nodes()), 6)
        self.assertEqual([len(shard["nodes"]) for shard in self.client.cluster_shards()], [2] * 3)
        self.assertEqual(self.client.cluster_info()["cluster_state"], "ok")


if __name__ == "__main__":
    print(f"versions: redis-py {redis.__version__}", flush=True)
    unittest.main()
