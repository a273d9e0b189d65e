// A plant's work, which calls every route. It is played to a release once, and to today's program in each test.
// It stands for users' programs: add steps at the end, and never change or remove one.
import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { createServer } from "node:net";
import { join } from "node:path";
import { json as readJsonBody } from "node:stream/consumers";
import { lotmark, scratchFolder, waitUntil } from "./plant.js";
import { shapeOfAnswer, shapeOfJson, shapeOfTable } from "./shapes.js";

export const LG = "LC320WUD-SBA1";
export const PASSWORD = "a long password";
const CMO = "M220Z1-L01";
const DATE = "2024-03-15";
const ROUTE = ["assembly", "aging", "final-inspection"];

const SCHEME = {
  format: 1,
  title: "Weekly serial",
  fields: [
    {
      kind: "table",
      name: "site",
      width: 1,
      entries: [
        { mark: "G", name: "Gumi" },
        { mark: "P", name: "Paju" },
      ],
    },
    { kind: "year", width: 2 },
    { kind: "week", width: 2 },
    { kind: "sequence", width: 4, alphabet: "0-9A-HJ-NP-Z" },
    { kind: "check", algorithm: "iso7064", alphabet: "0-9A-Z" },
  ],
};
const TEMPLATE = {
  format: 1,
  description: "The plant's own label",
  kind: "module",
  width: 60,
  height: 30,
  elements: [
    { type: "text", x: 3, y: 2, width: 36, height: 5, text: "{model}", size: 9, bold: true },
    { type: "line", x: 3, y: 8, width: 36, height: 0.375 },
    { type: "barcode", x: 41, y: 1, width: 17, height: 17, symbology: "qr", data: "{serial}", module: 0.5 },
    {
      type: "barcode",
      x: 1,
      y: 19,
      width: 58,
      height: 8,
      symbology: "code128",
      data: "{serial}",
      module: 0.25,
    },
  ],
};
const PRODUCT = {
  format: 1,
  maker: "예시 디스플레이",
  description: 'A 27" monitor with a panel in it',
  serials: [{ scheme: "weekly", fields: { site: "Gumi" } }],
  route: ["assembly", "test"],
  packing: { modules_per_box: 2, boxes_per_pallet: 2 },
  labels: { module: "own-label" },
  inspection: { limits: { power_w: { max: 40, unit: "W" } }, required: { test: ["power_w"] } },
  reliability: { tests: [{ id: "drop", directions: ["X"], minutes_per_direction: 1 }] },
};

async function listen(server) {
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `127.0.0.1:${server.address().port}`;
}

async function setUp({ call, refused }) {
  await call("PUT /schemes/weekly", SCHEME);
  await call("PUT /templates/own-label", TEMPLATE);
  await call("PUT /products/MONITOR-27", PRODUCT);
  await refused("PUT /products/BAD", { serials: [{ scheme: "none" }] });
  await refused("PUT /schemes/bad", { format: 1, fields: [] });
  await call("PUT /settings/gs1", { company_prefix: "0614141" });
  await call("DELETE /settings/gs1");
  await call("PUT /settings/gs1", { company_prefix: "0614141", extension_digit: 1, next_reference: 500 });
  await call("PUT /settings/epcis", { domain: "plant.example.com" });
  await call("PUT /printers/zebra", {
    uri: "folder:zebra",
    language: "zpl",
    dpi: 300,
    darkness: 20,
    speed: 4,
  });
  for (const step of ROUTE) await call(`PUT /stations/${step}-1`, { line: "1 라인", step });
  await call("PUT /stations/packing-1", { line: "1 라인", printer: "zebra" });
  await call("PUT /stations/spare", {});
  await call("DELETE /stations/spare");
}

