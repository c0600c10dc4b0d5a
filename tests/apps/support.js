// What the checks of the npm packages share.

const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const { isDeepStrictEqual } = require("node:util");

/** Prints the line by which the runner learns what it ran. */
function reportVersions(...packages) {
  // Not every package exports its package.json.
  const versionOf = (name) => require(path.join(process.env.NODE_PATH, name, "package.json")).version;
  const versions = packages.map((name) => `${name} ${versionOf(name)}`);
  console.log(`versions: ${versions.join(", ")}, Node.js ${process.versions.node}`);
}

const range = (count) => Array.from({ length: count }, (_, index) => index);

const names = (prefix, count) => range(count).map((index) => `${prefix}${index}`);

/** Joins the pages of a scan. */
async function collect(pages) {
  const items = [];
  for await (const page of pages) items.push(...page);
  return items;
}

/** Like `events.once`, but it outlasts "error" events, which a client emits as it loses its connection. */
const next = (emitter, event) => new Promise((resolve) => emitter.once(event, resolve));

/** Waits until `read` gives `expected`. The test's timeout ends a wait in vain. */
async function comesToGive(read, expected) {
  while (!isDeepStrictEqual(await read(), expected)) await sleep(10, undefined, { ref: false });
}

/** How often the server has run a command, from the text of INFO commandstats. */
const callsOf = (command, stats) => Number(stats.match(new RegExp(`cmdstat_${command}:calls=(\\d+)`))?.[1] ?? 0);

module.exports = { callsOf, collect, comesToGive, names, next, range, reportVersions };
