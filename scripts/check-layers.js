// Checks that includes, imports and SQL calls point one way. docs/development/architecture.md explains the layers.
// Usage: node scripts/check-layers.js [ROOT]
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";

/** Each may use those before it. @type {string[]} */
const C_LAYERS = ["barcode", "printers", "schemas", "server/platform", "server/plant", "server/api", "server/web",
  "server/service", "server/cli", "server"];
const PAGES = "server/web/public";
const FUNCTIONS = "schemas/sql/functions";
const SQL_LAYERS = "schemas/sql/layers.txt";

/** @typedef {{from: string, to: string, where: string, what: string}} Use One folder's use of another. */

/** @param {string} folder @param {RegExp} pattern @returns {string[]} */
function filesIn(folder, pattern) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? filesIn(path, pattern) : pattern.test(path) ? [path] : [];
  });
}

/** @param {string[]} files @param {RegExp} pattern @param {(file: string, name: string) => string} locate @returns {Use[]} */
function usesIn(files, pattern, locate) {
  return files.flatMap((file) =>
    [...readFileSync(file, "utf8").matchAll(pattern)]
      .map(([, what]) => ({ from: dirname(file), to: dirname(locate(file, what)), where: file, what }))
      .filter(({ from, to }) => from !== to),
  );
}

/** @param {Use[]} uses @returns {string[]} a message for each circle of folders */
function circles(uses) {
  /** @type {string[]} */
  const found = [];
  const visited = new Set();
  /** @param {string} folder @param {Use[]} path */
  const visit = (folder, path) => {
    const start = path.findIndex((use) => use.from === folder);
    if (start >= 0) {
      found.push(`Folders use each other: ${path.slice(start).map((use) => `${use.where} uses ${use.what}`).join("; ")}`);
    } else if (!visited.has(folder)) {
      visited.add(folder);
      for (const use of uses.filter(({ from }) => from === folder)) visit(use.to, [...path, use]);
    }
  };
  for (const { from } of uses) visit(from, []);
  return found;
}

/** @returns {string[]} */
function checkC() {
  const files = ["barcode", "printers", "schemas", "server"].flatMap((folder) => filesIn(folder, /\.[ch]$/));
  const uses = usesIn(files, /^\s*#\s*include\s*["<](.+?)[">]/gm, (file, name) =>
    existsSync(name) ? normalize(name) : join(dirname(file), name),
  ).filter(({ to }) => existsSync(to)); // The others are those of libraries.
  const folders = new Set([...files.map(dirname), ...uses.map(({ to }) => to)]);
  /** @param {string} folder */
  const rank = (folder) =>
    C_LAYERS.findIndex((layer) => folder === layer || (layer !== "server" && folder.startsWith(`${layer}/`)));
  return [
    ...[...folders].filter((folder) => rank(folder) < 0).map((folder) => `${folder} is in no layer.`),
    ...uses.filter(({ from, to }) => from.startsWith("server/platform") && to.startsWith("printers"))
      .map((use) => `${use.where} includes ${use.what}, but the platform must know nothing of labels.`),
    ...uses.filter(({ from, to }) => rank(to) > rank(from)).map((use) => `${use.where} includes ${use.what}, of a higher layer.`),
    ...circles(uses.filter(({ from }) => from.startsWith("server/"))),
  ];
}

/** @returns {string[]} */
function checkPages() {
  const files = filesIn(PAGES, /\.js$/);
  const uses = usesIn(files, /\b(?:from|import)[\s(]*["'`]([./].*?)["'`]/g, (file, name) =>
    join(name.startsWith("/") ? PAGES : dirname(file), name),
  );
  // The top folder holds both the list of all pages and the words that all pages use.
  return circles(uses.filter(({ from }) => from !== PAGES));
}

/** The features from the lowest, and the calls that each may make upwards. */
function readSqlLayers() {
  /** @type {Map<string, Set<string>>} */
  const layers = new Map();
  let allowed = new Set();
  for (const line of readFileSync(SQL_LAYERS, "utf8").split("\n")) {
    const [, indent, name] = /^(\s*)(\w+)/.exec(line) ?? [];
    if (name && indent) allowed.add(name);
    else if (name) layers.set(name, (allowed = new Set()));
  }
  return layers;
}

/** @returns {string[]} */
function checkSql() {
  const layers = readSqlLayers();
  const order = [...layers.keys()];
  const sources = filesIn(FUNCTIONS, /\.sql$/).map((file) => ({
    file,
    feature: dirname(file).slice(FUNCTIONS.length + 1),
    text: readFileSync(file, "utf8").replace(/^\s*--.*/gm, "").toLowerCase(),
  }));
  const homes = new Map(sources.flatMap(({ feature, text }) =>
    [...text.matchAll(/^create (?:or replace )?(?:function|procedure) (\w+)/gm)].map(([, name]) => [name, feature])));
  const faults = sources.filter(({ feature }) => !layers.has(feature)).map(({ file }) => `${file} is in no feature of ${SQL_LAYERS}.`);
  const unused = new Set(order.flatMap((feature) => [...(layers.get(feature) ?? [])].map((name) => `${feature} to call ${name}`)));
  for (const { file, feature, text } of sources) {
    for (const name of new Set([...text.matchAll(/(\w+) *\(/g)].map((call) => call[1]))) {
      if (order.indexOf(homes.get(name) ?? "") <= order.indexOf(feature)) continue;
      unused.delete(`${feature} to call ${name}`);
      if (!layers.get(feature)?.has(name)) faults.push(`${file} calls ${name}, of the higher feature ${homes.get(name)}. See ${SQL_LAYERS}.`);
    }
  }
  return [...faults, ...[...unused].map((leave) => `${SQL_LAYERS} allows ${leave}, but there is no such upward call.`)];
}

process.chdir(process.argv[2] ?? ".");
const faults = [...checkC(), ...checkPages(), ...checkSql()];
for (const fault of faults) console.error(fault);
process.exitCode = faults.length ? 1 : 0;