async function addUsers({ call, refused, send, plant }) {
  await call("POST /users", { name: "erp", role: "operator" });
  await call("POST /users", {
    name: "qa-desk",
    role: "viewer",
    full_name: "품질 desk",
    password: "the first password",
  });
  await call("PATCH /users/qa-desk", { role: "quality" });
  await call("POST /users", { name: "former", role: "viewer" });
  await call("PATCH /users/former", { disabled: true });
  const { token } = await call("POST /tokens", { user: "erp", label: "ERP" });
  const revoked = await call("POST /tokens", { user: "erp", label: "Lost", days: 30 });
  await call(`DELETE /tokens/${revoked.id}`);
  await refused("GET /users", undefined, { Authorization: `Bearer ${token}` });
  await refused("GET /lots", undefined, { Authorization: `Bearer ${revoked.token}` });
  await refused("POST /session", { name: "qa-desk", password: "a wrong password" });
  await call("POST /sign-in-links", { user: "qa-desk", minutes: 5 });
  const { headers } = await send("POST /session", { name: "qa-desk", password: "the first password" });
  const session = { Cookie: headers.get("Set-Cookie").split(";")[0], Origin: plant.url };
  await call("GET /session", undefined, session);
  await call(
    "POST /session/password",
    { current_password: "the first password", password: PASSWORD },
    session,
  );
  await call("DELETE /session", undefined, session);
  return { token, revoked: revoked.token };
}

async function pass({ call }, codes, steps = ROUTE) {
  for (const step of steps)
    for (const code of codes) await call("POST /scans", { code, step, station: `${step}-1` });
}

async function pack({ call, printed }, kind, product, codes, capacity) {
  const { id } = await call("POST /containers", { kind, product, capacity, station: "packing-1" });
  for (const code of codes) await call(`POST /containers/${id}/items`, { code, station: "packing-1" });
  await printed();
  return id;
}

/** Modules 0 to 7 pass, 8 is scrapped, 9 stays failed, and 10 and 11 are never scanned. */
async function makePanels(work) {
  const { call, refused, printed } = work;
  const order = [
    { product: LG, quantity: 12, date: DATE, reference: "WO-1001" },
    { "Idempotency-Key": "WO-1001" },
  ];
  const { lot, serials } = await call("POST /lots", ...order);
  await call("POST /lots", ...order);
  await refused("POST /lots", { ...order[0], quantity: 1 }, order[1]);
  await call("POST /print-jobs", { printer: "zebra", lot });
  await printed();
  await call("POST /components", { code: lot, components: [{ part: "driver-ic", lot: "HX-2209-A" }] });
  const [code] = serials;
  await refused("POST /scans", { code, step: "aging" });
  const components = [
    { part: "backlight", lot: "BL-0457" },
    { part: "t-con", lot: "TC-L1", serial: "TC-0001" },
  ];
  await call("POST /scans", { code, step: "assembly", station: "assembly-1", components });
  await refused("POST /scans", { code, step: "assembly" });
  await pass(work, serials.slice(1, 10), ["assembly"]);
  await pass(work, serials.slice(0, 8), ["aging"]);

  const step = "final-inspection";
  await refused("POST /scans", { code, step, measurements: { contrast: 1 } });
  await refused("POST /scans", { code, step, measurements: { luminance_points: [1, 2] } });
  await call("POST /scans", { code, step, measurements: { contrast_ratio: 850, white_x: 0.279 } });
  await refused("POST /scans", { code, step });
  await call("POST /repairs", {
    code,
    action: "New backlight",
    components: [{ part: "backlight", lot: "BL-0930" }],
  });
  const measurements = { contrast_ratio: 1180.5, luminance_points: [480, 455, 462, 470, 449] };
  await call("POST /scans", { code, step, station: `${step}-1`, measurements });
  await call("POST /failures", { code: serials[1], defect: "얼룩", note: "Seen on the cart" });
  await call("POST /repairs", { code: serials[1], action: "Cleaned", restart_at: "aging" });
  await pass(work, [serials[1]], ["aging"]);
  await pass(work, serials.slice(1, 8), [step]);
  for (const failed of serials.slice(8, 10))
    await call("POST /scans", { code: failed, step: "aging", defect: "mura" });
  await call("POST /scraps", { code: serials[8], reason: "Cracked glass" });
  await refused("POST /scans", { code: serials[8], step: "aging" });
  await call("POST /components", { code: serials[2], components: [{ part: "bezel", lot: "BZ-1" }] });
  await call("POST /components/remove", { code: serials[2], part: "bezel", reason: "Wrong record" });
  return { lot, serials };
}

