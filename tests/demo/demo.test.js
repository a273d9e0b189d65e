// The demo runs, and its plant holds what it tells the reader to look for.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { connect } from "../../scripts/demo-plant/api.js";
import { scratchFolder } from "../compatibility/plant.js";
import { runDemo, zoneAt } from "./demo.js";

const folder = `${scratchFolder()}/demo`;
mkdirSync(folder);
for (const name of [".lotmark-demo", "of-an-earlier-run"]) writeFileSync(`${folder}/${name}`, "");
// At six, the working day has only just begun.
const { output, plant } = await runDemo(folder, zoneAt(6));
after(() => plant.stop());
const { api } = connect(`${folder}/data`);
const get = (path) => api("GET", path);

test("it replaces an earlier run, and prints two screens that end with what to try", () => {
  assert.ok(!existsSync(`${folder}/of-an-earlier-run`));
  assert.ok(output.trim().split("\n").length <= 48, output);
  assert.match(output, /pallet PL\d+, 4 of 4; closed[^]*Module count +24[^]*== What to try ==[^=]*$/);
  for (const product of ["LC320WUD-SBA1", "M220Z1-L01"]) assert.ok(existsSync(`${folder}/labels/${product}-pallet.zpl`));
});

test("one component lot stands out, and its modules are both with customers and in the plant", async () => {
  const { items } = await get("/reports/commonality?product=EX-320&defect=line-defect");
  assert.deepEqual([items[0].value, items[0].finding], ["IC-2205", "cause"]);
  const recall = await get("/recall?component_lot=IC-2205");
  const shipped = recall.customers.reduce((sum, { module_count }) => sum + module_count, 0);
  assert.ok(recall.customers.length > 1 && shipped < recall.module_count - 10, JSON.stringify(recall));
});

test("a shipped module's history is in the order of time, and began days ago", async () => {
  const { items } = await get("/modules?product=EX-320&place=shipped&limit=1");
  const times = (await get(`/trace/${items[0].serial}`)).events.map(({ at }) => Date.parse(at));
  assert.deepEqual(times, [...times].sort((a, b) => a - b));
  assert.ok(Date.now() - times[0] > 2 * 86_400_000);
});

test("there is work in progress, a running test, and a module to scan", async () => {
  const { in_progress, in_repair } = await get("/overview");
  assert.ok(in_progress >= 8 && in_repair >= 1, `${in_progress} in progress and ${in_repair} in repair`);
  assert.deepEqual((await get("/reliability-runs")).items.map(({ state }) => state), ["running", "passed"]);
  const [, code, station] = output.match(/scan (\w+) at the station ([\w-]+)/);
  assert.equal((await api("POST", "/scans", { code, station, step: "assembly" })).result, "pass");
});
