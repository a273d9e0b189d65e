// Seeded plants for the tests of the reports, built through the API, and SciPy as the judge of their statistics.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { startPlant } from "../browser/support/plant.js";

export const SEED = Number(process.env.LOTMARK_TEST_SEED ?? 20261219);
const HOUR_MS = 3600_000;
const STATIONS_AT_ONCE = 16;

/** Each question is the name of a function of the judge, and then its arguments. */
export function scipy(questions) {
  const judge = fileURLToPath(new URL("../judges/scipy-statistics.py", import.meta.url));
  return JSON.parse(
    execFileSync("/usr/bin/python3", [judge], { input: JSON.stringify(questions), maxBuffer: 1 << 26 }),
  );
}

/** Every member of `expected` is in `actual`, and numbers agree to nine digits. */
export function assertClose(actual, expected, where = "") {
  if (typeof expected === "number") {
    const close =
      typeof actual === "number" && Math.abs(actual - expected) <= 1e-9 * Math.abs(expected) + 1e-290;
    assert.ok(close, `${where}: ${actual}, and not ${expected}`);
  } else if (expected && typeof expected === "object") {
    if (Array.isArray(expected))
      assert.equal(actual?.length, expected.length, `${where}: ${JSON.stringify(actual)}`);
    for (const [name, member] of Object.entries(expected))
      assertClose(actual?.[name], member, `${where}.${name}`);
  } else {
    assert.equal(actual, expected, where);
  }
}

export const uniform = (chance) => (chance.roll(1e9) + 0.5) / 1e9;

export const normal = (chance) =>
  Math.sqrt(-2 * Math.log(uniform(chance))) * Math.cos(2 * Math.PI * uniform(chance));

/** So many hours after midnight at the start of 2 March 2026 in Seoul, where the tests' plant is. */
export const hour = (hours) => new Date(Date.parse("2026-03-02T00:00+09:00") + hours * HOUR_MS).toISOString();

export function queryOf(parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => [name, value]),
  );
  return String(new URLSearchParams(pairs));
}

/** A plant with `sql`, which runs statements in its database. */
export async function startPlantWithSql() {
  // The server's data folder is made in this one, where the address of its database can then be found.
  const folder = (process.env.TMPDIR = mkdtempSync(join(tmpdir(), "lotmark-analysis-")));
  chmodSync(folder, 0o711);
  const plant = await startPlant();
  const psql = `/usr/lib/postgresql/${Math.max(...readdirSync("/usr/lib/postgresql"))}/bin/psql`;
  const conninfo = readFileSync(join(folder, readdirSync(folder)[0], "postgres.conninfo"), "utf8").trim();
  const sql = (text) =>
    execFileSync(psql, ["-XqAt", "-c", `set search_path = lotmark_fn, lotmark; ${text}`, conninfo], {
      encoding: "utf8",
    });
  return { ...plant, sql, stop: () => plant.stop().finally(() => rmSync(folder, { recursive: true })) };
}

/** Empties the blocks of first attempts. If they are empty, fills them with all but the last few, though the plant is small. */
const TURN_BLOCKS = `do $$ begin
  perform pg_advisory_xact_lock(hashtextextended('tally', 0));
  if attempts_reach() > 0 then
    delete from attempt_tally;
    update tally_mark set attempts_reach = 0;
  else
    perform tally_advance('{}');
    while attempt_blocks_advance(tally_reach(), greatest(tally_reach() / 20, 7)::integer) loop end loop;
    assert exists (select from attempt_tally) and not attempt_blocks_are_wrong();
  end if;
end $$`;

/** What the tests do with one server. */
export function reportsOf(plant) {
  const { api } = plant;

  /** Sends the query as a body, which may be long. Gives the answer whether or not it is a refusal. */
  async function ask(path, parameters = {}) {
    const headers = {
      Authorization: `Bearer ${plant.token}`,
      "X-HTTP-Method-Override": "GET",
      "Content-Type": "application/x-www-form-urlencoded",
    };
    return fetch(`${plant.url}/api/v1${path}`, { method: "POST", headers, body: queryOf(parameters) });
  }

  async function report(name, parameters) {
    const response = await ask(`/reports/${name}`, parameters);
    const answer = await response.json();
    assert.ok(response.ok, `${name}: ${answer.detail}`);
    return answer;
  }

  /** A report that must be the same with and without the blocks. It needs startPlantWithSql. */
  async function reportBothWays(name, parameters) {
    const answer = await report(name, parameters);
    plant.sql(TURN_BLOCKS);
    assert.deepEqual(await report(name, parameters), answer);
    return answer;
  }

  /** The sorted serials behind a count. */
  async function behind(count, parameters) {
    const text = await (
      await ask("/exports/report-modules", { ...parameters, count, format: "plain-csv" })
    ).text();
    assert.match(text, /^serial,/);
    return text
      .trim()
      .split(/\r?\n/)
      .slice(1)
      .map((line) => line.split(",")[0])
      .sort();
  }

  async function define(product, route, more = {}) {
    const { definition } = await api("GET", "/products/M220Z1-L01");
    await api("PUT", `/products/${product}`, { serials: definition.serials, route, ...more });
  }

  const issue = (product, quantity, more = {}) =>
    api("POST", "/lots", { product, quantity, date: "2026-03-01", ...more });

  /** Does the work for each item, several at a time. */
  async function each(items, work) {
    const waiting = items.entries();
    const station = async () => {
      for (const [place, item] of waiting) await work(item, place);
    };
    await Promise.all(Array.from({ length: STATIONS_AT_ONCE }, station));
  }

  async function operators(names) {
    const tokens = {};
    for (const user of names) tokens[user] = (await api("POST", "/tokens", { user, role: "operator" })).token;
    return tokens;
  }

  function lotmark(...words) {
    const env = { ...process.env, LOTMARK_URL: plant.url, LOTMARK_TOKEN: plant.token };
    return execFileSync(process.env.LOTMARK_PROGRAM ?? "build-test/lotmark", words, {
      env,
      encoding: "utf8",
      stdio: "pipe",
    });
  }

  async function refusal(name, parameters) {
    const { status, code, detail } = await (await ask(`/reports/${name}`, parameters)).json();
    return `${status} ${code}: ${detail}`;
  }

  return { lotmark, refusal, ask, report, reportBothWays, behind, define, issue, each, operators };
}
