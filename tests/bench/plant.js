// The server under measurement, and the programs that are run beside it.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdtempSync, openSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const here = fileURLToPath(new URL(".", import.meta.url));
export const lotmark = join(here, "../../build/lotmark");
export const folder = mkdtempSync(join(tmpdir(), "lotmark-bench-"));
const versions = readdirSync("/usr/lib/postgresql").sort((a, b) => b - a);
let data, server, url, token, conninfo;

export async function run(program, ...words) {
  const env = { ...process.env, LOTMARK_URL: url, LOTMARK_TOKEN: token };
  return (await promisify(execFile)(program, words, { cwd: folder, env, maxBuffer: 1 << 26 })).stdout;
}

export const postgres = (program, ...words) =>
  run(`/usr/lib/postgresql/${versions[0]}/bin/${program}`, ...words, conninfo);

/** Runs statements, or psql's own commands, in one session. */
export async function sql(...statements) {
  const commands = ["set search_path = lotmark_fn, lotmark", ...statements].flatMap((text) => ["-c", text]);
  return (await postgres("psql", "-XqAt", "-v", "ON_ERROR_STOP=1", ...commands)).trim();
}

export async function request(method, path, body, more = {}) {
  const headers = { Authorization: `Bearer ${token}`, ...more };
  const answer = await fetch(`${url}/api/v1${path}`, { method, headers, body: body instanceof URLSearchParams ? body : JSON.stringify(body) });
  if (!answer.ok) throw new Error(`${method} ${path}: ${await answer.text()}`);
  return answer;
}

export const api = async (...call) => (await request(...call)).json();

export function writeLines(name, lines) {
  writeFileSync(join(folder, name), lines.join("\n") + "\n");
  return name;
}

/** Sends requests through lotmark-load, which fails on any other status. Gives {count, rate, p50, p99}. */
export async function load(stations, status, requests) {
  const words = [new URL(url).port, `${stations}`, `${status}`, writeLines(`requests-${status}.txt`, requests)];
  return JSON.parse(await run(`${lotmark}-load`, ...words));
}

export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export function serverMegabytes(measure = "VmRSS") {
  return readFileSync(`/proc/${server.pid}/status`, "utf8").match(`${measure}:\\s*(\\d+)`)[1] * 1024e-6;
}

/** The peak since the last call. */
export function serverPeakMegabytes() {
  const peak = serverMegabytes("VmHWM");
  writeFileSync(`/proc/${server.pid}/clear_refs`, "5");
  return peak;
}

/** Serves the plant in a data folder, in place of the one that was served. */
export async function start(dataFolder = data) {
  await stop();
  data = dataFolder;
  chmodSync(folder, 0o711);
  const log = openSync(join(folder, "server.log"), "a");
  const env = { ...process.env, LOTMARK_DATABASE: "" };
  rmSync(join(data, "server.url"), { force: true });
  server = spawn(lotmark, ["serve", "--data-dir", data, "--listen", "127.0.0.1:0"], { env, stdio: ["ignore", log, log] });
  const read = (name) => readFileSync(join(data, name), "utf8").trim();
  for (url = ""; !url; await sleep(100)) {
    if (server.exitCode !== null) throw new Error(readFileSync(join(folder, "server.log"), "utf8"));
    if (existsSync(join(data, "server.url"))) url = read("server.url");
  }
  [token, conninfo] = [read("admin.token"), read("postgres.conninfo")];
}

const copyEachFile = (...operands) =>
  run("find", join(data, "postgres/base"), "-ignore_readdir_race", "-type", "f", "-size", "+1024k",
    "-exec", "dd", "if={}", "of=/dev/null", "status=none", ...operands, ";");

/** Reads the plant's tables and indexes once. The operating system keeps as much of them as its memory holds. */
export const cacheFiles = () => copyEachFile("bs=1M");

/** Makes the operating system forget them. */
export const uncacheFiles = () => copyEachFile("iflag=nocache", "count=0");

export async function stop() {
  if (server?.exitCode === null && server.signalCode === null) {
    server.kill("SIGTERM");
    await once(server, "exit");
  }
}
