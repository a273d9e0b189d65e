// The stored plant that everything is measured on.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { api, here, lotmark, run, seconds, sql, start, writeLines } from "./plant.js";

export const ROUTE = ["assembly", "aging", "optics", "final-inspection"];
export const BAD_COMPONENT = "IC-BAD-1";
export const BAD_DRIVER = "NEC";
export const BAD_STATION = "optics-2";
export const LOT_SIZE = 5000;

/** Settings for the time of storing. A plant that was interrupted then is stored again. */
const HURRY = { fsync: "off", full_page_writes: "off", wal_level: "minimal", max_wal_senders: 0, autovacuum: "off", maintenance_work_mem: "1GB" };

/** A lot for each day. A tenth is bad, and another tenth is of a second product. Some are unpacked, and some shipped. */
export function plannedLots(modules) {
  let shipments = 0;
  return Array.from({ length: modules / LOT_SIZE }, (_, number) => {
    const packed = number % 7 !== 6;
    const large = packed && number % 3 === 0 && shipments++ < modules / LOT_SIZE / 10;
    return {
      id: `STOCK${number}`,
      date: new Date(Date.UTC(2012, 0, 1 + number)).toISOString().slice(0, 10),
      product: number % 10 === 5 ? "stock-b" : "stock",
      bad: number % 10 === 0,
      model: `STOCK${number % 5 === 0 ? number % 10 : 1}`,
      packed,
      shipment: packed && number % 3 === 0 && (large ? { customer: "Customer 3", order: "PO-LARGE" } : { customer: `Customer ${number % 2}` }),
    };
  });
}

/** Takes 25 modules along the line and onto a pallet. Bad ones fail at the bad station, and pass after a repair as grade B. */
async function makeModel({ product, bad }, serials, night) {
  const each = async (path, body, headers) => {
    for (const code of serials) await api("POST", path, { code, ...body }, headers);
  };
  for (const step of ROUTE) {
    if (bad && step === "optics") {
      await each("/scans", { step, station: BAD_STATION, result: "fail", defect: "mura" }, night);
      await each("/repairs", { station: "repair-1", action: "Cleaned" });
    }
    const ofBad = { assembly: { components: [{ part: "source-driver", lot: BAD_COMPONENT }] }, optics: { grade: "B" } };
    await each("/scans", { step, station: `${step}-1`, ...(bad && ofBad[step]) });
  }
  const fill = async (kind, codes) => {
    const { id } = await api("POST", "/containers", { kind, product, capacity: 5, station: `${kind}-1` });
    for (const code of codes) await api("POST", `/containers/${id}/items`, { code, station: `${kind}-1` });
    return id;
  };
  const boxes = [];
  for (let first = 0; first < 25; first += 5) boxes.push(await fill("box", serials.slice(first, first + 5)));
  return fill("pallet", boxes);
}

