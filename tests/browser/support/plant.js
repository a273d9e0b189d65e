// A real `lotmark serve` in a folder of its own.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";

export const PRODUCT = "LC320WUD-SBA1";
export const ROUTE = ["assembly", "aging", "final-inspection"];
export const PATIENCE_MS = 60_000;

/** Repeats `check` until it throws no more, and gives its result. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await pause(50);
    }
  }
}

export async function startPlant() {
  const folder = mkdtempSync(join(tmpdir(), "lotmark-pages-"));
  // See tests/blank.
  if (process.env.BLANK_CLUSTER) execFileSync("cp", ["-a", process.env.BLANK_CLUSTER, folder]);
  const options = ["--data-dir", folder, "--listen", "127.0.0.1:0", "--timezone", "Asia/Seoul"];
  const server = spawn(process.env.LOTMARK_PROGRAM ?? "build-test/lotmark", ["serve", ...options]);
  const exited = once(server, "exit");
  process.on("exit", () => server.kill());
  let log = "";
  for (const stream of [server.stdout, server.stderr])
    stream.on("data", (text) => (log = (log + text).slice(-20_000)));
  // The file is empty until the server is ready.
  while (!statSync(join(folder, "server.url"), { throwIfNoEntry: false })?.size) {
    assert.equal(server.exitCode, null, log);
    await pause(50);
  }
  const [url, token] = ["server.url", "admin.token"].map((name) =>
    readFileSync(join(folder, name), "utf8").trim(),
  );

  /** Calls the API, as the admin unless told, and insists on success. */
  async function api(method, path, body, bearer = token) {
    const headers = { Authorization: `Bearer ${bearer}`, "Content-Type": "application/json" };
    const raw = Buffer.isBuffer(body);
    const response = await fetch(`${url}/api/v1${path}`, {
      method,
      headers,
      body: raw ? body : JSON.stringify(body),
    });
    const answer = await response.json();
    assert.ok(response.ok, `${method} ${path}: ${answer.detail}`);
    return answer;
  }

  /** A new lot's serials, passed through the given steps. */
  async function modules(quantity, steps = []) {
    const { serials } = await api("POST", "/lots", { product: PRODUCT, quantity });
    for (const step of steps) await Promise.all(serials.map((code) => api("POST", "/scans", { code, step })));
    return serials;
  }

  /** Closed boxes, each of one module. */
  async function boxes(quantity) {
    const pack = (code) => api("POST", "/containers", { kind: "box", product: PRODUCT, capacity: 1, code });
    return (await Promise.all((await modules(quantity, ROUTE)).map(pack))).map(({ id }) => id);
  }

  async function stop() {
    server.kill();
    const [status] = await exited;
    rmSync(folder, { recursive: true, force: true });
    assert.equal(status, 0, log);
  }

  return { url, token, api, modules, boxes, stop };
}
