// The cluster client of ioredis.

const assert = require("node:assert/strict");
const { once } = require("node:events");
const { test } = require("node:test");
const { Cluster } = require("ioredis");
const { cluster, countThroughFailover, countThroughMove, expectReadsOnReplicas } = require("./cluster_support");
const { comesToGive, names, reportVersions } = require("./support");

reportVersions("ioredis");

/** A test with a client, and a function that connects more. Each test has keys of its own. */
function check(name, body) {
  test(name, { timeout: 60_000 }, async (context) => {
    async function connect(options = {}) {
      const client = new Cluster([process.env.REDIS_URL], options);
      context.after(() => client.disconnect());
      await once(client, "ready");
      return client;
    }
    await body(await connect(), connect);
  });
}

check("keys spread over all primaries, also with automatic pipelines", async (client, connect) => {
  const keys = names("spread:", 1000);
  const pipelining = await connect({ enableAutoPipelining: true });
  await Promise.all(keys.map((key) => pipelining.set(key, key)));
  assert.deepEqual(await Promise.all(keys.map((key) => client.get(key))), keys);
  const shares = await Promise.all(client.nodes("master").map((node) => node.keys("spread:*")));
  assert.deepEqual(shares.map((share) => share.length > 0), [true, true, true]);
  assert.deepEqual(shares.flat().toSorted(), keys.toSorted());
  await assert.rejects(client.mget("a", "b"), /CROSSSLOT/);
});

check("it finds a new primary", (client) => countThroughFailover("failover", (key) => client.incr(key)));

check("a command follows redirects", (client) => countThroughMove("command", (key) => client.incr(key)));

check("a pipeline follows redirects", (client) =>
  countThroughMove("pipeline", async (key) => (await client.pipeline().incr(key).exec())[0][1]));

check("a transaction runs in one slot, and follows it", async (client) => {
  const transfer = () => client.multi().decr("{bank}:a").incr("{bank}:b").exec();
  assert.deepEqual(await transfer(), [[null, -1], [null, 1]]);
  await cluster("move", "bank");
  assert.deepEqual(await transfer(), [[null, -2], [null, 2]]);
});

check("a script follows redirects", async (client) => {
  const lua = "return redis.call('INCR', KEYS[1])";
  await countThroughMove("script", (key) => client.eval(lua, 1, key));
  client.defineCommand("count", { numberOfKeys: 1, lua });
  for (const key of names("script:", 10)) assert.equal(await client.count(key), 1);
});

check("replicas serve reads", async (client, connect) => {
  await client.set("read", "value");
  const reader = await connect({ scaleReads: "slave" });
  await expectReadsOnReplicas(() => reader.get("read"), "value");
});

check("a message reaches a subscriber on any node", async (client, connect) => {
  const subscriber = await connect();
  await subscriber.subscribe("news");
  for (const node of client.nodes("all")) {
    const [message] = await Promise.all([once(subscriber, "message"), node.publish("news", "hello")]);
    assert.deepEqual(message, ["news", "hello"]);
  }
});

check("sharded channels work in every shard", async (client, connect) => {
  const subscriber = await connect({ shardedSubscribers: true });
  for (const channel of names("shard:", 10)) {
    await subscriber.ssubscribe(channel);
    const arrival = once(subscriber, "smessage");
    await comesToGive(() => client.spublish(channel, "hello"), 1);
    assert.deepEqual((await arrival).slice(0, 2), [channel, "hello"]);
  }
});