async function shipPanels(work, { serials }) {
  const { call, refused, printed } = work;
  const full = await pack(work, "box", LG, serials.slice(0, 3), 3);
  const short = await pack(work, "box", LG, serials.slice(3, 6));
  await refused(`POST /containers/${short}/items`, { code: serials[0] });
  await refused(`POST /containers/${short}/items`, { code: serials[10] });
  await refused(`POST /containers/${full}/items`, { code: serials[6] });
  await refused("POST /shipments", { customer: "Example Monitors", containers: [short] });
  await call(`POST /containers/${short}/close`, { reason: "End of the shift" });
  await printed();
  await call(`POST /containers/${short}/reopen`, { reason: "One must come out" });
  await call(`POST /containers/${short}/unpack`, { code: serials[5], reason: "For a monitor" });
  await call(`POST /containers/${short}/close`, { reason: "End of the order" });
  const pallet = await pack(work, "pallet", LG, [full, short], 2);
  await refused(`POST /containers/${full}/unpack`, { all: true });
  const delivery = {
    customer: "Example Monitors",
    order: "PO-4471",
    address: "1 Dock Road\nBusan",
    containers: [pallet],
  };
  const { id: shipment } = await call("POST /shipments", delivery);
  await refused("POST /shipments", delivery);
  await call("POST /returns", { code: serials[4], reason: "Dead on arrival", defect: "no-picture" });
  const open = await pack(work, "box", LG, [serials[6]]);
  return { box: full, open, pallet, shipment };
}

/** The plant's own product, which has a panel in it and changes after its first lot. */
async function makeMonitors(work, panel) {
  const { call, refused } = work;
  const product = "MONITOR-27";
  const { lot, serials } = await call("POST /lots", { product, quantity: 4, date: DATE });
  await call("POST /scans", {
    code: serials[0],
    step: "assembly",
    components: [{ part: "panel", serial: panel }],
  });
  await pass(work, serials.slice(1, 3), ["assembly"]);
  await refused("POST /scans", { code: serials[0], step: "test" });
  for (const code of serials.slice(0, 2))
    await call("POST /scans", { code, step: "test", measurements: { power_w: 35 } });
  await call("POST /print-jobs", { printer: "zebra", codes: [serials[3]] });
  const box = await pack(work, "box", product, serials.slice(0, 2));
  await call("POST /shipments", { customer: "Müller & Söhne", containers: [box] });
  await call("PUT /templates/own-label", { ...TEMPLATE, height: 32 });
  await call(`PUT /products/${product}`, {
    ...PRODUCT,
    revision: "B0",
    route: ["assembly", "burn-in", "test"],
    inspection: { limits: { power_w: { max: 30, unit: "W" } } },
  });
  await call("POST /lots", { product, quantity: 2, date: DATE, fields: { site: "Paju" } });
  return { lot, waiting: serials[2] };
}

async function holdLot(work) {
  const { call, refused } = work;
  const fields = { line: 3, source_driver_ic: "NEC" };
  const { lot, serials } = await call("POST /lots", { product: CMO, quantity: 3, date: DATE, fields });
  await refused("POST /containers", { kind: "box", product: CMO });
  const { id: released } = await call("POST /holds", { match: { lot }, reason: "Wrong film?" });
  await refused("POST /scans", { code: serials[0], step: "assembly" });
  await call(`POST /holds/${released}/release`, { reason: "The film is right" });
  const components = [{ part: "cell", lot: "CELL-77" }];
  await call("POST /scans", { code: serials[0], step: "assembly", components });
  const { id } = await call("POST /holds", {
    match: { component_lot: "CELL-77" },
    reason: "Supplier’s notice",
  });
  await call("POST /components", { code: serials[1], components });
  return { id, held: serials[0], free: serials[2] };
}

