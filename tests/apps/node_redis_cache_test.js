// node-redis with its client-side cache on.

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { createClient } = require("redis");
const { callsOf, comesToGive, names, next, range, reportVersions } = require("./support");

reportVersions("redis");

/** A test with a client that caches and one that does not, on an empty server. */
function check(name, body) {
  test(name, { timeout: 30_000 }, async (context) => {
    const url = process.env.REDIS_URL;
    const other = await createClient({ url }).connect();
    await other.flushAll();
    await other.configResetStat();
    const cached = await createClient({ url, RESP: 3, clientSideCache: { ttl: 0, maxEntries: 0 } }).connect();
    context.after(() => [cached, other].forEach((client) => client.destroy()));
    await body(cached, other);
  });
}

check("a repeated read does not reach the server until the key changes", async (cached, other) => {
  await other.set("key", "old");
  for (const _ of range(100)) assert.equal(await cached.get("key"), "old");
  assert.equal(callsOf("get", await other.info("commandstats")), 1);
  await other.set("key", "new");
  await comesToGive(() => cached.get("key"), "new");
  assert.equal(callsOf("get", await other.info("commandstats")), 2);
});

check("it sees its own write", async (cached) => {
  assert.equal(await cached.get("key"), null);
  await cached.set("key", "mine");
  await comesToGive(() => cached.get("key"), "mine");
});

check("it sees a script's write, an expiry and a flush", async (cached, other) => {
  await other.hSet("hash", { kept: "1", brief: "1" });
  const fields = async () => (await cached.hKeys("hash")).toSorted();
  assert.deepEqual(await fields(), ["brief", "kept"]);
  await other.eval("redis.call('HSET', KEYS[1], 'added', 1)", { keys: ["hash"] });
  await comesToGive(fields, ["added", "brief", "kept"]);
  await other.hpExpire("hash", "brief", 200);
  await comesToGive(fields, ["added", "kept"]);
  await other.flushAll();
  await comesToGive(fields, []);
});

check("it ends up right after racing with a writer", async (cached, other) => {
  const keys = names("counter:", 20);
  const readAll = () => Promise.all(keys.map((key) => cached.get(key)));
  for (const _ of range(100)) await Promise.all([readAll(), ...keys.map((key) => other.incr(key))]);
  await comesToGive(readAll, keys.map(() => "100"));
});

check("it tracks again after it reconnects", async (cached, other) => {
  const id = await cached.clientId();
  await Promise.all([next(cached, "error"), next(cached, "ready"), other.clientKill({ filter: "ID", id })]);
  assert.equal(await cached.get("key"), null);
  await other.set("key", "new");
  await comesToGive(() => cached.get("key"), "new");
});
