// Loads two weeks of an invented plant through the API, up to this moment. Prints, as JSON, what scripts/demo needs.
// Usage: node main.js DATA_FOLDER
import { connect } from "./api.js";
import { seeded } from "./chance.js";
import { test } from "./laboratory.js";
import { Line } from "./line.js";
import { setUp, userAt } from "./setup.js";
import { pack, ship } from "./shipping.js";
import { clock, replay } from "./timeline.js";
/** @import { Run } from "./laboratory.js" */
/** @import { Module, Order } from "./line.js" */
/** @import { Task } from "./timeline.js" */

const DAYS = 14;

/** @type {Order[]} */
const ORDERS = [
  { product: "EX-320", line: 2, sides: ["a", "b"], from: -24 * DAYS, perDay: 36, lotSize: 48, holds: { box: 6, pallet: 4 } },
  { product: "EX-550", line: 3, sides: [""], from: -24 * DAYS + 3, perDay: 10, lotSize: 32, holds: { box: 4, pallet: 4 } },
  { product: "M220Z1-L01", line: 1, sides: [""], from: -100, perDay: 60, lotSize: 12, holds: { box: 4, pallet: 3 }, trial: true },
  // Its pallet lacks one box, which scripts/demo adds.
  { product: "LC320WUD-SBA1", line: 1, sides: [""], from: -15, perDay: 48, lotSize: 18, holds: { box: 6, pallet: 4 }, trial: true },
];

/** @type {Run[]} */
const RUNS = [
  {
    test: "high-temperature-storage",
    chamber: "oven-1",
    start: -310,
    columns: { "Temperature (°C)": { usual: 60.1, spread: 0.35, room: 23 } },
  },
  {
    test: "humidity",
    chamber: "climate-1",
    start: -170,
    opened: true,
    columns: {
      "Temperature (°C)": { usual: 40, spread: 0.3, room: 23 },
      "Humidity (%RH)": { usual: 89.6, spread: 1, room: 45 },
    },
  },
];

const chance = seeded(20_260_315);
const lines = ORDERS.map((order) => new Line(order, chance));
/** @type {Task[]} */
const tasks = lines.flatMap((line) => line.tasks);
/** @type {Module[]} */
const samples = RUNS.flatMap((run) => test(tasks, run, lines[0].modules, chance));
const packed = lines.map(({ order, modules }) => pack(tasks, order, modules.filter((module) => !samples.includes(module))));
ship(tasks, packed.flatMap(({ pallets }) => pallets), DAYS);

const { api } = connect(process.argv[2]);
process.env.TZ = (await api("GET", "/plant")).timezone;
const tokens = await setUp(api);
await replay(tasks, ({ hour, by }) => {
  const at = clock(hour);
  const token = tokens.get(userAt(by, at));
  return (method, path, body) => api(method, path, typeof body === "string" ? body : { ...body, at }, token);
});

const dropped = packed[1].boxes.filter(({ closed }) => closed < -3).at(-1)?.id;
const hold = { match: { container: [dropped] }, reason: "The box fell from the trolley. Inspect its modules again." };
await api("POST", "/holds", hold, tokens.get("quality-1"));

const modules = lines.flatMap((line) => line.modules);
console.log(JSON.stringify({
  modules: modules.filter(({ started }) => started < 0).length,
  waiting: lines[0].modules.filter(({ started }) => started >= 0).map(({ serial }) => serial()),
  cmo: { module: lines[2].modules[0].serial(), box: packed[2].boxes[0].id, pallet: packed[2].pallets[0].id },
  open_pallet: packed[3].pallets[0].id,
}));