/** One run passes, one fails, one is cancelled, and one is only drawn. */
async function testReliability({ call, refused }) {
  const { lot, serials } = await call("POST /lots", { product: "LM240WU2-SLA1", quantity: 5, date: DATE });
  const at = (day) => `2024-04-${String(day).padStart(2, "0")}T09:00:00`;
  const start = async (test, samples) => {
    const { id } = await call("POST /reliability-runs", { lot, test, samples, at: at(1) });
    const run = `POST /reliability-runs/${id}`;
    await call(`${run}/checks`, { at: at(1) });
    await call(`${run}/start`, { chamber: "oven-2", at: at(2) });
    return { id, run };
  };
  const { id, run } = await start("high-temperature-storage", serials.slice(0, 2));
  await refused("POST /scans", { code: serials[0], step: "assembly" });
  await call(`${run}/readings`, { values: { temperature_c: 60.4 }, at: at(3) });
  await call(`${run}/interrupt`, { reason: "Power cut", at: at(4) });
  await call(`${run}/resume`, { at: at(5) });
  await call("GET /reliability-runs?open=true");
  await call(`${run}/end`, { at: at(14) });
  await refused(`${run}/judge`, {});
  await call(`${run}/checks`, { code: serials[0], measurements: { contrast_ratio: 900 }, at: at(15) });
  await call(`${run}/checks`, { at: at(15) });
  await call(`${run}/judge`, { note: "No change", at: at(16) });
  await call("POST /samples/release", { codes: [serials[0]], reason: "As good as new" });

  const { run: failing } = await start("vibration", [serials[2]]);
  await call(`${failing}/readings`, {
    values: { acceleration_g: 1.02 },
    direction: "X",
    minutes: 10,
    at: at(3),
  });
  await call(`${failing}/end`, { at: at(4) });
  await call(`${failing}/checks`, { code: serials[2], defect: "line-defect", at: at(5) });
  await call(`${failing}/judge`, { at: at(6) });
  const { run: cancelled } = await start("shock", [serials[3]]);
  await call(`${cancelled}/cancel`, { reason: "The table broke", at: at(3) });
  await call("POST /reliability-runs", { lot, test: "low-temperature-storage", count: 1 });
  return { id, lot };
}

async function importFiles({ call, refused }) {
  const serials = ["3209300000042", "3209300000043"];
  const file = (header, rows) => [header, ...rows, ""].join("\r\n");
  await call("POST /registrations", {
    product: LG,
    serials: [["3209300000007"]],
    as_of: "2010-01-01",
    reference: "Old",
  });
  await refused("POST /registrations", { product: LG, serials: [["3209300000007"]] });
  const list = `POST /imports?kind=serials&product=${LG}&as_of=2010-01-01`;
  await call(`${list}&id=stock&name=stock.csv`, file("Serial No.", serials));
  const results = ROUTE.flatMap((step, hour) =>
    serials.map((code) => `${code};${step};OK;2009-03-20 0${hour}:00;450,5`),
  );
  await call("POST /imports?kind=results&id=tester", file("S/N;Process;Judge;Time;White luminance", results));
  await call(
    "POST /imports?kind=components&id=parts",
    file("serial,part,component_lot", [`${serials[0]},backlight,BL-0457`]),
  );
  const cartons = file(
    "serial,carton,pallet",
    serials.map((code) => `${code},C-1,P-1`),
  );
  await call("POST /imports?kind=packing&id=cartons&close=Delivered", cartons);
  await call(`${list}&id=trial&dry_run=true`, file("serial", ["3209300000044"]));
  await refused(`${list}&id=bad`, file("serial", ["3209300000045", "3.2093E+12"]));
  await call("GET /imports/bad/errors");
}

async function printWithTrouble({ call, refused, printed }, { serials }) {
  await call("POST /printers/zebra/test");
  await refused("POST /print-jobs", { printer: "zebra", codes: [serials[10]] });
  const reprint = { codes: [serials[10]], reason: "Label torn" };
  await call("PUT /printers/idle", { uri: "folder:idle", server: "another-server" });
  const waiting = await call("POST /print-jobs", { printer: "idle", ...reprint });
  await call(`POST /print-jobs/${waiting.id}/cancel`);
  await call("DELETE /printers/idle");

  const address = await listen(
    createServer((link) => link.on("error", () => {}).once("data", () => link.resetAndDestroy())),
  );
  await call("PUT /printers/broken", { uri: `socket://${address}`, ask_status: false });
  const { id } = await call("POST /print-jobs", { printer: "broken", ...reprint, codes: serials.slice(10) });
  await printed();
  await call(`POST /print-jobs/${id}/resolve`, { outcome: "printed", positions: [1] });
  // The stored plant must not call a port when it is opened again.
  await call("PUT /printers/broken", { uri: "folder:broken" });
  return id;
}