/** The traces of a module and its pallet, without the ids and times in which a copy differs from its model. */
async function likeness(serial) {
  const module = await api("GET", `/trace/${serial}`);
  const text = JSON.stringify([module, await api("GET", `/trace/${module.pallet}`)]);
  return text.replace(/\b(BX|PL)\d{8}|\d{4}-\d\d-\d\dT[^"]+|"(id|event)":\d+/g, "").split(",");
}

async function storeHistory(lots) {
  const { definition } = await api("GET", "/products/M220Z1-L01");
  for (const product of ["stock", "stock-b"]) await api("PUT", `/products/${product}`, { serials: definition.serials, route: ROUTE });
  const { token } = await api("POST", "/tokens", { user: "night", role: "operator" });
  const models = new Map();
  for (const lot of lots) {
    const { id, product, date, bad } = lot;
    const { serials } = await api("POST", "/lots", { id, product, date, quantity: LOT_SIZE, fields: bad ? { source_driver_ic: BAD_DRIVER } : {} });
    if (lot.model !== id) continue;
    await makeModel(lot, serials.slice(0, 25), { Authorization: `Bearer ${token}` });
    models.set(serials[7], await likeness(serials[7]));
  }
  await sql(
    "create temporary table plan (lot text, model text, packed boolean)",
    `\\copy plan from ${writeLines("plan.txt", lots.map(({ id, model, packed }) => [id, model, packed].join("\t")))}`,
    `\\i ${join(here, "history.sql")}`,
    "analyze",
  );
  for (const [serial, made] of models) assert.deepEqual(await likeness(serial), made);
}

async function ship({ id, date, shipment }) {
  const pallets = await sql(`
    select distinct (select code from container where id = box.pallet_id) from container box
    where id = any(array(select box_id from module where lot_id = (select code_target('${id}', 'lot')))) order by 1`);
  await api("POST", "/shipments", { ...shipment, containers: pallets.split("\n"), at: `${date}T23:00:00Z` });
}

/**
 * Serves a plant whose workers have nothing to do. The server seals the new events once an hour, and here those would be
 * years of them. After a seal and a restart, it does not do so for an hour.
 */
export async function openPlant(data) {
  await start(data);
  await api("PUT", "/settings/backups", { enabled: false });
  await sql("select seal_extend('{}')");
  await start();
  const behind = `select tally_reach() < (select max(id) from event) or tally_reach() - attempts_reach() >= attempt_blocks_size()
    or exists (select from batches_without_blocks()) or scan_blocks_are_behind()`;
  while ((await sql(behind)) === "t") await sleep(500);
}

async function storePlant(data, modules) {
  const lots = plannedLots(modules);
  const stage = async (name, work) => console.error(`  ${name}: ${Math.round(await seconds(work))} s`);
  await start(data);
  await api("PUT", "/settings/backups", { enabled: false });
  await sql(...Object.entries(HURRY).map(([name, value]) => `alter system set ${name} = '${value}'`));
  await start();
  await stage("modules and their history", () => storeHistory(lots));
  await stage("shipments", async () => {
    for (const lot of lots.filter(({ shipment }) => shipment)) await ship(lot);
  });
  await stage("vacuum", () => sql("vacuum (freeze)"));
  await stage("the workers' summaries", () => openPlant(data));
  await sql("vacuum analyze", ...Object.keys(HURRY).map((name) => `alter system reset ${name}`), "checkpoint");
  await run("sync", "--file-system", data);
}

/** The data folder of the plant of that size in `store`. It is stored first if it is not there. */
export async function storedPlant(store, modules) {
  const data = join(store, `${modules}`);
  if (!existsSync(join(data, "stored"))) {
    console.error(`Storing ${modules.toLocaleString("en")} modules with their history in ${data}...`);
    if (existsSync(join(data, "storing"))) rmSync(data, { recursive: true });
    assert(!existsSync(data), `${data} is not a plant of the benchmark`);
    mkdirSync(data, { recursive: true });
    writeFileSync(join(data, "storing"), "");
    await storePlant(data, modules);
    writeFileSync(join(data, "stored"), "");
  }
  return data;
}

/** A plant that is kept needs the check once. */
export async function checkStock(store, modules) {
  const data = await storedPlant(store, modules);
  await openPlant(data);
  if (!existsSync(join(data, "checked"))) {
    assert.equal(JSON.parse(await run(lotmark, "check", "--json")).module_count, modules);
    writeFileSync(join(data, "checked"), "");
  }
  return [];
}

/** Tables with their indexes. */
export async function stockSize() {
  const sizes = await sql(`
    select sum(count), (select max(id) from event), pg_database_size(current_database()),
           pg_total_relation_size('event') + pg_total_relation_size('event_link') from batch`);
  const [modules, events, all, history] = sizes.split("|").map(Number);
  return [
    { work: `Events for each of ${modules.toLocaleString("en")} modules`, figure: events / modules, unit: "" },
    { work: "Disk for a module, with everything", figure: all / modules, unit: "B" },
    { work: "  of which its history", figure: history / modules, unit: "B" },
  ];
}

/** Codes from all parts of the stock. Each `seed` gives others. */
export async function sampleCodes(kind, count, seed) {
  const drawn = {
    module: `select serials[1] from module where id = (ids[1 + floor(one * cardinality(ids))] << 20) + floor(other * ${LOT_SIZE})::bigint`,
    pallet: "select code from container where id >= (one * last)::bigint and kind = 'pallet' order by id limit 1",
  }[kind];
  const text = await sql(`select from setseed(${seed} / 1e6)`, `
    select (${drawn}) from (select random() as one, random() as other from generate_series(1, ${count})) draws,
        (select array_agg(b.id) as ids, (select max(c.id) from container c where product like 'stock%' and kind = 'pallet') as last
         from batch b join lot l on l.id = b.lot_id where l.code like 'STOCK%') stock`);
  return text.split("\n");
}
