// What the checks of the npm packages share.

/** Prints the line by which the runner learns what it ran. */
function reportVersions(...packages) {
  const versions = packages.map((name) => `${name} ${require(`${name}/package.json`).version}`);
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

module.exports = { collect, names, next, range, reportVersions };