async function deliverEvents({ call, note, plant }) {
  const calls = [];
  const receiver = createHttpServer(async (request, response) => {
    calls.push({ body: await readJsonBody(request), signature: request.headers["lotmark-signature"] });
    response.writeHead(204, { Connection: "close" }).end();
  });
  const url = `http://${await listen(receiver)}/lotmark`;
  await call("PUT /webhooks/erp", { url, kinds: ["issued", "shipped"], after: "0" });
  await waitUntil(
    "the webhook is called",
    async () => (await plant.api("GET /webhooks")).items[0].last_success_at,
  );
  const [{ body, signature }] = calls;
  note("a webhook's call", [...shapeOfJson(body), `signature ${/^t=\d+,v1=[0-9a-f]{64}/.test(signature)}`]);
  await call("POST /webhooks/erp/retry");
  await call("PUT /webhooks/erp", { url, kinds: ["issued", "shipped"], enabled: false });
  await call("PUT /webhooks/spare", { url, enabled: false });
  await call("DELETE /webhooks/spare");
}

async function useCommands({ command }, { lot, serials }) {
  const folder = scratchFolder();
  const template = join(folder, "template.json");
  writeFileSync(template, JSON.stringify(TEMPLATE));
  await command("decode 3209300000042 --as-of 2010-01-01");
  await command("decode 32093");
  await command("encode --scheme lg-lot-mark size=320 date=2009-03-15 sequence=42");
  await command("schemes lg-lot-mark");
  await command(`template check ${template}`);
  const [made] = await command(`issue -p LM220WE4-SLA1 -n 1 --date ${DATE}`);
  for (const step of ROUTE) await command(`scan --step ${step}`, `${made.serials[0]}\n`);
  await command(`scan --step aging ${serials[10]}`);
  await command(`pack --new box --product LM220WE4-SLA1 --capacity 1 ${made.serials[0]}`);
  for (const words of [
    `trace ${lot}`,
    `modules --lot ${lot}`,
    `recall --lot ${lot}`,
    "lots",
    "whoami",
    "check",
  ])
    await command(words);
  await command("issue --no-such-flag");
  await command(`backup ${join(folder, "plant.backup")}`);
}

async function lookAround({ call, refused, note, plant }, { panels, shipped, monitors, hold, run, job }) {
  const { lot, serials } = panels;
  const { box, pallet, shipment } = shipped;
  const codes = [0, 4, 5, 8, 9, 10].map((place) => serials[place]);
  const since = "since=2024-01-01";
  for (const path of [
    ...[
      "/healthz",
      "/livez",
      "/readyz",
      "/metrics",
      "/plant",
      "/check",
      "/stations",
      "/users",
      "/tokens",
      "/webhooks",
    ],
    ...[
      "/products",
      "/products/MONITOR-27?version=1",
      "/schemes",
      "/schemes/weekly",
      "/templates",
      "/templates/own-label",
    ],
    ...[
      "/printers",
      "/printers/zebra",
      "/print-jobs",
      `/print-jobs/${job}`,
      "/print-labels",
      "/settings/gs1",
    ],
    ...["/settings/epcis", "/audit?limit=1000", "/events?after=0&limit=1000", "/imports", "/imports/tester"],
    ...[
      "/lots",
      "/lots?limit=1",
      "/modules",
      "/containers",
      `/containers/${pallet}`,
      "/holds",
      `/holds/${hold.id}`,
    ],
    ...[...codes, hold.held, lot, monitors.lot, run.lot, box, pallet, shipment].map(
      (code) => `/trace/${code}`,
    ),
    ...[`/decode/${serials[0]}`, `/decode/${hold.held}?scheme=cmo-serial&as_of=2025-01-01`],
    ...[
      "/components?component_lot=HX-2209-A",
      "/components?component_lot=BL-0457",
      "/recall?component_lot=HX-2209-A",
    ],
    ...[
      `/recall?lot=${run.lot}`,
      "/shipments",
      `/shipments/${shipment}`,
      `/shipments/${shipment}/packing-list`,
    ],
    ...[
      `/lots/${lot}/report`,
      `/lots/${run.lot}/reliability`,
      "/reliability-runs",
      `/reliability-runs/${run.id}`,
    ],
    ...["/reports/output", "/reports/yield?by=line", "/reports/defects", `/reports/scans?${since}`],
    ...["modules", "recall", "components", "history"].map(
      (list) => `/exports/${list}?lot=${lot}&format=plain-csv`,
    ),
    ...[
      `/exports/modules?lot=${lot}&format=xlsx`,
      `/exports/epcis?lot=${lot}`,
      `/exports/epcis?shipment=${shipment}`,
    ],
    ...["png", "pdf", "svg", "zpl", "tspl", "epl"].map((format) => `/labels/${serials[0]}?format=${format}`),
    ...[`/labels/${pallet}`, "/templates/own-label/preview"],
  ])
    await call(`GET ${path}`);
  await call("POST /template-previews", { definition: TEMPLATE, format: "svg" });
  await call(`POST /products/${LG}/label-preview`, { date: DATE, format: "svg" });
  for (const path of [
    "/trace/3209399999999",
    "/products/NONE",
    "/nothing",
    "/lots?colour=red",
    "/decode/32093",
  ])
    await refused(`GET ${path}`);
  await refused("POST /lots", { product: LG });
  await refused("POST /lots", "{");
  await refused("POST /lots", { product: CMO, quantity: 10_000, date: DATE });
  await refused("POST /lots", { product: CMO, quantity: 1, fields: { source_driver_ic: "Nobody" } });
  const { out } = await lotmark(["export", "modules", "--lot", lot], { folder: plant.folder });
  note("lotmark export modules", shapeOfTable(out));
}

