// Imports against the load floor, and imports and exports at two sizes, to show that their time and memory grow no
// faster than the file.
import assert from "node:assert/strict";
import { loadFloor } from "./baselines.js";
import { api, lotmark, run, seconds, serverPeakMegabytes, sql, writeLines } from "./plant.js";
import { row } from "./rows.js";

const BOX = 20;
const PALLET = 10;

/** Each module has a second of its own on that day. */
const timeOf = (i) => `15.03.2019 ${new Date((i % 86_400) * 1000).toISOString().slice(11, 19)}`;

/** They are imported in this order. `stored` counts what the rows of one module `m` have left. */
const FILES = {
  serials: { kind: "serials", header: "serial", row: (serial) => serial, stored: "1" },
  results: {
    kind: "results",
    header: "serial;step;result;time",
    row: (serial, i) => `${serial};assembly;OK;${timeOf(i)}`,
    stored: "steps_passed",
    goals: [[">", 0.04], [">", 0.1]],
  },
  "measured results": {
    kind: "results",
    header: "serial;step;result;time;white_luminance",
    row: (serial, i) => `${serial};optics;OK;${timeOf(i)};${410 + (i % 90)},${i % 10}`,
    stored: "steps_passed - 1",
  },
  components: {
    kind: "components",
    header: "serial,part,lot",
    row: (serial, i) => `${serial},backlight,BL-${Math.floor(i / 5000)}`,
    stored: "(select count(*) from component where module_id = m.id)",
  },
  "a packing list": {
    kind: "packing",
    header: "serial,box,pallet",
    row: (serial, i, size) => `${serial},C${size}N${Math.floor(i / BOX)},P${size}N${Math.floor(i / BOX / PALLET)}`,
    stored: "(select count(*) from container box join container p on p.id = box.pallet_id where box.id = m.box_id and p.closed)",
    goals: [[">", 0.02], [">", 0.05]],
  },
};

let nextSize = 400;

async function timed(...words) {
  let output;
  await sql("checkpoint");
  serverPeakMegabytes();
  const time = await seconds(async () => (output = await run(lotmark, ...words)));
  return { time, megabytes: serverPeakMegabytes(), output };
}

/** Imports the named files for new modules. Gives their product, and {time, megabytes} by name. */
async function importFiles(names, count, before = async () => {}) {
  const size = `${nextSize++}`;
  const product = `import-${size}`;
  await api("PUT", `/products/${product}`, {
    serials: [{ scheme: "lg-lot-mark", fields: { size } }],
    route: ["assembly", "optics"],
    packing: { modules_per_box: BOX, boxes_per_pallet: PALLET },
    inspection: { limits: { white_luminance: { min: 400 } } },
  });
  const serials = Array.from({ length: count }, (_, i) => `${size}93${`${i + 1}`.padStart(8, "0")}`);
  const figures = {};
  for (const name of names) {
    const file = FILES[name];
    const path = writeLines("import.csv", [file.header, ...serials.map((serial, i) => file.row(serial, i, size))]);
    await before(name);
    figures[name] = await timed("import", file.kind, path, "--json", ...(file.kind === "serials" ? ["--product", product] : []));
    assert.equal(JSON.parse(figures[name].output).added, count);
    const stored = await sql(`select sum(${file.stored}) from module m where lot_id in (select id from lot where product = '${product}')`);
    assert.equal(Number(stored), count, name);
  }
  return { product, figures };
}

export async function imports() {
  const count = 50_000;
  const names = ["results", "measured results", "a packing list"];
  const floors = {};
  const { figures } = await importFiles(["serials", ...names], count, async (name) => (floors[name] = await loadFloor(100_000)));
  return names.flatMap((name) => [
    row(`Import ${name}`, count / figures[name].time, "/s"),
    row("  against the load floor", count / figures[name].time / floors[name], "x", ...(FILES[name].goals ?? [])),
  ]);
}

async function transfer(count) {
  const { product, figures } = await importFiles(Object.keys(FILES), count);
  const named = Object.entries(figures).map(([name, figure]) => [`Import ${name}`, figure]);
  for (const format of ["xlsx", "csv"]) {
    named.push([`Export modules as ${format}`, await timed("export", "modules", "--product", product, "-o", `export.${format}`)]);
  }
  assert.equal(Number(await run("grep", "-c", product, "export.csv")), count);
  return named;
}

export async function transfers() {
  const small = await transfer(100_000);
  return (await transfer(1_000_000)).flatMap(([work, { time, megabytes }], i) => [
    row(`${work}, 1,000,000 rows`, time, "s"),
    row("  against 100,000 rows", time / small[i][1].time, "x", ...(work.startsWith("Import") ? [["<", 12], ["<", 10]] : [])),
    row("  the server's peak memory", megabytes, "MB", ["<", 100]),
  ]);
}
