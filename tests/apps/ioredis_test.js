// ioredis. The argument is the protocol's version.

const assert = require("node:assert/strict");
const { once } = require("node:events");
const { test } = require("node:test");
const Redis = require("ioredis");
const { collect, names, next, range, reportVersions } = require("./support");

const protocol = Number(process.argv[2]);
reportVersions("ioredis");

/** A test with two connections to an empty server. */
function check(name, body) {
  test(name, { timeout: 30_000 }, async (context) => {
    const clients = range(2).map(() => new Redis(process.env.REDIS_URL, { protocol }));
    context.after(() => clients.forEach((client) => client.disconnect()));
    await Promise.all(clients.map((client) => once(client, "ready")));
    await clients[0].flushall();
    await body(...clients);
  });
}

check("it connects with the protocol asked for", async (client) => {
  assert.match(await client.client("INFO"), new RegExp(` resp=${protocol}\\b`));
  const bytes = Buffer.from(range(256));
  assert.equal(await client.set("bytes", bytes), "OK");
  assert.deepEqual(await client.getBuffer("bytes"), bytes);
  assert.equal(await client.get("missing"), null);
  assert.equal(await client.quit(), "OK");
});

check("a scan finds the keys that match", async (client) => {
  const users = names("user:", 1000);
  await client.mset([...users, ...names("page:", 1000)].flatMap((key) => [key, 1]));
  assert.deepEqual(new Set(await collect(client.scanStream({ match: "user:*" }))), new Set(users));
});

check("a scan finds all of a collection", async (client) => {
  const members = names("member:", 1000);
  const scores = members.map((member, index) => [member, `${index}.5`]);
  await client.sadd("set", members);
  await client.hset("hash", scores.flat());
  await client.zadd("sorted", scores.flatMap(([member, score]) => [score, member]));

  const pairs = (flat) => new Map(range(flat.length / 2).map((index) => flat.slice(2 * index, 2 * index + 2)));
  assert.deepEqual(new Set(await collect(client.sscanStream("set"))), new Set(members));
  assert.deepEqual(pairs(await collect(client.hscanStream("hash"))), new Map(scores));
  assert.deepEqual(pairs(await collect(client.zscanStream("sorted"))), new Map(scores));
});

check("a transaction gives each command's reply or error", async (client) => {
  const replies = await client.multi().hset("hash", { a: 1 }).incr("hash").hgetall("hash").exec();
  assert.deepEqual(replies[0], [null, 1]);
  assert.match(replies[1][0].message, /^WRONGTYPE/);
  assert.deepEqual(replies[2], [null, { a: "1" }]);
});

check("a malformed command or a changed key aborts a transaction", async (client, other) => {
  await assert.rejects(client.multi().set("key", "mine").call("get").exec(), /EXECABORT/);
  await client.watch("key");
  assert.equal(await other.setnx("key", "theirs"), 1);
  assert.equal(await client.multi().set("key", "mine").exec(), null);
  assert.equal(await client.get("key"), "theirs");
});

check("it reconnects to the database that it had", async (client, other) => {
  await client.select(3);
  await client.set("key", "kept");
  const id = await client.client("ID");
  await Promise.all([next(client, "ready"), other.client("KILL", "ID", id)]);
  assert.notEqual(await client.client("ID"), id);
  assert.equal(await client.get("key"), "kept");
  assert.equal(await other.get("key"), null);
});

check("it subscribes again after it reconnects", async (client, other) => {
  await client.subscribe("news");
  await Promise.all([next(client, "ready"), other.client("KILL", "TYPE", "pubsub")]);
  await client.ping();
  const [message, receivers] = await Promise.all([once(client, "message"), other.publish("news", "hello")]);
  assert.deepEqual([message, receivers], [["news", "hello"], 1]);
});
