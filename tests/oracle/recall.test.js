// Every recall and hold must name exactly the modules that the simulation knows to be affected.
// LOTMARK_TEST_SEED picks another sequence.
import assert from "node:assert/strict";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { test } from "node:test";
import { startPlant } from "../browser/support/plant.js";
import { Chance } from "./chance.js";
import { CUSTOMERS, DEFECTS, Factory, GRADES, iso, PRODUCTS, REELS, STATIONS } from "./factory.js";
import { around, matches, outermost } from "./truth.js";

const SEED = Number(process.env.LOTMARK_TEST_SEED ?? 20261219);
const OPERATIONS = 10_000;
const OPERATORS = ["kim", "lee", "chen"];

const chance = new Chance(SEED);
const plant = await startPlant();
const agent = new Agent({ keepAlive: true, timeout: 5000 });
const tokens = {};
let writes = 0;

async function send(call, body, operator) {
  const [path, method = body ? "POST" : "GET"] = call.split(" ").reverse();
  const headers = { Authorization: `Bearer ${tokens[operator] ?? plant.token}` };
  // fetch() would take a quarter of this suite's CPU time.
  const sent = request(`${plant.url}/api/v1${path}`, { method, headers, agent });
  const [response] = await once(sent.end(typeof body === "string" ? body : JSON.stringify(body)), "response");
  const answer = Buffer.concat(await response.toArray()).toString();
  const ok = response.statusCode < 300;
  writes += body && ok ? 1 : 0;
  return { ok, ...(response.headers["content-type"].includes("csv") ? { table: answer } : JSON.parse(answer)) };
}

const factory = new Factory(chance, send, OPERATORS);

/** Each gives a true filter, or nothing when the plant has no value for it yet. */
const FILTERS = {
  componentLot: () => ({ component_lot: chance.some(Object.values(REELS).flat(), 2) }),
  part: () => ({ component_lot: [chance.one(REELS.ic)], component_part: "ic" }),
  panelLot: () => ({ component_lot: [factory.recent(() => true).lot.id] }),
  componentSerial() {
    const { serial, pieces, former } = factory.recent(() => true);
    return { component_serial: [serial, ...[...pieces, ...former].flatMap((piece) => piece.serial ?? [])] };
  },
  removed: () => ({ component_lot: [chance.one(Object.values(REELS).flat())], component_removed: true }),
  lots: () => ({ lot: chance.some(factory.lots.slice(-12), 3).map(({ id }) => id) }),
  serials: () => ({ serial: chance.some(factory.modules, 8).map(({ serial }) => serial) }),
  range() {
    const [from, to] = [0, 1].map(() => factory.recent(() => true).serial).sort();
    return { serial_from: from, serial_to: to };
  },
  size: () => ({ "field.size": chance.one(Object.values(PRODUCTS)).size }),
  station() {
    const from = factory.clock - chance.roll(600) * 60_000;
    return { station: chance.one(STATIONS), scanned_from: from, scanned_until: from + chance.roll(600) * 60_000 };
  },
  operator: () => ({ operator: chance.one(OPERATORS), ...chance.one([{}, { step: "test" }, { station: chance.one(STATIONS) }]) }),
  defect: () => ({ defect: chance.one(DEFECTS) }),
  grade: () => ({ grade: chance.one(GRADES) }),
  customer: () => ({ customer: chance.one(CUSTOMERS) }),
  order: () => factory.trips.length && { order: chance.one(factory.trips).order },
  shipment: () => factory.trips.length && { shipment: chance.one(factory.trips).id },
  container() {
    const boxes = factory.modules.flatMap(({ box }) => box?.id ?? []);
    return boxes.length && { container: chance.some(boxes, 3) };
  },
};
const found = new Set(); // the kinds of filter that have named a module

function drawFilter() {
  const kind = chance.one(Object.keys(FILTERS));
  const narrower = chance.one([{}, {}, { product: chance.one(Object.keys(PRODUCTS)) }, FILTERS.lots()]);
  const filter = { ...narrower, ...(FILTERS[kind]() || FILTERS.lots()) };
  const affected = factory.modules.filter((module) => matches(module, filter));
  if (affected.length) found.add(kind);
  return [filter, affected];
}

