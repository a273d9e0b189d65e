// Sends the example of every request body in openapi.json to a new plant, in an order in which a plant could.
import assert from "node:assert/strict";
import { test } from "node:test";
import { PRODUCT, ROUTE, startPlant } from "../browser/support/plant.js";
import { follow, operationsOf, readDocument } from "./document.js";

const document = readDocument();
const bodies = new Map(
  [...operationsOf(document)].flatMap(([name, address]) => {
    const json = follow(document, address).requestBody?.content["application/json"];
    return json ? [[name, json]] : [];
  }),
);

test("every request body has an example, which works", async (t) => {
  const plant = await startPlant();
  t.after(plant.stop);
  const unsent = new Set(bodies.keys());
  const faults = [];

  /** `values` go into the path. `change` gives what only this plant knows, and `refusal` what it must answer. */
  async function send(name, values = [], { change, refusal, token = plant.token } = {}) {
    const [method, route] = name.split(" ");
    const path = route.replace(/\{\w+\}/g, () => encodeURIComponent(values.shift()));
    const { example } = bodies.get(name);
    assert.ok(example, `${name} has no example`);
    const response = await fetch(`${plant.url}/api/v1${path}`, {
      method,
      headers: { Authorization: `Bearer ${token}` },
      body: JSON.stringify({ ...example, ...change }),
    });
    const text = await response.text();
    const answer = response.headers.get("Content-Type").includes("json") ? JSON.parse(text) : {};
    if ((response.ok ? undefined : answer.code) !== refusal) faults.push(`${name}: ${text}`);
    unsent.delete(name);
    return answer;
  }
  async function sendEach(prefix, ends, ...values) {
    for (const end of ends) await send(prefix + end, [...values]);
  }

  await sendEach("PUT /settings/", ["epcis", "gs1", "letterhead", "shifts", "targets", "backups", "import-words"]);
  await send("PUT /import-profiles/{id}", ["tester"]);
  await send("PUT /lists/{list}", ["defects"]);
  await send("POST /scheme-previews");
  await send("PUT /schemes/{id}", ["house"]);
  await sendEach("", ["POST /products/{id}/check", "PUT /products/{id}", "POST /products/{id}/label-preview"], "MON-24");
  await send("PUT /products/{id}/retirement", ["MON-24"]);
  await sendEach("", ["POST /templates/{id}/check", "PUT /templates/{id}"], "small");
  await send("PUT /printers/{name}", ["line-1"]);
  await sendEach("POST /template-", ["previews", "layouts", "prints"]);
  await sendEach("PUT /stations/{name}", ["", "/materials/{part}"], "assembly-1", "backlight");
  await send("PUT /customers/{name}", ["Example Monitors"]);
  await send("PUT /webhooks/{name}", ["erp"], { change: { enabled: false } });
  await send("PATCH /first-steps");

  await sendEach("", ["POST /users", "PATCH /users/{name}", "POST /sign-in-links", "POST /session"], "kim");
  await send("POST /session/password", [], await send("POST /tokens"));
  await send("POST /badge-sheet", [], { change: { codes: [(await send("POST /badges")).code] } });

  const { serials } = await send("POST /lots");
  const { definition } = await plant.api("GET", `/products/${PRODUCT}`);
  await plant.api("PUT", `/products/${PRODUCT}`, { ...definition, grades: ["A", "B"] });
  await sendEach("", ["POST /lots/{id}/version", "POST /lots/{id}/modules", "PUT /lots/{id}/values"], "WO-1001");
  await sendEach("POST /", ["registrations", "counters", "explain"]);
  const job = await send("POST /print-jobs");
  await send("POST /print-jobs/{id}/resolve", [job.id], { refusal: "label_not_unknown" });
  await send("POST /corrections", [], { change: { event: (await send("POST /scans")).event } });
  await sendEach("POST /", ["components", "components/remove", "failures", "repairs", "scraps", "grades", "relabels", "voids"]);
  await send("POST /holds/{id}/release", [(await send("POST /holds")).id]);

  for (const step of ROUTE) for (const code of serials.slice(10, 16)) await plant.api("POST", "/scans", { code, step });
  const box = await send("POST /containers");
  await sendEach("POST /containers/{id}/", ["items", "close", "reopen", "unpack", "close"], box.id);
  await plant.api("POST", "/print-jobs", { printer: "line-1", codes: [box.id] });
  await send("POST /containers/{id}/label-scan", [box.id]);
  await sendEach("POST /", ["shipments", "returns"]);

  const run = await send("POST /reliability-runs");
  const stages = ["start", "readings", "interrupt", "resume", "end"];
  await sendEach("POST /reliability-runs/{id}/", ["checks", ...stages, "checks", "judge"], run.id);
  await send("POST /samples/release");
  const second = await send("POST /reliability-runs", [], { change: { samples: serials.slice(14, 16) } });
  await send("POST /reliability-runs/{id}/checks", [second.id]);
  await sendEach("POST /chambers/{name}/", stages, "oven-1");
  await send("POST /reliability-runs/{id}/cancel", [second.id]);
  await send("PUT /settings/site");

  // JSON Schema counts 2.0 as an integer.
  const real = await plant.api("POST", "/lots", Buffer.from(`{"product": "${PRODUCT}", "quantity": 2.0}`));
  assert.equal(real.serials.length, 2);
  await assert.rejects(plant.api("POST", "/lots", { product: PRODUCT, quantity: 2.5 }), /must be of type integer/);

  assert.deepEqual(faults, []);
  assert.deepEqual([...unsent], []);
});
