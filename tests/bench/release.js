// Plain passes beside those of release 1.0.0, which is built from the Git history.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { folder, here, lotmark, run, writeLines } from "./plant.js";
import { checkStored, issue, row, scanLoad } from "./rows.js";
import { ROUTE } from "./stock.js";

const COMMIT = "b7b4a8e";
const PAIRS = 5;
const PASSES = 24_000;

async function build() {
  const source = join(here, `../../build/release-${COMMIT}`);
  const program = join(source, "build/lotmark");
  if (!existsSync(program)) {
    mkdirSync(source, { recursive: true });
    await run("git", "-C", join(here, "../.."), "archive", "-o", `${source}.tar`, COMMIT);
    await run("tar", "-xf", `${source}.tar`, "-C", source);
    await run("cmake", "-S", source, "-B", join(source, "build"), "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release");
    await run("cmake", "--build", join(source, "build"));
  }
  return program;
}

/** Gives `use` a function that measures the release's plain passes a second, on a plant with as many modules. */
async function withRelease(modules, use) {
  const data = join(folder, "release");
  const options = { env: { ...process.env, LOTMARK_DATABASE: "" }, stdio: "ignore" };
  const program = await build();
  const server = spawn("sh", ["-c", 'exec "$0" serve --data-dir "$1" --listen 127.0.0.1:0 2>"$1.log"', program, data], options);
  try {
    const files = ["server.url", "admin.token"].map((name) => join(data, name));
    while (!files.every(existsSync)) {
      assert.equal(server.exitCode, null, "The release did not start.");
      await sleep(100);
    }
    const [url, token] = files.map((file) => readFileSync(file, "utf8").trim());
    const api = async (method, path, body) => {
      const answer = await fetch(`${url}/api/v1${path}`, { method, headers: { Authorization: `Bearer ${token}` }, body: JSON.stringify(body) });
      assert(answer.ok, path);
      return answer.json();
    };
    await api("PUT", "/products/line", { serials: [{ scheme: "lg-lot-mark", fields: { size: "320" } }], route: ROUTE });
    for (let issued = 0; issued < modules; issued += 50_000) await api("POST", "/lots", { product: "line", quantity: 50_000 });
    await run("psql", "-Xq", "-c", "vacuum analyze", "-c", "checkpoint", readFileSync(join(data, "postgres.conninfo"), "utf8").trim());
    return await use(async () => {
      const { serials } = await api("POST", "/lots", { product: "line", quantity: PASSES });
      const requests = serials.map((code, i) => `POST /api/v1/scans ${JSON.stringify({ code, step: ROUTE[0], station: `s${i % 16}` })}`);
      const words = [`LOTMARK_TOKEN=${token}`, `${lotmark}-load`, new URL(url).port, "16", "201", writeLines("release.txt", requests)];
      return JSON.parse(await run("env", ...words)).rate;
    });
  } finally {
    if (server.kill("SIGTERM")) await once(server, "exit");
  }
}

async function ownRate() {
  const lot = await issue(PASSES);
  const { rate } = await scanLoad(lot, ROUTE[0], 16);
  await checkStored(lot, PASSES);
  return rate;
}

export function againstRelease(modules) {
  return withRelease(modules, async (releaseRate) => {
    const ratios = [];
    for (let pair = 0; pair < PAIRS; pair++) ratios.push((await ownRate()) / (await releaseRate()));
    ratios.sort((a, b) => a - b);
    return [
      row("Plain passes against release 1.0.0", ratios[(PAIRS - 1) / 2], "x", [">", 0.9]),
      row(`  the lowest of ${PAIRS} pairs`, ratios[0], "x"),
      row("  the highest", ratios.at(-1), "x"),
    ];
  });
}
