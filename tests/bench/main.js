// The benchmark: docs/reference/performance.md gives its method. It exits with 1 when a figure misses what it must reach.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { cacheFiles, folder, run, seconds, sql, stop } from "./plant.js";
import { line, loneStation, mixedLine } from "./line.js";
import { overview } from "./overview.js";
import { holds, recalls, traces } from "./reads.js";
import { againstRelease } from "./release.js";
import { reports } from "./reports.js";
import * as measure from "./rows.js";
import { checkStock, openPlant, stockSize, storedPlant } from "./stock.js";
import { imports, transfers } from "./transfers.js";

const options = { modules: { type: "string" }, keep: { type: "string" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const store = resolve(values.keep ?? folder);
const modules = Number(values.modules ?? 1_000_000);

const meets = (figure, [sign, bound]) => (sign === ">" ? figure >= bound : figure <= bound);
const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

function print({ work, figure, unit, must, aim }) {
  const goal = (name, bound) => (bound ? `${name} ${bound[0]} ${number(bound[1])}: ${meets(figure, bound) ? "met" : "MISSED"}` : "");
  console.log(`${work.padEnd(44)}${number(figure).padStart(10)} ${unit.padEnd(4)}${goal("must", must).padEnd(26)}${goal("aim", aim)}`.trimEnd());
  if (must && !meets(figure, must)) process.exitCode = 1;
}

/** The median of each row over three runs. */
async function thrice(measurement) {
  const runs = [await measurement(0), await measurement(1), await measurement(2)];
  return runs[0].map((row, i) => ({ ...row, figure: runs.map((rows) => rows[i].figure).sort((a, b) => a - b)[1] }));
}

/** Traces change nothing, so they are measured on the stored plants themselves. */
async function tracePlant(size) {
  await openPlant(await storedPlant(store, size));
  const fromDisk = await thrice(() => traces({ fromDisk: true }));
  await cacheFiles();
  return [...(await thrice(() => traces({ fromDisk: false }))), ...fromDisk];
}

async function traceSizes() {
  const [small, large] = [await tracePlant(modules / 10), await tracePlant(modules)];
  const growth = (row, i) => ({ work: "    against a tenth of the size", figure: row.figure / small[i].figure, unit: "x", must: row.growth });
  return [...(await stockSize()), ...large.flatMap((row, i) => (row.growth ? [row, growth(row, i)] : [row]))];
}

/** Serves the plant that the other parts change: an empty one, or the stock, which is copied if it is to be kept. */
async function openWorkingPlant(stocked) {
  const data = join(folder, "data");
  if (stocked) {
    const stored = await storedPlant(store, modules);
    await stop();
    await (values.keep ? run("cp", "-a", "--reflink=auto", `${stored}/.`, data) : run("mv", stored, data));
    await run("sync", "--file-system", data);
  }
  await openPlant(data);
  await measure.defineProducts();
}

const PARTS = {
  check: () => checkStock(store, modules),
  traces: traceSizes,
  recalls: () => thrice(() => recalls(modules)),
  holds: () => holds(modules),
  overview,
  reports: () => thrice(reports),
  memory: measure.memory,
  scans: async () => [...(await thrice(line)), ...(await thrice(loneStation))],
  release: () => againstRelease(modules),
  issue: () => thrice(measure.issuing),
  labels: () => thrice(measure.labels),
  decode: () => thrice(measure.decoding),
  mixed: () => thrice(mixedLine),
  imports: () => thrice(imports),
  files: transfers,
};
const READ_ONLY = ["check", "traces"];
const NEED_STOCK = ["recalls", "holds", "overview", "reports", "release", "mixed"];
const named = positionals.flatMap((part) => (part === "stock" ? [...READ_ONLY, "recalls", "holds"] : part));
const parts = Object.keys(PARTS).filter((part) => (named.length ? named.includes(part) : part !== "files"));

try {
  const unknown = named.find((part) => !PARTS[part]);
  if (unknown) throw new Error(`"${unknown}" is none of stock, ${Object.keys(PARTS).join(", ")}`);
  if (!(modules > 0 && modules % 50_000 === 0)) throw new Error("--modules must be a multiple of 50000");
  console.log(`${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`);
  const firstWriter = parts.find((part) => !READ_ONLY.includes(part));
  for (const part of parts) {
    if (part === firstWriter) {
      await openWorkingPlant(values.keep || parts.some((other) => [...READ_ONLY, ...NEED_STOCK].includes(other)));
      assert.equal(await sql("select current_setting('fsync'), current_setting('synchronous_commit')"), "on|on");
    }
    const time = await seconds(async () => (await PARTS[part]()).forEach(print));
    console.error(`(${part} took ${Math.round(time)} s)`);
  }
  console.log(`PostgreSQL ${await sql("show server_version")}`);
} finally {
  await stop();
  rmSync(folder, { recursive: true, force: true });
}
