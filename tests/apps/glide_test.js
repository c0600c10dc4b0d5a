// Valkey GLIDE. With a rediss:// URL it logs in as that user, over TLS.

const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { test } = require("node:test");
const { Batch, ClientSideCache, GlideClient, GlideClientConfiguration, InfoOptions, Script } =
  require("@valkey/valkey-glide");
const { callsOf, comesToGive, names, range, reportVersions } = require("./support");

reportVersions("@valkey/valkey-glide");

const url = new URL(process.env.REDIS_URL);
const secured = url.protocol === "rediss:";
const configuration = {
  addresses: [{ host: url.hostname, port: Number(url.port) }],
  requestTimeout: 20_000,
  useTLS: secured,
  credentials: secured ? { username: url.username, password: url.password } : undefined,
  advancedConfiguration: {
    connectionTimeout: 20_000,
    tlsAdvancedConfiguration: secured ? { rootCertificates: readFileSync("ca.crt") } : undefined,
  },
};

/** A test with a client of an empty server, and a function that connects more. */
function check(name, body) {
  test(name, { timeout: 60_000 }, async (context) => {
    async function connect(options = {}) {
      const client = await GlideClient.createClient({ ...configuration, ...options });
      context.after(() => client.close());
      return client;
    }
    const client = await connect();
    await client.flushall();
    await body(client, connect);
  });
}

check("many requests share its one connection", async (client) => {
  const counts = await Promise.all(range(500).map(() => client.incr("counter")));
  assert.deepEqual(counts.toSorted((left, right) => left - right), range(500).map((index) => index + 1));
  const large = "Zoë".repeat(300_000);
  await client.set("large", large);
  assert.deepEqual(await client.mget(["large", "missing"]), [large, null]);
});

check("a transaction gives replies of every shape", async (client) => {
  const batch = new Batch(true).hset("hash", { a: "1" }).hgetall("hash").sadd("set", ["x"]).smembers("set")
    .zadd("sorted", { a: 0.1 }).zscore("sorted", "a").get("none");
  assert.deepEqual(await client.exec(batch, true), [1, [{ key: "a", value: "1" }], 1, new Set(["x"]), 1, 0.1, null]);
});

check("a changed key aborts a transaction", async (client, connect) => {
  await client.watch(["key"]);
  await (await connect()).set("key", "theirs");
  assert.equal(await client.exec(new Batch(true).set("key", "mine"), true), null);
});

check("a scan finds the keys that match", async (client) => {
  const users = names("user:", 1000);
  await client.mset(Object.fromEntries([...users, ...names("page:", 1000)].map((key) => [key, "1"])));
  const found = new Set();
  let cursor = "0";
  do {
    const [following, keys] = await client.scan(cursor, { match: "user:*", count: 100 });
    keys.forEach((key) => found.add(key));
    cursor = following;
  } while (cursor !== "0");
  assert.deepEqual(found, new Set(users));
});

check("it loads a script that the server lacks", async (client) => {
  const script = new Script("return redis.call('INCRBY', KEYS[1], ARGV[1])");
  assert.equal(await client.invokeScript(script, { keys: ["key"], args: ["2"] }), 2);
  await client.scriptFlush();
  assert.equal(await client.invokeScript(script, { keys: ["key"], args: ["3"] }), 5);
  script.release();
});

check("a subscriber gets its messages", async (client, connect) => {
  const channelsAndPatterns = { [GlideClientConfiguration.PubSubChannelModes.Exact]: new Set(["news"]) };
  const subscriber = await connect({ pubsubSubscriptions: { channelsAndPatterns } });
  await comesToGive(() => client.publish("hello", "news"), 1);
  assert.equal((await subscriber.getPubSubMessage()).message, "hello");
});

check("its cache answers until the server invalidates the key", async (client, connect) => {
  await client.set("key", "old");
  await client.configResetStat();
  const cached = await connect({ clientSideCache: ClientSideCache.create(1024, 0, { serverAssisted: true }) });
  for (const _ of range(100)) assert.equal(await cached.get("key"), "old");
  assert.equal(callsOf("get", await client.info([InfoOptions.Commandstats])), 1);
  await client.set("key", "new");
  await comesToGive(() => cached.get("key"), "new");
  await client.flushall();
  await comesToGive(() => cached.get("key"), null);
});