/** Gives the shape of each answer, and the codes and tokens with which the plant can go on. */
export async function playScenario(plant) {
  const shapes = {};
  const counts = {};
  let part;

  /** A step's name has no ids in it, since a later release may number things otherwise. */
  function note(step, facts) {
    const name = `${part}: ${step.replace(/\/\S*lotmark-release-\S*/, "FILE").replace(/\b[A-Z\d]*\d[A-Z\d]*\b/g, "*")}`;
    counts[name] = (counts[name] ?? 0) + 1;
    shapes[`${name} #${counts[name]}`] = facts;
  }
  async function send(request, ...rest) {
    const answer = await plant.send(request, ...rest);
    note(request, shapeOfAnswer(answer));
    return answer;
  }
  const expecting =
    (isRefusal) =>
    async (request, ...rest) => {
      const { status, text, json } = await send(request, ...rest);
      // A refusal that ends is a difference to report, and no reason to stop.
      assert.ok(isRefusal || status < 300, `${part}: ${request}: ${text}`);
      return json;
    };
  async function command(words, input) {
    const { status, out } = await lotmark([...words.split(" "), "--json"], { folder: plant.folder, input });
    const answers = out.trim()
      ? out
          .trim()
          .split(/\n(?=[{[])/)
          .map((text) => JSON.parse(text))
      : [];
    note(`lotmark ${words}`, [`exit ${status}`, ...shapeOfJson(answers)]);
    return answers;
  }
  const printed = () =>
    waitUntil("the labels are printed", async () =>
      (await plant.api("GET /print-jobs")).items.every(({ remaining }) => !remaining),
    );
  const work = { plant, note, send, command, printed, call: expecting(false), refused: expecting(true) };
  const play = (steps, ...given) => {
    part = steps.name;
    return steps(work, ...given);
  };

  await play(setUp);
  const tokens = await play(addUsers);
  const panels = await play(makePanels);
  const shipped = await play(shipPanels, panels);
  const monitors = await play(makeMonitors, panels.serials[5]);
  const hold = await play(holdLot);
  const run = await play(testReliability);
  await play(importFiles);
  const job = await play(printWithTrouble, panels);
  await play(useCommands, panels);
  await play(deliverEvents);
  await play(lookAround, { panels, shipped, monitors, hold, run, job });

  const { held, free } = hold;
  const unfinished = { held, free, waiting: monitors.waiting, box: shipped.open, loose: panels.serials[7] };
  return { shapes, unfinished: { ...tokens, ...unfinished, date: DATE, last: panels.serials.at(-1) } };
}
