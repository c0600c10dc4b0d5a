"""Prometheus's Redis exporter scrapes the server without an error, and finds what dashboards draw."""

import http.client
import os
import re
import socket
import subprocess
from pathlib import Path

import redis

from waiting import wait_until

URL = os.environ["REDIS_URL"]
LOG = Path("exporter.log")

PRESENT = """
    redis_uptime_in_seconds redis_connected_clients redis_blocked_clients redis_config_maxclients
    redis_memory_used_bytes redis_memory_used_rss_bytes redis_memory_max_bytes redis_commands_processed_total
    redis_net_input_bytes_total redis_net_output_bytes_total redis_expired_keys_total redis_evicted_keys_total
    redis_cpu_user_seconds_total redis_loading_dump_file redis_latest_fork_seconds
    redis_client_recent_max_output_buffer_bytes redis_slowlog_last_id
    redis_commands_duration_seconds_total{cmd="get"} redis_latency_percentiles_usec{cmd="get",quantile="99"}
    redis_latency_spike_duration_seconds{event_name="command"}
""".split()

EXPECTED = {
    "redis_up": 1,
    'redis_exporter_last_scrape_error{err=""}': 0,
    'redis_db_keys{db="db0"}': 2,
    'redis_db_keys_expiring{db="db0"}': 1,
    'redis_key_size{db="db0",key="queue"}': 3,
    "redis_keyspace_misses_total": 1,
    'redis_commands_total{cmd="get"}': 1001,
    'redis_latency_percentiles_usec_count{cmd="get"}': 1001,
    'redis_commands_failed_calls_total{cmd="incrby"}': 1,
    'redis_errors_total{err="WRONGTYPE"}': 1,
}

LONGER_THAN_A_MILLISECOND = "for _ = 1, 1e7 do end"


def make_history():
    client = redis.Redis.from_url(URL)
    client.config_set("latency-monitor-threshold", 1, "slowlog-log-slower-than", 1000)
    pipeline = client.pipeline(transaction=False)
    pipeline.set("greeting", "hello", ex=1000).rpush("queue", "a", "b", "c").incr("queue").get("missing")
    for _ in range(1000):
        pipeline.get("greeting")
    pipeline.eval(LONGER_THAN_A_MILLISECOND, 0)
    pipeline.execute(raise_on_error=False)


def scrape(port):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        connection.request("GET", "/metrics")
    except ConnectionRefusedError:
        return None
    lines = connection.getresponse().read().decode().splitlines()
    return {name: float(value) for name, value in (line.rsplit(" ", 1) for line in lines if line[0] != "#")}


def run_exporter():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    command = ["prometheus-redis-exporter", f"-redis.addr={URL}", f"-web.listen-address=127.0.0.1:{port}",
               "-check-single-keys=queue", "-include-config-metrics", "-include-system-metrics",
               "-export-client-list"]
    # It takes options from the environment too, among them a password and other servers.
    environment = {"PATH": os.environ["PATH"]}
    with LOG.open("wb") as log, subprocess.Popen(command, env=environment, stderr=log) as exporter:
        try:
            return wait_until(lambda: scrape(port))
        finally:
            exporter.kill()


def main():
    make_history()
    metrics = run_exporter()
    assert "level=error" not in LOG.read_text()
    missing = [name for name in PRESENT if name not in metrics]
    assert not missing, missing
    wrong = {name: metrics.get(name) for name, value in EXPECTED.items() if metrics.get(name) != value}
    assert not wrong, wrong
    assert metrics["redis_slowlog_length"] >= 1
    version = re.search(r'redis_exporter_build_info\S*[{,]version="([^"]*)"', "\n".join(metrics))
    print("versions: redis_exporter", version[1] if version else "unknown")


if __name__ == "__main__":
    main()
