"""redis-benchmark --cluster."""

import subprocess
import unittest

import cluster_changes as cluster

REQUESTS = 3200


def benchmark(*arguments):
    """The tool fails at the first error reply that is not a redirect."""
    subprocess.run(["redis-benchmark", "--cluster", "-p", str(cluster.URL.port), "-n", str(REQUESTS),
                    "-c", "6", "-q", *arguments], check=True)


def counted_on(node):
    keys = cluster.call(node.port, "KEYS", "*").split()
    return sum(int(cluster.call(node.port, "GET", key)) for key in keys)


class ClusterBenchmark(unittest.TestCase):
    def setUp(self):
        for node in cluster.primaries():
            cluster.call(node.port, "FLUSHALL")

    def test_its_whole_suite_runs_with_no_redirect(self):
        benchmark("-P", "16", "-r", "1000")
        self.assertEqual(cluster.errors("MOVED"), 0)

    def test_every_primary_gets_a_share_of_the_requests(self):
        benchmark("-t", "incr")
        shares = [counted_on(node) for node in cluster.primaries()]
        self.assertEqual([bool(share) for share in shares], [True] * 3)
        self.assertEqual(sum(shares), REQUESTS)


if __name__ == "__main__":
    version = subprocess.run(["redis-benchmark", "--version"], check=True, capture_output=True, text=True)
    print(f"versions: {version.stdout.strip()}", flush=True)
    unittest.main()
