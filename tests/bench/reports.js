// The reports, each on one month of 100,000 modules among all that are stored.
import assert from "node:assert/strict";
import { join } from "node:path";
import { awaitTallies } from "./overview.js";
import { api, here, seconds, sql } from "./plant.js";
import { ROUTE } from "./stock.js";

const MODULES = 100_000;
const LOTS = 20;
const LISTED = 60;
const MONTH = "since=2011-03-01&until=2011-04-01";
const OF_PRODUCT = `${MONTH}&product=month`;
let stored;

/** Gives what month.sql has stored, counted without the reports' code. */
async function storeMonth() {
  const { definition } = await api("GET", "/products/LC320WUD-SBA1");
  await api("PUT", "/products/month", {
    serials: definition.serials,
    route: ROUTE,
    inspection: definition.inspection,
  });
  await api("PUT", "/settings/shifts", {
    shifts: [
      { name: "Day", start: "06:00", end: "18:00" },
      { name: "Night", start: "18:00", end: "06:00" },
    ],
  });
  for (let number = 0; number < LOTS; number++) {
    const { lot } = await api("POST", "/lots", {
      product: "month",
      quantity: MODULES / LOTS,
      date: "2011-03-01",
    });
    await api("POST", "/components", {
      code: lot,
      components: [{ part: "polarizer", lot: `PO-${number >> 1}` }],
    });
  }
  await sql(
    `\\i ${join(here, "month.sql")}`,
    "select pg_temp.fill_month('month', '2011-03-01T12:00:00Z')",
    "vacuum analyze",
    "checkpoint",
  );
  await awaitTallies();
  assert.deepEqual(JSON.parse(await sql(`select check_plant('{"limit": 5}')`)).items, []);
  const counted = await sql(`
    select count(*) filter (where data ? 'defect'), count(*) filter (where kind = 'step'), avg((data->'measurements'->'white_luminance')::numeric)
    from event where module_id in (select m.id from module m join lot l on l.id = m.lot_id where l.product = 'month')`);
  const [failed, scans, mean] = counted.split("|").map(Number);
  const listed = await sql(`
    select serials[1] from module where id in (select module_id from component where lot_key = spelling_key('BL-17'))
    order by md5(serials[1]) limit ${LISTED}`);
  const reached = await sql(`
    select count(*) from module m join lot l on l.id = m.lot_id where l.product = 'month' and steps_tried >= (
      select min(steps_tried) from module where lot_id in (select id from lot where product = 'month')
        and serials[1] = any(string_to_array('${listed}', E'\\n')))`);
  return { failed, scans, mean, listed: listed.split("\n"), reached: Number(reached) };
}

const total = (items, member) => items.reduce((sum, item) => sum + item[member], 0);

/** Each is [title, address, check of the answer]. */
function reportList({ failed, scans, mean, listed, reached }) {
  const yieldBy = (by, filters) => [
    `Yield by ${by}`,
    `yield?${filters}&by=${by}`,
    ({ items }) =>
      assert.deepEqual([total(items, "failed"), total(items, "tested") >= MODULES], [failed, true]),
  ];
  const measurements = (title, split, rows) => [
    title,
    `measurements?${OF_PRODUCT}&name=white_luminance${split}`,
    (answer) =>
      assert.deepEqual(
        [answer.count, answer.mean.toFixed(6), answer.items.length],
        [MODULES, mean.toFixed(6), rows],
      ),
  ];
  return [
    ...["step", "station", "product", "shift"].map((by) => yieldBy(by, MONTH)),
    yieldBy("day", OF_PRODUCT),
    ["Defects", `defects?${MONTH}`, (answer) => assert.equal(answer.total, failed)],
    [
      "Output",
      `output?${MONTH}`,
      ({ items }) => assert.equal(total(items, "passed") + total(items, "failed"), scans),
    ],
    ["Scans", `scans?${MONTH}`, (answer) => assert.equal(answer.passed + answer.failed, scans)],
    [
      "Modules behind a count",
      `modules?${MONTH}&count=yield.failed&group=optics`,
      (answer) => assert.equal(answer.total, failed),
    ],
    measurements("A measurement", "", 0),
    measurements("  by station", "&by=station", 4),
    measurements("  by component lot", "&by=component_lot", 50 + 35 + 10),
    [
      "Commonality",
      `commonality?${OF_PRODUCT}&defect=mura`,
      (answer) =>
        assert.deepEqual([answer.items[0].value, answer.failed, answer.total], ["BL-17", failed, MODULES]),
    ],
    [
      "  for a pasted list, without dates",
      `commonality?${new URLSearchParams(listed.map((serial) => ["serial", serial]))}`,
      (answer) =>
        assert.deepEqual([answer.items[0].value, answer.failed, answer.total], ["BL-17", LISTED, reached]),
    ],
  ];
}

/** The first call stores the month. */
export async function reports() {
  stored ??= await storeMonth();
  const rows = [];
  for (const [title, address, check] of reportList(stored)) {
    let answer;
    const figure = await seconds(async () => (answer = await api("GET", `/reports/${address}`)));
    check(answer);
    rows.push({
      work: title.startsWith(" ") ? title : `${title}, a month of 100,000`,
      figure,
      unit: "s",
      must: ["<", 1],
    });
  }
  return rows;
}
