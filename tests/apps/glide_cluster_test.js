// The cluster client of Valkey GLIDE.

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { ClusterBatch, ClusterScanCursor, GlideClusterClient, GlideClusterClientConfiguration, Script } =
  require("@valkey/valkey-glide");
const { cluster, countThroughFailover, countThroughMove, expectReadsOnReplicas } = require("./cluster_support");
const { comesToGive, names, reportVersions } = require("./support");

reportVersions("@valkey/valkey-glide");

const url = new URL(process.env.REDIS_URL);
const configuration = {
  addresses: [{ host: url.hostname, port: Number(url.port) }],
  requestTimeout: 20_000,
  advancedConfiguration: { connectionTimeout: 20_000 },
};

/** A test with a client, and a function that connects more. Each test has keys of its own. */
function check(name, body) {
  test(name, { timeout: 60_000 }, async (context) => {
    async function connect(options = {}) {
      const client = await GlideClusterClient.createClient({ ...configuration, ...options });
      context.after(() => client.close());
      return client;
    }
    await body(await connect(), connect);
  });
}

check("it splits MSET and MGET among the shards, and scans them all", async (client) => {
  const keys = names("spread:", 1000);
  await client.mset(Object.fromEntries(keys.map((key) => [key, key])));
  assert.deepEqual(await client.mget(keys), keys);
  const found = new Set();
  for (let cursor = new ClusterScanCursor(), page; !cursor.isFinished(); ) {
    [cursor, page] = await client.scan(cursor, { match: "spread:*", count: 100 });
    page.forEach((key) => found.add(key));
  }
  assert.deepEqual(found, new Set(keys));
});

check("it finds a new primary", (client) => countThroughFailover("failover", (key) => client.incr(key)));

check("a command follows redirects", (client) => countThroughMove("command", (key) => client.incr(key)));

check("a pipeline over several slots follows redirects", (client) =>
  countThroughMove("pipeline", async (key) => {
    const [count] = await client.exec(new ClusterBatch(false).incr(key).get("a").get("b"), true);
    return count;
  }));

check("a transaction runs in one slot, and follows it", async (client) => {
  const transfer = () => client.exec(new ClusterBatch(true).decr("{bank}:a").incr("{bank}:b"), true);
  assert.deepEqual(await transfer(), [-1, 1]);
  await cluster("move", "bank");
  assert.deepEqual(await transfer(), [-2, 2]);
});

check("a script follows redirects", async (client) => {
  const script = new Script("return redis.call('INCR', KEYS[1])");
  await countThroughMove("script", (key) => client.invokeScript(script, { keys: [key] }));
  script.release();
});

check("replicas serve reads", async (client, connect) => {
  await client.set("read", "value");
  const reader = await connect({ readFrom: "preferReplica" });
  await expectReadsOnReplicas(() => reader.get("read"), "value");
});

check("a sharded subscriber follows its slot", async (client, connect) => {
  const channelsAndPatterns = { [GlideClusterClientConfiguration.PubSubChannelModes.Sharded]: new Set(["shard"]) };
  const subscriber = await connect({ pubsubSubscriptions: { channelsAndPatterns } });
  await comesToGive(() => client.publish("before", "shard", true), 1);
  assert.equal((await subscriber.getPubSubMessage()).message, "before");
  await cluster("move", "shard");
  await comesToGive(() => client.publish("after", "shard", true), 1);
  assert.equal((await subscriber.getPubSubMessage()).message, "after");
});
