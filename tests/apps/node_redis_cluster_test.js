// The cluster client of node-redis.

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { createCluster } = require("redis");
const { cluster, countThroughFailover, countThroughMove, expectReadsOnReplicas } = require("./cluster_support");
const { comesToGive, names, reportVersions } = require("./support");

reportVersions("redis");

/** A test with a client, and a function that connects more. Each test has keys of its own. */
function check(name, body) {
  test(name, { timeout: 60_000 }, async (context) => {
    async function connect(options = {}) {
      const client = createCluster({ rootNodes: [{ url: process.env.REDIS_URL }], ...options });
      context.after(() => client.destroy());
      await client.connect();
      return client;
    }
    await body(await connect(), connect);
  });
}

check("keys spread over all primaries, in either protocol", async (_, connect) => {
  const [writer, reader] = [await connect({ RESP: 2 }), await connect({ RESP: 3 })];
  const keys = names("spread:", 1000);
  await Promise.all(keys.map((key) => writer.set(key, key)));
  assert.deepEqual(await Promise.all(keys.map((key) => reader.get(key))), keys);
  const nodes = await Promise.all(reader.masters.map((node) => reader.nodeClient(node)));
  const shares = await Promise.all(nodes.map((node) => node.keys("spread:*")));
  assert.deepEqual(shares.map((share) => share.length > 0), [true, true, true]);
  assert.deepEqual(shares.flat().toSorted(), keys.toSorted());
});

check("it finds a new primary", (client) => countThroughFailover("failover", (key) => client.incr(key)));

check("a command follows redirects", (client) => countThroughMove("command", (key) => client.incr(key)));

check("a script follows redirects", (client) =>
  countThroughMove("script", (key) => client.eval("return redis.call('INCR', KEYS[1])", { keys: [key] })));

check("a transaction and a pipeline run in one slot", async (client) => {
  const transfer = () => client.multi().decr("{bank}:a").incr("{bank}:b");
  assert.deepEqual(await transfer().exec(), [-1, 1]);
  assert.deepEqual(await transfer().execAsPipeline(), [-2, 2]);
  await assert.rejects(client.multi().incr("{bank}:a").incr("elsewhere").exec(), /Too many Cluster redirections/);
  assert.equal(await client.get("{bank}:a"), "-2");
});

check("replicas serve reads", async (client, connect) => {
  await client.set("read", "value");
  const reader = await connect({ useReplicas: true });
  await expectReadsOnReplicas(() => reader.get("read"), "value");
});

check("a message reaches a subscriber on any node", async (client) => {
  const messages = [];
  await client.subscribe("news", (message) => messages.push(message));
  for (const node of client.masters) await (await client.nodeClient(node)).publish("news", "hello");
  await comesToGive(() => messages, ["hello", "hello", "hello"]);
});

check("a sharded subscriber follows its slot", async (client, connect) => {
  const messages = [];
  await (await connect()).sSubscribe("shard", (message) => messages.push(message));
  assert.equal(await client.sPublish("shard", "before"), 1);
  await cluster("move", "shard");
  await comesToGive(() => client.sPublish("shard", "after"), 1);
  await comesToGive(() => messages, ["before", "after"]);
});
