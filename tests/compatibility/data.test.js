// What a release stored opens whole, and the plant can go on with its work.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { mustRun, scratchFolder, startPlant } from "./plant.js";
import { assertKept, FIXTURES, readJson, releases } from "./records.js";
import { LG, PASSWORD } from "./scenario.js";
import { storedDifferences } from "./stored.js";

function unpack(archive) {
  const folder = scratchFolder();
  execFileSync("tar", ["--extract", "--file", archive, "--directory", folder]);
  return folder;
}

async function restore(backup) {
  const folder = join(scratchFolder(), "data");
  await mustRun(["restore", backup, "--data-dir", folder, "--advance", "0"]);
  return folder;
}

async function openWhole(t, folder, answers) {
  const plant = await startPlant(folder);
  t.after(plant.stop);
  assertKept(await storedDifferences(plant, answers));
  await mustRun(["check"], { folder });
  return plant;
}

async function goOn({ api, send, folder }, { token, revoked, held, free, waiting, box, loose, date, last }) {
  const erp = { Authorization: `Bearer ${token}` };
  await api("POST /session", { name: "qa-desk", password: PASSWORD });
  assert.equal((await send("GET /lots", undefined, { Authorization: `Bearer ${revoked}` })).status, 401);
  const { serials } = await api("POST /lots", { product: LG, quantity: 1, date }, erp);
  assert.equal(Number(serials[0].slice(-8)), Number(last.slice(-8)) + 1, "the counter goes on");
  assert.equal((await api(`POST /containers/${box}/items`, { code: loose }, erp)).count, 2);
  // Its lot keeps the route that it began with, which has no burn-in.
  assert.equal(
    (await api("POST /scans", { code: waiting, step: "test", measurements: { power_w: 25 } })).result,
    "pass",
  );
  assert.equal((await send("POST /scans", { code: held, step: "aging" })).json.code, "held");
  await api("POST /components", { code: free, components: [{ part: "cell", lot: "CELL-77" }] });
  assert.equal(
    (await api(`GET /trace/${free}`)).held,
    true,
    "the hold also applies to a module that matches later",
  );
  assert.equal((await send(`GET /labels/${waiting}?format=png`)).type, "image/png");
  await mustRun(["check"], { folder });
}

/** The release's built-in files and the plant's own are each saved again, as a user's file. */
async function saveFiles({ api }, answers) {
  const files = Object.entries(answers).filter(([, answer]) => answer.definition);
  assert.ok(files.length);
  for (const [request, { definition }] of files)
    await api(request.replace(/^GET ([^?]*).*/, "PUT $1"), definition);
}

test("the released migrations and the records are unchanged", () => {
  execFileSync("sha256sum", ["--check", "--strict", "--quiet", "tests/fixtures/released.sha256"], {
    cwd: join(FIXTURES, "../.."),
    stdio: ["ignore", "inherit", "inherit"],
  });
});

for (const { version, path, read } of releases()) {
  test(`the data folder of ${version} opens whole`, async (t) => {
    const plant = await openWhole(t, unpack(path("data.tar.xz")), read("stored.json"));
    await goOn(plant, read("unfinished.json"));
    await saveFiles(plant, read("stored.json"));
  });

  test(`the backup of ${version} opens whole`, async (t) => {
    const plant = await openWhole(t, await restore(path("plant.backup")), read("stored.json"));
    await goOn(plant, read("unfinished.json"));
  });
}

test("the first backup of schema 6 opens whole", async (t) => {
  const traces = Object.entries(readJson(join(FIXTURES, "schema-6.json")));
  const answers = Object.fromEntries(traces.map(([code, trace]) => [`GET /trace/${code}`, trace]));
  const { api } = await openWhole(t, await restore(join(FIXTURES, "schema-6.backup")), answers);
  const { serials } = await api("POST /lots", { product: "M220Z1-L01", quantity: 1, date: "2009-03-15" });
  assert.match(serials[0], /0004$/, "the backup holds three of that day");
});
