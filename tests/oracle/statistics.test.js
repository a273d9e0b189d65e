// The statistics must equal SciPy's, find a planted cause, and seldom raise a false alarm.
// LOTMARK_TEST_SEED picks other plants.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { assertClose, hour, normal, reportsOf, scipy, SEED, startPlantWithSql, uniform } from "./analysis.js";
import { Chance } from "./chance.js";

const plant = await startPlantWithSql();
after(() => plant.stop());
const { api } = plant;
const { report, reportBothWays, define, issue, each, operators } = reportsOf(plant);
const range = (count) => Array.from({ length: count }, (_, place) => place);

test("Fisher's test equals SciPy's from a few modules to a million", async () => {
  const chance = new Chance(SEED);
  const tables = [
    [0, 1, 0, 1],
    [1, 1, 0, 1],
    [5, 5, 0, 999_995],
    [3, 500_000, 2, 500_000],
    [1, 29, 29, 30],
  ];
  for (const size of [10, 60, 1000, 100_000, 1_000_000]) {
    for (let turn = 0; turn < 30; turn++) {
      const total = 1 + chance.roll(size - 1);
      const rate = uniform(chance) ** 3;
      const draw = (count, lift) =>
        Math.min(count, Math.max(0, Math.round(count * rate + lift * Math.sqrt(count * rate + 1))));
      tables.push([draw(total, 4 * normal(chance)), total, draw(size - total, normal(chance)), size - total]);
    }
  }
  // No test can store that many modules, so the function is called in the server's database.
  const calls = tables.map(([a, n, b, m]) => `chance_of(fisher_log_p(${a}, ${n}, ${a + b}, ${n + m}))`);
  const ours = JSON.parse(plant.sql(`select to_json(array[${calls}])`));
  scipy(tables.map((table) => ["fisher", ...table])).forEach((expected, place) =>
    assert.ok(
      Math.abs(ours[place] - expected) <= 1e-7 * expected + 1e-290,
      `${tables[place]}: ${ours[place]}, and not ${expected}`,
    ),
  );
});

test("capability, histogram and control chart equal SciPy's", async () => {
  const chance = new Chance(SEED);
  const [low, high] = [0.283, 0.343];
  await define("measured", ["optics"], {
    inspection: { limits: { white_x: { nominal: 0.313, tolerance: 0.03 } } },
  });
  const { serials } = await issue("measured", 450);
  // The process drifts, jumps, and has outliers, so that every run rule gives a signal. They arrive out of order.
  const drift = (place) => (place > 300 ? 0.012 : place >= 90 && place < 120 ? (place - 105) * 0.002 : 0);
  const modules = serials.map((code, place) => ({
    code,
    at: hour(place / 10),
    station: `S${place % 3}`,
    lot: `BL-${Math.floor(place / 100)}`,
    value: Number(
      (0.313 + drift(place) + normal(chance) * (place >= 90 && place < 120 ? 0.0005 : 0.008)).toFixed(4),
    ),
  }));
  await each([...modules].reverse(), ({ code, at, station, lot, value }) =>
    api("POST", "/scans", {
      code,
      step: "optics",
      at,
      station,
      measurements: { white_x: value },
      components: [{ part: "backlight", lot }],
    }),
  );
  const valuesOf = (test) => modules.filter(test).map(({ value }) => value);
  const cases = [
    [{ by: "station" }, valuesOf(() => true), 3, (row) => valuesOf(({ station }) => station === row.name)],
    [{ by: "component_lot" }, valuesOf(() => true), 3, (row) => valuesOf(({ lot }) => lot === row.name)],
    [
      { by: "station", group: "s 1" },
      valuesOf(({ station }) => station === "S1"),
      1,
      (row) => valuesOf(({ station }) => station === row.name),
    ],
    [{ since: hour(4.3) }, valuesOf((_, place) => place >= 43), 3],
  ];
  const answers = [];
  for (const [asked] of cases)
    answers.push(await reportBothWays("measurements", { product: "measured", name: "white_x", ...asked }));
  const judged = cases.flatMap(([, values, size, ofRow], place) => {
    const { chart, histogram, items } = answers[place];
    assert.deepEqual(
      [chart.subgroup_size, answers[place].out_of_limits],
      [size, values.filter((one) => one < low || one > high).length],
    );
    assert.equal(
      histogram.reduce((total, { count }) => total + count, 0),
      values.length,
    );
    return [
      [answers[place], ["capability", values, low, high]],
      [chart, ["chart", values, size]],
      [
        histogram.map(({ count }) => count),
        ["histogram", values, [...histogram.map(({ from }) => from), histogram.at(-1).below]],
      ],
      ...items.map((row) => [row, ["capability", ofRow(row), low, high]]),
    ];
  });
  scipy(judged.map(([, question]) => question)).forEach((expected, place) =>
    assertClose(judged[place][0], expected, judged[place][1][0]),
  );
  assert.deepEqual(
    answers.map(({ items }) => items.length),
    [3, 5, 3, 0],
  );
  assert.equal(
    new Set(answers.flatMap(({ chart }) => chart.points.flatMap((point) => point.signals))).size,
    5,
  );
});

