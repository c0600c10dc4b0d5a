// What the checks of the npm packages' cluster clients share.

const assert = require("node:assert/strict");
const { execFile } = require("node:child_process");
const path = require("node:path");
const { promisify } = require("node:util");
const { comesToGive } = require("./support");

/** Calls a function of cluster_changes.py. */
async function cluster(name, argument) {
  const { stdout } = await promisify(execFile)("python3", [path.join(__dirname, "cluster_changes.py"), name, argument]);
  return JSON.parse(stdout);
}

/** Has `increment` count in one key before and after each change, which must cost it that redirect. */
async function countThrough(changes, key, increment) {
  let count = 0;
  assert.equal(await increment(key), ++count);
  for (const [change, code] of Object.entries(changes)) {
    const before = await cluster("errors", code);
    await cluster(change, key);
    assert.equal(await increment(key), ++count);
    assert.ok((await cluster("errors", code)) > before, `no ${code} after ${change}`);
  }
}

const countThroughMove = (...rest) => countThrough({ begin_move: "ASK", end_move: "MOVED" }, ...rest);
const countThroughFailover = (...rest) => countThrough({ fail_over: "MOVED" }, ...rest);

/** `get` must come to read the value of a key, and from a replica. */
async function expectReadsOnReplicas(get, value) {
  const before = await cluster("calls_on_replicas", "get");
  await comesToGive(async () => (await get()) === value && (await cluster("calls_on_replicas", "get")) > before, true);
}

module.exports = { cluster, countThroughFailover, countThroughMove, expectReadsOnReplicas };
