# For twemproxy. Its statistics are open on all addresses unless it is started with --stats-addr=127.0.0.1.
dictum:
  listen: 127.0.0.1:22121
  redis: true
  hash: murmur
  distribution: ketama
  # Keys with the same text in braces, such as {user:1}:cart and {user:1}:name, are on the same shard.
  hash_tag: "{}"
  # The keys of a shard that is down give errors. Ejecting it would send them to shards that do not have them.
  auto_eject_hosts: false
  timeout: 30000
  # Address, port, weight and name. The name decides which keys a shard has, so its address can change.
  servers:
    - 127.0.0.1:6391:1 shard-1
    - 127.0.0.1:6392:1 shard-2
    - 127.0.0.1:6393:1 shard-3
