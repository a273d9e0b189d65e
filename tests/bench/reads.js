// Traces, recalls and holds, on the stored plant.
import assert from "node:assert/strict";
import { randomInt } from "node:crypto";
import { api, load, seconds, sql, start, uncacheFiles } from "./plant.js";
import { row } from "./rows.js";
import { BAD_COMPONENT, BAD_DRIVER, BAD_STATION, LOT_SIZE, plannedLots, sampleCodes } from "./stock.js";

/** 1,000 codes to measure, and others to warm the server up with. */
async function draw(kind, warmUpCount) {
  const drawn = await sampleCodes(kind, 1000 + warmUpCount, randomInt(1e6));
  const codes = drawn.slice(0, 1000);
  return { kind, codes, others: drawn.slice(1000).filter((code) => !codes.includes(code)) };
}

const trace = (codes) => load(1, 200, codes.map((code) => `GET /api/v1/trace/${code}`));

/**
 * Every run draws other codes. The restart makes PostgreSQL forget the rows that the drawing has read, and the warm-up
 * fills its buffers with others. A row with `growth` is compared with a smaller plant.
 */
export async function traces({ fromDisk }) {
  const draws = [await draw("module", 2500), await draw("pallet", 200)];
  await start();
  if (fromDisk) await uncacheFiles();
  const rows = [];
  for (const { kind, codes, others } of draws) {
    assert.equal((await api("GET", `/trace/${others[0]}`)).kind, kind);
    await trace(others);
    const { p50, p99 } = await trace(codes);
    rows.push(
      row(`Trace of a ${kind}${fromDisk ? " from the disk" : ""}, p99`, p99, "ms", ["<", 10]),
      { ...row("  median", p50, "ms"), growth: ["<", 1.5] },
    );
  }
  return rows;
}

/** Each kind of filter, with values that name a tenth of the stock or a little more, and how many they name. */
async function filters(modules) {
  const lots = plannedLots(modules);
  const tenth = modules / 10;
  const [from, to] = [lots[0].date, lots[lots.length / 10 - 1].date];
  const serialOf = (end, lot) => sql(`select ${end}(serials[1]) from module where lot_id = (select code_target('${lot.id}', 'lot'))`);
  const [serial_from, serial_to] = [await serialOf("min", lots[0]), await serialOf("max", lots[lots.length / 10 - 1])];
  return [
    ["component lot", { component_lot: BAD_COMPONENT }],
    ["driver IC", { "field.source_driver_ic": BAD_DRIVER }],
    ["sequence", { "field.sequence": `1-${LOT_SIZE / 10}` }],
    ["lots", lots.filter(({ bad }) => bad).map(({ id }) => ["lot", id])],
    ["product", { product: "stock-b" }],
    ["dates", { from, to }],
    ["serial range", { serial_from, serial_to }],
    ["grade", { grade: "B" }],
    ["station", { station: BAD_STATION }],
    ["operator", { operator: "night" }],
    ["step and period", { step: "aging", scanned_from: from, scanned_until: to }],
    ["period", { scanned_from: from, scanned_until: to }],
    ["defect", { defect: "mura" }],
    ["customer", { customer: "Customer 3" }],
    ["order", { order: "PO-LARGE" }],
    ["place", { place: "on_line" }, lots.filter(({ packed }) => !packed).length * LOT_SIZE],
  ].map(([name, filter, count = tenth]) => ({ name, filter, count }));
}

async function recall({ name, filter, count }) {
  let answer;
  const time = await seconds(async () => (answer = await api("POST", "/recall", new URLSearchParams(filter), { "X-HTTP-Method-Override": "GET" })));
  assert.equal(answer.module_count, count, name);
  return row(`Recall of ${count.toLocaleString("en")} by ${name}`, time, "s", ["<", 0.5], ["<", 0.1]);
}

export async function recalls(modules) {
  const rows = [];
  for (const each of await filters(modules)) rows.push(await recall(each));
  return rows;
}

async function hold(name, match, count) {
  let placed, released;
  const placing = await seconds(async () => (placed = await api("POST", "/holds", { match, reason: "benchmark" })));
  assert.equal(placed.module_count, count);
  const found = [await recall({ name: "that hold", filter: { hold: placed.id }, count }), await recall({ name: "being held", filter: { held: true }, count })];
  const releasing = await seconds(async () => (released = await api("POST", `/holds/${placed.id}/release`, { reason: "benchmark" })));
  assert.equal(released.still_held_count, 0);
  return [row(`A hold on ${count.toLocaleString("en")} by ${name}`, placing, "s", ["<", 1], ["<", 0.3]), ...found, row("Its release", releasing, "s")];
}

/** Each is measured once, on modules that no hold has had: a second hold on the same modules would be quicker. */
export async function holds(modules) {
  const lot = plannedLots(modules).filter((_, number) => number % 10 === 3).map(({ id }) => id);
  return [
    ...(await hold("component lot", { component_lot: BAD_COMPONENT }, modules / 10)),
    ...(await hold("product", { product: "stock-b" }, modules / 10)),
    ...(await hold("lots", { lot }, modules / 10)),
  ];
}
