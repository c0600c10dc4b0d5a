// node-redis. The argument is the protocol's version.

const assert = require("node:assert/strict");
const { EventEmitter, once } = require("node:events");
const { test } = require("node:test");
const { createClient, MultiErrorReply, WatchError } = require("redis");
const { collect, names, next, range, reportVersions } = require("./support");

const RESP = Number(process.argv[2]);
reportVersions("redis");

/** A test with two connections to an empty server. */
function check(name, body) {
  test(name, { timeout: 30_000 }, async (context) => {
    const clients = range(2).map(() => createClient({ url: process.env.REDIS_URL, RESP }));
    context.after(() => clients.forEach((client) => client.destroy()));
    await Promise.all(clients.map((client) => client.connect()));
    await clients[0].flushAll();
    await body(...clients);
  });
}

/** Has `other` close the connection of `client`, and waits for the new one. */
async function reconnect(client, other, filter) {
  const [, , killed] = await Promise.all([next(client, "error"), next(client, "ready"), other.clientKill(filter)]);
  assert.equal(killed, 1);
}

check("it connects with the protocol asked for", async (client) => {
  assert.equal((await client.clientInfo()).resp, RESP);
  assert.equal(await client.set("key", "Zoë"), "OK");
  assert.deepEqual(await client.mGet(["key", "missing"]), ["Zoë", null]);
});

check("a scan finds the keys that match", async (client) => {
  const users = names("user:", 1000);
  await client.mSet([...users, ...names("page:", 1000)].map((key) => [key, "1"]));
  await client.sAdd("user:all", users);
  assert.deepEqual(new Set(await collect(client.scanIterator({ MATCH: "user:*", TYPE: "string" }))), new Set(users));
});

check("a scan finds all of a collection", async (client) => {
  const members = names("member:", 1000);
  const fields = new Map(members.map((member, index) => [member, `value ${index}`]));
  const scores = new Map(members.map((member, index) => [member, index / 10]));
  await client.sAdd("set", members);
  await client.hSet("hash", fields);
  await client.zAdd("sorted", [...scores].map(([value, score]) => ({ value, score })));

  assert.deepEqual(new Set(await collect(client.sScanIterator("set"))), new Set(members));
  const hash = await collect(client.hScanIterator("hash"));
  assert.deepEqual(new Map(hash.map(({ field, value }) => [field, value])), fields);
  const sorted = await collect(client.zScanIterator("sorted"));
  assert.deepEqual(new Map(sorted.map(({ value, score }) => [value, score])), scores);
});

check("a transaction gives replies of every shape", async (client) => {
  const ranking = [{ value: "a", score: 0.1 }, { value: "b", score: Infinity }];
  await Promise.all([client.hSet("hash", { a: "1" }), client.sAdd("set", "x"), client.zAdd("sorted", ranking)]);
  const [hash, ...rest] = await client.multi()
    .hGetAll("hash").sMembers("set").zRangeWithScores("sorted", 0, -1).zScore("sorted", "a").incr("count").get("none")
    .exec();
  assert.deepEqual({ ...hash }, { a: "1" });
  assert.deepEqual(rest, [["x"], ranking, 0.1, 1, null]);
});

check("an error in a transaction spoils only its own reply", async (client) => {
  await assert.rejects(client.multi().set("key", "1").lPush("key", "x").incr("key").exec(), MultiErrorReply);
  assert.equal(await client.get("key"), "2");
});

check("a changed key aborts a transaction", async (client, other) => {
  await client.watch("key");
  await other.set("key", "theirs");
  await assert.rejects(client.multi().set("key", "mine").exec(), WatchError);
  assert.equal(await client.get("key"), "theirs");
});

check("it reconnects to the database that it had", async (client, other) => {
  await client.select(3);
  await client.set("key", "kept");
  await reconnect(client, other, { filter: "ID", id: await client.clientId() });
  assert.equal(await client.get("key"), "kept");
  assert.equal(await other.get("key"), null);
});

check("it subscribes again after it reconnects", async (client, other) => {
  const inbox = new EventEmitter();
  await client.subscribe("news", (message) => inbox.emit("message", message));
  await reconnect(client, other, { filter: "TYPE", type: "pubsub" });
  assert.deepEqual(await Promise.all([once(inbox, "message"), other.publish("news", "hello")]), [["hello"], 1]);
});
