// The invented plant: its products, stations, staff and customers.
/** @import { Api } from "./api.js" */

export const ROUTE = ["assembly", "aging", "final-inspection"];
export const ICS_PER_MODULE = 4;

/** What can be wrong, the step that finds it, the share of modules that have it, and the cure. Without a cure, it is scrap. */
export const FAULTS = [
  { defect: "scratch", step: "assembly", share: 0.007, repair: "Polariser replaced" },
  { defect: "flicker", step: "aging", share: 0.009, repair: "Connector seated again" },
  { defect: "mura", step: "final-inspection", share: 0.013, repair: "Diffuser sheet replaced" },
  { defect: "light-leak", step: "final-inspection", share: 0.006, repair: "Frame seated again" },
  { defect: "bright-dot", step: "final-inspection", share: 0.005 },
  { defect: "line-defect", step: "final-inspection", share: 0.004, repair: "Driver IC replaced" },
];

export const CUSTOMERS = [
  { name: "Example Monitors", address: "2 Harbour Street\nRotterdam, Netherlands", prefix: "EM" },
  { name: "Example Signage", address: "14 Station Road\nOsaka, Japan", prefix: "ES" },
  { name: "Example Kiosks", address: "7 Market Avenue\nMonterrey, Mexico", prefix: "EK" },
];

const SHIFTS = [
  { name: "Early", start: "06:00", end: "14:00" },
  { name: "Late", start: "14:00", end: "22:00" },
  { name: "Night", start: "22:00", end: "06:00" },
];

/** In each shift, one operator works at each of these groups of stations. */
const POSTS = [
  ["assembly-1", "aging-1", "final-inspection-1", "packing-1"],
  ["assembly-2a"],
  ["assembly-2b"],
  ["assembly-3"],
  ["aging-2", "aging-3"],
  ["final-inspection-2a"],
  ["final-inspection-2b"],
  ["final-inspection-3"],
  ["packing-2", "packing-3", "dock"],
  ["repair"],
];

const SCHEME = {
  format: 1,
  title: "Serial of Example Displays",
  fields: [
    { kind: "constant", text: "EX" },
    { kind: "text", name: "size", width: 2, alphabet: "0-9", unit: "inch", identifies_product: true },
    { kind: "year", width: 2 },
    { kind: "week", width: 2 },
    { kind: "sequence", width: 4 },
  ],
};

const TESTS = [
  {
    id: "high-temperature-storage",
    name: "High-temperature storage",
    hours: 240,
    samples: 3,
    conditions: { temperature_c: { nominal: 60, tolerance: 2, unit: "°C" } },
  },
  {
    id: "humidity",
    name: "Humidity, operating",
    hours: 240,
    samples: 3,
    conditions: {
      temperature_c: { nominal: 40, tolerance: 2, unit: "°C" },
      humidity_percent: { nominal: 90, tolerance: 5, unit: "%RH" },
    },
  },
];

/** @type {(size: number, pixels: string, grams: number, packing: object) => object} */
const product = (size, pixels, grams, packing) => ({
  format: 1,
  maker: "Example Displays",
  description: `${size}" TFT LCD module, ${pixels}`,
  origin: "Korea",
  revision: "A0",
  serials: [{ scheme: "example-serial", fields: { size: String(size) } }],
  route: ROUTE,
  components: { "driver-ic": { step: "assembly", count: ICS_PER_MODULE }, backlight: { step: "assembly" } },
  weight_g: { typical: grams },
  packing,
  handling: { this_way_up: true, fragile: true },
  inspection: {
    order: ["white_luminance", "contrast_ratio"],
    limits: { white_luminance: { min: 400, max: 520, unit: "cd/m²" }, contrast_ratio: { min: 900 } },
  },
  reliability: { tests: TESTS },
});

const PRODUCTS = {
  "EX-320": product(32, "1920 x 1080", 5200, { modules_per_box: 6, boxes_per_pallet: 4, box_gross_kg: 35, pallet_gross_kg: 158 }),
  "EX-550": product(55, "3840 x 2160", 14500, { modules_per_box: 4, boxes_per_pallet: 4, box_gross_kg: 65, pallet_gross_kg: 282 }),
};

/** @type {(shift: number, post: number) => string} */
const operatorId = (shift, post) => `op-${101 + 100 * shift + post}`;

/**
 * Who does a task: the operator at that station in the shift of that time, or else the user of that name.
 * @param {string} by
 * @param {Date} time
 */
export function userAt(by, time) {
  const post = POSTS.findIndex((stations) => stations.includes(by));
  return post < 0 ? by : operatorId(Math.floor(((time.getHours() + 18) % 24) / 8), post);
}

/**
 * Gives the token of each user.
 * @param {Api} api
 */
async function addStaff(api) {
  const operators = SHIFTS.flatMap((_, shift) => POSTS.map((_, post) => operatorId(shift, post)));
  /** @type {Map<string, string>} */
  const tokens = new Map();
  for (const user of [...operators, "planning", "quality-1"]) {
    const { token } = await api("POST", "/tokens", { user, role: user === "quality-1" ? "quality" : "operator" });
    tokens.set(user, token);
  }
  return tokens;
}

/** @param {Api} api */
async function addStations(api) {
  for (const name of POSTS.flat()) {
    const line = /\d/.exec(name);
    await api("PUT", `/stations/${name}`, {
      line: line && `line-${line[0]}`,
      step: ROUTE.find((step) => name.startsWith(step)),
    });
  }
}

/** @param {Api} api */
export async function setUp(api) {
  await api("PUT", "/settings/letterhead", { name: "Example Displays", address: "1 Factory Road\nGumi, Korea" });
  await api("PUT", "/settings/gs1", { company_prefix: "0614141" });
  await api("PUT", "/settings/shifts", { shifts: SHIFTS });
  await api("PUT", "/schemes/example-serial", SCHEME);
  for (const [id, definition] of Object.entries(PRODUCTS)) await api("PUT", `/products/${id}`, definition);
  await api("PUT", "/settings/targets", { daily: 65, products: { "EX-320": 34, "EX-550": 10 } });
  await api("PUT", "/lists/defects", { items: FAULTS.map(({ defect }) => ({ code: defect })) });
  await api("PUT", "/lists/repairs", { items: FAULTS.flatMap(({ repair }) => (repair ? [{ code: repair }] : [])) });
  for (const { name, address, prefix } of CUSTOMERS) {
    const part_numbers = { "EX-320": `${prefix}-320-01`, "EX-550": `${prefix}-550-01` };
    await api("PUT", `/customers/${encodeURIComponent(name)}`, { address, part_numbers });
  }
  await addStations(api);
  return addStaff(api);
}