function spelled(filter) {
  const spell = (name, value) =>
    name === "component_lot" && !/^(LT|WO-|LGD)/.test(value) ? chance.lot(value)
    : /^serial|^component_serial/.test(name) ? chance.serial(value)
    : name.startsWith("scanned") ? iso(value)
    : name === "field.size" ? chance.one([value, String(value / 10), (value / 10).toFixed(1)])
    : ["station", "operator", "step", "defect", "customer", "order"].includes(name) ? chance.name(value)
    : value;
  return Object.fromEntries(
    Object.entries(filter).map(([name, value]) => [name, Array.isArray(value) ? value.map((each) => spell(name, each)) : spell(name, value)]),
  );
}

const queryOf = (match) => new URLSearchParams(Object.entries(match).flatMap(([name, value]) => [value].flat().map((each) => [name, each])));

/** Compares the modules of an export, and who has each, with the truth. */
async function compare(match, affected) {
  const { table, detail } = await send(`/exports/recall?format=plain-csv&${queryOf(match)}`);
  assert.ok(table, `${JSON.stringify(match)}: ${detail}`);
  const [header, ...rows] = table.trim().split(/\r?\n/).map((line) => line.replaceAll('"', "").split(","));
  const named = rows.map((row) => ["serial", "box", "shipment"].map((name) => row[header.indexOf(name)]).join(" "));
  const truly = [...affected].map((module) => [module.serial, module.carton ?? outermost(module).box?.id, outermost(module).away?.id].join(" "));
  const only = (one, other) => one.filter((row) => !other.includes(row));
  assert.deepEqual({ match, missed: only(truly, named), extra: only(named, truly) }, { match, missed: [], extra: [] });
}

async function recall() {
  await factory.tellAll();
  const [filter, affected] = drawFilter();
  await compare(spelled(filter), affected);
  const answer = await send(`/recall?${queryOf(spelled(filter))}`);
  const customers = CUSTOMERS.map((name) => affected.filter((module) => outermost(module).away?.customer === name).length);
  const hasComponent = filter.component_lot || filter.component_serial;
  assert.deepEqual(
    [filter, answer.module_count, answer.removed_count, answer.customers.map(({ module_count }) => module_count).sort()],
    [
      filter,
      affected.length,
      factory.modules.filter((module) => hasComponent && matches(module, { ...filter, component_removed: true })).length,
      customers.filter(Boolean).sort(),
    ],
  );
}

async function hold() {
  await factory.tellAll();
  const [filter, affected] = drawFilter();
  if (factory.holds.length > 1 || !affected.length) return;
  const { id, module_count } = await factory.must("/holds", { match: spelled(filter), reason: "Notice" });
  const caught = new Set(affected.flatMap(around));
  assert.deepEqual([filter, module_count], [filter, caught.size]);
  factory.holds.push({ id, filter, caught });
}

async function release() {
  if (!factory.holds.length) return;
  await factory.tellAll();
  const [{ id, caught, filter }] = factory.holds.splice(chance.roll(factory.holds.length), 1);
  await factory.must(`/holds/${id}/release`, { reason: "Sorted" });
  await compare({ hold: id }, caught).catch((error) => assert.fail(`${JSON.stringify(filter)}: ${error.message}`));
}

const WORK = { newLot: 5, grow: 2, nest: 24, pass: 80, fail: 10, repair: 40, swapChild: 3, scrap: 2, pack: 24, ship: 24, takeBack: 8, tellOne: 60, loadReel: 3, mistake: 12, grade: 8, relabel: 4 };
const DRAWS = [
  ...Object.entries(WORK).map(([name, weight]) => [() => factory[name](), weight]),
  ...[[recall, 5], [hold, 3], [release, 6]],
].flatMap(([operation, weight]) => Array(weight).fill(operation));

test(`recalls and holds name exactly what is affected, with seed ${SEED}`, async (context) => {
  context.after(plant.stop);
  for (const [id, { size, ...rest }] of Object.entries(PRODUCTS))
    await plant.api("PUT", `/products/${id}`, { serials: [{ scheme: "lg-lot-mark", fields: { size } }], ...rest });
  for (const name of OPERATORS) {
    tokens[name] = (await plant.api("POST", "/tokens", { user: name, role: "operator" })).token;
  }
  await factory.newLot();
  // Only what Lotmark accepted counts, and not a turn on which the factory had nothing to do.
  while (writes < OPERATIONS) await chance.one(DRAWS)();
  while (factory.holds.length) await release();
  assert.deepEqual([...found].sort(), Object.keys(FILTERS).sort());
  assert.ok(factory.modules.some((module) => around(module).length === 3 && outermost(module).away));
  assert.deepEqual((await plant.api("GET", "/check")).items, []);
});