const LAYOUTS = 2;
const MODULES = 600;
const PLANTS = 100;
const FACTORS = 200;
const layouts = [];
const chance = new Chance(SEED);

/**
 * Modules with exactly 200 factors: 10 lots of each of 15 parts, 10 stations, 10 operators, 15 days, 10 production
 * lots and 5 driver ICs. Days, lots and the reels of five parts follow time, so they overlap as on a real line.
 */
async function buildLayout(product, tokens) {
  await define(product, ["test"]);
  const drivers = ["Himax", "NEC", "Novatec", "OKI", "Sharp"];
  const modules = [];
  for (const number of range(10)) {
    const driver = drivers[number % 5];
    const { lot, serials } = await issue(product, MODULES / 10, { fields: { source_driver_ic: driver } });
    modules.push(
      ...serials.map((code) => ({ code, factors: [`lot/${lot}`, `field.source_driver_ic/${driver}`] })),
    );
  }
  const turns = modules
    .map((module, place) => ({ module, turn: place + 150 * normal(chance) }))
    .sort((a, b) => a.turn - b.turn);
  const scans = turns.map(({ module }, place) => {
    const reel = (part) =>
      part < 5
        ? Math.floor((((place + 60 * normal(chance) + 13 * part) / MODULES + 1) % 1) * 10)
        : chance.roll(10);
    const components = range(15).map((part) => ({ part: `p${part}`, lot: `R${part}X${reel(part)}` }));
    const [station, operator, at] = [
      `S${chance.roll(10)}`,
      `op${chance.roll(10)}`,
      hour((place * 15 * 24) / MODULES),
    ];
    const day = new Date(Date.parse(at) + 9 * 3600_000).toISOString().slice(0, 10);
    module.factors.push(`station/test/${station}`, `operator/test/${operator}`, `day/test/${day}`);
    module.factors.push(...components.map(({ part, lot }) => `component_lot/${part}/${lot}`));
    // The modules that fail on the line share nothing, and only serve to compare a defect with a list.
    module.failed = chance.roll(10) === 0;
    return [
      {
        code: module.code,
        step: "test",
        station,
        at,
        components,
        defect: module.failed ? "mura" : undefined,
      },
      tokens[operator],
    ];
  });
  await each(scans, ([scan, token]) => api("POST", "/scans", scan, token));
  return { product, modules, factors: [...new Set(modules.flatMap(({ factors }) => factors))] };
}

before(async () => {
  const tokens = await operators(range(10).map((number) => `op${number}`));
  for (const number of range(LAYOUTS)) layouts.push(await buildLayout(`layout${number}`, tokens));
});

test("each factor has the true counts and SciPy's p-value, for a defect and for a list", async () => {
  const [{ product, modules, factors }] = layouts;
  const bad = modules.filter(({ failed }) => failed);
  const answer = await reportBothWays("commonality", { product, defect: "mura", limit: 1000 });
  const listed = await reportBothWays("commonality", { serial: bad.map(({ code }) => code), limit: 1000 });
  assert.deepEqual(listed.items, answer.items);
  assert.deepEqual(
    [answer.factor_count, factors.length, answer.failed, answer.total],
    [FACTORS, FACTORS, bad.length, MODULES],
  );
  const tables = answer.items.map(({ key }) => {
    const [failed, total] = [bad, modules].map(
      (some) => some.filter((module) => module.factors.includes(key)).length,
    );
    return [failed, total, bad.length - failed, MODULES - total];
  });
  scipy(tables.map((table) => ["fisher", ...table])).forEach((p, place) => {
    const [failed, total, otherFailed, otherTotal] = tables[place];
    const expected = { failed, total, other_failed: otherFailed, other_total: otherTotal, p_value: p };
    assertClose(answer.items[place], {
      ...expected,
      adjusted_p_value: Math.min(1, p * FACTORS),
      significant: p * FACTORS <= 0.05,
    });
    assert.ok(place === 0 || answer.items[place - 1].p_value <= p * (1 + 1e-8));
  });
});

/** In each plant, other modules are bad: 4 in 100, and 35 in 100 of those with its cause if it has one. */
async function examinePlants(hasCause) {
  const plants = range(PLANTS).map((number) => {
    const { modules, factors } = layouts[number % LAYOUTS];
    const cause = hasCause ? chance.one(factors) : null;
    const bad = modules.filter((module) => uniform(chance) < (module.factors.includes(cause) ? 0.35 : 0.04));
    return { cause, serial: bad.map(({ code }) => code) };
  });
  for (const one of plants) one.answer = await report("commonality", { serial: one.serial, limit: 1 });
  return plants;
}

test("a cause planted among 200 factors ranks first in at least 95 of 100 plants", async (t) => {
  const found = (await examinePlants(true)).filter(
    ({ cause, answer }) => answer.items[0].key === cause,
  ).length;
  t.diagnostic(`It ranked first in ${found}.`);
  assert.ok(found >= 95, `${found}`);
});

test("at most 8 of 100 plants without a cause raise an alarm", async (t) => {
  const alarms = (await examinePlants(false)).filter(({ answer }) => answer.verdict !== "nothing").length;
  t.diagnostic(`${alarms} raised one.`);
  assert.ok(alarms <= 8, `${alarms}`);
});
