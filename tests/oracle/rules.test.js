// Step rules, corrections, voids and grades against the model of rules.js. Several benches work at once and share
// a reel, and two operations often race for one module: Lotmark must then answer as for one order or the other.
import assert from "node:assert/strict";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { startPlant } from "../browser/support/plant.js";
import { Chance } from "./chance.js";
import { judge, MINUTE, PRODUCT, ROUTE, stateOf } from "./rules.js";

const SEED = Number(process.env.LOTMARK_TEST_SEED ?? 20261219);
const BENCHES = 6;
const MODULES_EACH = 12;
const TURNS = 25;
const START = Date.now() - 100 * 1440 * MINUTE;

const plant = await startPlant();
const seen = new Set();

function drawScan(chance, state, at) {
  const step = chance.roll(3) ? (state.due ?? "sample") : chance.one(ROUTE);
  const usual = { bond: "bonder", aging: "oven" }[step];
  return {
    ...{ kind: "step", step, at, fails: chance.roll(4) === 0, station: (chance.roll(4) && usual) || "desk" },
    ...(step === "bond" && chance.roll(3) === 0 && { partNumber: chance.one(["C-1", "C-2"]) }),
    ...(chance.roll(6) === 0 && { grade: chance.one(PRODUCT.grades) }),
  };
}

function draw(chance, events, at) {
  const state = stateOf(events);
  const roll = chance.roll(100);
  if (roll < (state.scrapped || state.isVoid ? 60 : 18) && events.length)
    return { kind: "withdrawal", of: (chance.roll(2) ? events.at(-1) : chance.one(events)).id };
  if (roll < (state.failures.length ? 65 : 22)) return { kind: "repaired", restart: chance.roll(4) ? undefined : "bond" };
  if (roll < 90) return drawScan(chance, state, at);
  return chance.one([{ kind: "failed", fails: true }, { kind: "scrapped" }, { kind: "voided" }, { kind: "graded", grade: chance.one(PRODUCT.grades) }]);
}

function requestOf(code, { kind, of, step, at, fails, station, partNumber, grade, restart }) {
  const components = partNumber && [{ part: "cell", lot: "LOOSE", part_number: partNumber }];
  return {
    step: () => ["/scans", { code, step, station, grade, components, at: new Date(at).toISOString(), result: fails ? "fail" : "pass" }],
    withdrawal: () => ["/corrections", { event: of, reason: "Mistake" }],
    repaired: () => ["/repairs", { code, action: "Mended", restart_at: restart }],
    failed: () => ["/failures", { code }],
    scrapped: () => ["/scraps", { code, reason: "Cracked" }],
    voided: () => ["/voids", { match: { serial: code }, reason: "Unused" }],
    graded: () => ["/grades", { code, grade }],
  }[kind]();
}

/** Gives the code of the refusal, or "done". */
async function send(code, operation) {
  const [path, body] = requestOf(code, operation);
  const headers = { Authorization: `Bearer ${plant.token}` };
  const response = await fetch(`${plant.url}/api/v1${path}`, { method: "POST", headers, body: JSON.stringify(body) });
  const answer = await response.json();
  operation.id = answer.event;
  seen.add(response.ok ? operation.kind : answer.code);
  return response.ok ? "done" : answer.code;
}

/** What the model says when the operations come in this order. */
function foresee(before, operations, order) {
  let events = before;
  const outcomes = [];
  for (const index of order) {
    const { kind, of } = operations[index];
    const after = kind === "withdrawal" && !events.some(({ id }) => id === of) ? "already_withdrawn" : judge(events, operations[index]);
    outcomes[index] = Array.isArray(after) ? "done" : after;
    events = Array.isArray(after) ? after : events;
  }
  const { due, failures, scrapped, isVoid, grade, hasCell } = stateOf(events);
  const place = isVoid ? "void" : scrapped ? "scrapped" : "on_line";
  const ids = events.map(({ id }) => id);
  return { events, view: { outcomes, ids, place, due: place === "on_line" ? due : null, failed: failures.length > 0, grade, hasCell } };
}

async function observe(code, outcomes) {
  const { place, due, failed, grade, components, events } = await plant.api("GET", `/trace/${code}`);
  const kinds = ["step", "failed", "repaired", "scrapped", "voided", "graded"];
  const ids = events.filter(({ kind, withdrawn_by }) => kinds.includes(kind) && !withdrawn_by).map(({ id }) => id);
  return { outcomes, ids, place, due, failed, grade, hasCell: components.some(({ removed_at }) => !removed_at) };
}

async function work(code, chance) {
  let events = [];
  let clock = START;
  for (let turn = 0; turn < TURNS; turn++) {
    const operations = Array.from({ length: chance.roll(4) ? 1 : 2 }, () => draw(chance, events, (clock += chance.one([5, 30, 30, 300]) * MINUTE)));
    const found = await observe(code, await Promise.all(operations.map((operation) => send(code, operation))));
    const futures = (operations.length === 1 ? [[0]] : [[0, 1], [1, 0]]).map((order) => foresee(events, operations, order));
    const future = futures.find(({ view }) => isDeepStrictEqual(view, found)) ?? futures[0];
    assert.deepEqual({ events, operations, ...found }, { events, operations, ...future.view });
    events = future.events;
  }
}

test(`the rules of the line hold under concurrency, with seed ${SEED}`, async (context) => {
  context.after(plant.stop);
  await plant.api("PUT", "/products/ruled", PRODUCT);
  await plant.api("PUT", "/stations/bonder/materials/cell", { code: "REEL", at: new Date(START).toISOString() });
  const { serials } = await plant.api("POST", "/lots", { product: "ruled", quantity: BENCHES * MODULES_EACH });
  const bench = async (_, number) => {
    const chance = new Chance(SEED + 7919 * number);
    for (const code of serials.slice(number * MODULES_EACH, (number + 1) * MODULES_EACH)) await work(code, chance);
  };
  await Promise.all(Array.from({ length: BENCHES }, bench));

  const wanted = `step failed repaired scrapped graded voided withdrawal needs_repair already_passed step_out_of_order wrong_station
    too_early too_late wrong_part component_required not_failed too_many_repairs event_has_dependents`.split(/\s+/);
  assert.deepEqual(wanted.filter((name) => !seen.has(name)), []);
  const [reel] = (await plant.api("GET", "/stations/bonder/materials")).items;
  assert.equal((await plant.api("GET", "/recall?component_lot=REEL")).module_count, reel.used);
  assert.deepEqual((await plant.api("GET", "/check")).items, []);
});
