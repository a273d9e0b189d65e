// A `lotmark serve` of its own, driven from outside as a user's program drives it.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as pause } from "node:timers/promises";

const PATIENCE_MS = 60_000;
export const program = resolve(process.env.LOTMARK_PROGRAM ?? "build-test/lotmark");
export const environment = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("LOTMARK_"))),
  LC_ALL: "C.UTF-8",
};

/** A folder that is removed when this process ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "lotmark-release-"));
  chmodSync(folder, 0o755); // Under root, PostgreSQL runs as another account.
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export async function waitUntil(what, check) {
  for (const deadline = Date.now() + PATIENCE_MS; !(await check()); await pause(30))
    assert.ok(Date.now() < deadline, `waited in vain until ${what}`);
}

/** Runs a command. Gives its exit status and what it wrote. */
export function lotmark(words, { folder, input = "" } = {}) {
  const options = { env: { ...environment, ...(folder && { LOTMARK_DATA_DIR: folder }) } };
  return new Promise((done) => {
    const child = execFile(program, words, options, (error, out, err) =>
      done({ status: error ? (error.code ?? error.signal) : 0, out, err }),
    );
    child.stdin.on("error", () => {}).end(input); // A command need not read its input.
  });
}

export async function mustRun(words, options) {
  const { status, out, err } = await lotmark(words, options);
  assert.equal(status, 0, `lotmark ${words.join(" ")}: ${out}${err}`);
  return out;
}

export async function startPlant(folder, ...options) {
  const words = ["serve", "--data-dir", folder, "--listen", "127.0.0.1:0", ...options];
  const server = spawn(program, words, { env: environment });
  const exited = once(server, "exit");
  process.prependListener("exit", () => server.kill());
  let log = "";
  for (const stream of [server.stdout, server.stderr])
    stream.on("data", (text) => (log = (log + text).slice(-5000)));
  await waitUntil("the server is ready", () => {
    assert.equal(server.exitCode ?? server.signalCode, null, log);
    return statSync(join(folder, "server.url"), { throwIfNoEntry: false })?.size;
  });
  const [url, token] = ["server.url", "admin.token"].map((name) =>
    readFileSync(join(folder, name), "utf8").trim(),
  );

  /** `request` is such as "GET /lots". A string is sent as a file. Without `headers`, the admin calls. */
  async function send(request, body, headers = {}) {
    const [method, path] = request.split(" ");
    const root = /^\/(healthz|livez|readyz|metrics)$/.test(path) ? "" : "/api/v1";
    const isFile = typeof body === "string";
    const response = await fetch(url + root + path, {
      method,
      headers: {
        ...(!headers.Cookie && { Authorization: `Bearer ${token}` }),
        "Content-Type": isFile ? "application/octet-stream" : "application/json",
        ...headers,
      },
      body: isFile ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const type = response.headers.get("Content-Type")?.split(";")[0];
    const json = type?.endsWith("json") ? JSON.parse(text) : undefined;
    return { status: response.status, headers: response.headers, type, text, json };
  }

  /** The same, for a call that must succeed. Gives the JSON. */
  async function api(request, body, headers) {
    const { status, text, json } = await send(request, body, headers);
    assert.ok(status < 300, `${request}: ${text}`);
    return json;
  }

  async function stop() {
    server.kill();
    assert.equal((await exited)[0], 0, log);
  }

  return { folder, url, send, api, stop };
}
