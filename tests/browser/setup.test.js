// Setting a plant up in the browser: the first steps, the product form and the serial format builder.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { test } from "node:test";
import {
  answer,
  checkAccessible,
  drawn,
  HANDHELD,
  scan,
  shows,
  STATION_PC,
  submit,
  visit,
} from "./support/browser.js";
import { judgeZpl } from "./support/judge.js";
import { eventually, PRODUCT } from "./support/plant.js";
import { startSuite } from "./support/suite.js";

const { plant, open } = await startSuite();
const { api } = plant;

const HOUSE = { serials: [{ scheme: "cpt-house" }] };
const READY =
  "\x02030,0,0,0296,000,0,0,0,000,0,0,0\x03\r\n\x02000,0,0,0,0,2,4,0,00000000,1,000\x03\r\n\x021234,0\x03\r\n";

const scope = (page) => page.locator("dialog[open], body:not(:has(dialog[open])) main").last();
const press = (page, name) => scope(page).getByRole("button", { name, exact: true }).first().click();
const follow = (page, name) => scope(page).getByRole("link", { name, exact: true }).click();
const field = (page, name) => scope(page).getByRole("textbox", { name, exact: true });
const unfold = (page, text) => page.locator("summary:visible", { hasText: text }).first().click();
const character = (page, place) => page.locator(".strip button").nth(place);
const stored = async (route) => (await api("GET", route)).definition;

async function add(page, label, name) {
  await field(page, label).fill(name);
  await page.keyboard.press("Enter");
}

async function go(page, address) {
  await page.evaluate(async (wanted) => (await import("/core/router.js")).go(wanted), address);
  await drawn(page);
}

async function checkBothWidths(page) {
  for (const size of [HANDHELD, STATION_PC]) {
    await page.setViewportSize(size);
    await checkAccessible(page);
  }
}

async function mark(page, from, to, role) {
  await character(page, from).click();
  await character(page, to).click();
  await press(page, role);
  await shows(page, "main", "Drag over some characters");
}

async function applyJson(page, definition) {
  await answer(page, "JSON", { "The file": JSON.stringify(definition) }, "Apply");
}

/** A ZPL printer that is always ready. */
async function mockPrinter(t) {
  let received = "";
  const server = createServer((socket) => {
    socket.on("error", () => undefined);
    socket.on("data", (bytes) => {
      const asked = received.split("~HS").length;
      received += bytes.toString("latin1");
      socket.write(READY.repeat(received.split("~HS").length - asked));
    });
    t.after(() => socket.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  return {
    port: server.address().port,
    labels: () => received.match(/\^XA.*?\^XZ/gs)?.filter((one) => one.includes("^GF")) ?? [],
  };
}

async function pictureOf(serial) {
  const headers = { Authorization: `Bearer ${plant.token}` };
  const picture = await fetch(`${plant.url}/api/v1/labels/${serial}?format=png&dpi=203`, { headers });
  return Buffer.from(await picture.arrayBuffer());
}

test("a newcomer goes from an empty plant to a printed label of their own product and serial format", async (t) => {
  const printer = await mockPrinter(t);
  const year = (await api("GET", "/plant")).today.slice(2, 4);
  const page = await open(t, "/", { refusals: true });
  await checkBothWidths(page);
  await answer(page, "Name the plant", { "The plant’s name": "Axion Display" }, "Save");

  await follow(page, "Build the format");
  await field(page, "A real serial").fill(`ax215-g${year}-00042`);
  await character(page, 2).hover();
  await page.mouse.down();
  await character(page, 4).hover();
  await page.mouse.up();
  await press(page, "Model code");
  await shows(page, ":focus", "-");
  for (const key of ["ArrowRight", "ArrowRight", "Shift+ArrowRight", "Tab", "Tab", "Enter"])
    await page.keyboard.press(key);
  await shows(page, ".facts", "Counter restarts Every year");
  await mark(page, 6, 6, "A code from a list");
  await add(page, "Add a code and its meaning", "G = Gumi");
  await field(page, "More real serials").fill(`AX215-G${year}-0O042`);
  await shows(page, ".readings", `Model code: 215 · Plant: Gumi · Year: 20${year} · Counter: number 42`);
  await shows(page, ".readings", /Does not fit.*position 10/);
  assert.doesNotMatch(await page.locator(".readings").innerText(), /: position 10/);
  await shows(page, ".next-serials", `AX215-G${year}-00001`);
  await shows(page, ".facts", "Serials in a year 99,999 On average in a day 273");
  await checkBothWidths(page);
  await submit(page, { Name: "axion" }, "Save the format");

  await follow(page, "Add the product");
  await field(page, "Model name").fill("AX215-F01");
  await field(page, "Add a step").fill("assembly, final-inspection");
  await shows(page, ".facts", `AX215-G${year}-00001`);
  await page.locator(".label-stage img:not(.stale)").waitFor();
  await submit(page, { "Modules per box": "10" }, "Save the product");
  await page.getByRole("dialog", { name: "Continue after your last serial?" }).waitFor();
  await press(page, "Continue after it");
  await answer(page, "Hide the samples", {}, "Hide");

  await follow(page, "Design the label");
  await shows(page, ".design-verdict", "Everything fits");
  await press(page, "Add 2D code");
  const symbol = page.locator(".design-canvas [data-element='3']");
  const [from, canvas] = [
    await symbol.boundingBox(),
    await page.locator(".design-canvas [data-element='1']").boundingBox(),
  ];
  await symbol.hover();
  await page.mouse.down();
  await page.mouse.move(canvas.x + canvas.width * 0.85, canvas.y - from.height * 0.7, { steps: 4 });
  await page.mouse.up();
  await page.keyboard.press("ArrowLeft");
  await page.locator(".design-canvas[aria-busy=false]").waitFor();
  await shows(page, ".design-verdict", "Everything fits");
  await press(page, "Save");
  await submit(page, {}, "Save");
  await page.getByRole("button", { name: "Use this label" }).click();

  await shows(page, "[aria-current=step]", "A printer");
  await answer(page, "Add printer", { Name: "line-1", Address: `127.0.0.1:${printer.port}` }, "Save");
  await answer(page, "Print a label", {}, "Print");
  const printed = `AX215-G${year}-00043`;
  await eventually(() => assert.equal(printer.labels().length, 1));
  const { codes, differing } = await judgeZpl(t, printer.labels()[0], await pictureOf(printed));
  assert.deepEqual([differing, codes.map(({ text }) => text)], [0, [printed, printed]]);
  assert.equal((await stored("/templates/AX215-F01-label")).elements.length, 4);
  await answer(page, "Print again", {}, "Print");
  await eventually(() => assert.deepEqual(printer.labels(), [printer.labels()[0], printer.labels()[0]]));
  await shows(page, ".first-steps [role=status]", "Done");

  await press(page, "Scan the label");
  await scan(page, `AX215-G${year}-00042`);
  await shows(page, "dialog", "but the label is that of");
  await scan(page, codes[0].text);
  await shows(page, "dialog", "a module of AX215-F01");
  await checkAccessible(page);
  await page.keyboard.press("Escape");
  await shows(page, ":focus", "Add one for each step");
  await page.keyboard.press("Enter");
  await shows(page, ".first-steps", "assembly-1, final-inspection-1");
  await answer(page, "Add user", { "User name": "mina", Password: "a long password" }, "Save");
  await shows(page, ".first-steps", "9 of 9 done");
  await answer(page, "Finish", {}, "Confirm");
  await shows(page, "h1", /Overview|Welcome/);
  assert.equal(await page.locator(".first-steps").count(), 0);

  assert.equal((await api("GET", "/lots")).items[0].void_count, 1);
  assert.deepEqual(
    (await api("GET", "/products")).items.map(({ definition }) => definition),
    [
      {
        format: 1,
        maker: "Axion Display",
        serials: [{ scheme: "axion", fields: { model_code: "215", plant: "G" } }],
        route: ["assembly", "final-inspection"],
        packing: { modules_per_box: 10 },
        labels: { module: "AX215-F01-label" },
      },
    ],
  );
});

test("a product is retired and reinstated from the list", async (t) => {
  await api("PUT", "/products/OLD", HOUSE);
  await api("POST", "/lots", { product: "OLD", quantity: 1 });
  const page = await open(t, "/setup/products");
  await answer(page, "Retire OLD", { "Reason (optional)": "End of life" }, "Retire");
  await unfold(page, "retired product");
  await shows(page, "details", "End of life");
  await checkBothWidths(page);
  await go(page, "/issue");
  assert.ok(!(await page.locator("option").allTextContents()).includes("OLD"));
  await go(page, "/setup/products/OLD");
  await shows(page, "main .notice", "admin retired this product");
  await press(page, "Reinstate OLD");
  await eventually(async () => assert.equal((await api("GET", "/products/OLD")).retired, null));
});

test("every shipped product and scheme opens without a fault, and saves unchanged", async (t) => {
  await api("PUT", "/sample-products/retirement");
  const page = await open(t, "/setup/schemes");
  await checkBothWidths(page);
  const lists = { products: "/products?retired=true", schemes: "/schemes" };
  for (const [part, route] of Object.entries(lists)) {
    const shipped = (await api("GET", route)).items.filter(({ builtin }) => builtin);
    assert.ok(shipped.length >= 5);
    for (const { id } of shipped) {
      await go(page, `/setup/${part}/${id}`);
      await page.locator(".label-stage img:not(.stale), .next-serials").waitFor();
      assert.equal(await page.locator(".field-fault").count(), 0, id);
      await page.keyboard.press("Control+s");
      await shows(page, ".toasts", `${id} is still version 1`);
      if (id !== "M220Z1-L01" && id !== "cmo-serial") continue;
      await page.locator(".page-head [aria-busy]").waitFor({ state: "detached" });
      await page.evaluate(() => document.querySelectorAll("details").forEach((fold) => (fold.open = true)));
      await page.setViewportSize(HANDHELD);
      await checkAccessible(page);
    }
  }
});

test("the product form has a field for every member that a product file can have", async (t) => {
  const { schemas } = (await api("GET", "/openapi.json")).components;
  const resolve = (rule) => (rule.$ref ? schemas[rule.$ref.split("/").pop()] : rule);
  function leaves(given, path) {
    const { properties, patternProperties = {}, additionalProperties, items } = resolve(given);
    const each = Object.values(patternProperties)[0] ?? additionalProperties;
    if (properties)
      return Object.entries(properties).flatMap(([name, rule]) =>
        leaves(rule, path ? `${path}.${name}` : name),
      );
    if (each) return leaves(each, `${path}.size`);
    return items && resolve(items).properties ? leaves(items, `${path}[0]`) : [path];
  }
  const page = await open(t, "/setup/products/new", { refusals: true });
  const each = { size: {} };
  await applyJson(page, {
    serials: [{ scheme: "lg-lot-mark" }],
    route: ["first", "size"],
    components: each,
    values: { size: "1" },
    inspection: { limits: each },
    reliability: { tests: [{ id: "test", conditions: each, cycles: { phases: [{}] } }] },
  });
  const named = await page.locator("main [name]").evaluateAll((controls) => controls.map(({ name }) => name));
  assert.deepEqual(
    leaves(schemas.Product, "").filter((path) => !named.includes(path)),
    ["format", "route", "inspection.order"],
  );
  await applyJson(page, {
    ...HOUSE,
    reliability: { tests: [{ id: "shock", cycles: { count: 5, condition: "heat" } }] },
  });
  await shows(page, ".notice", "Correct the field");
  assert.match(
    await page.locator("[data-path='reliability.tests[0].cycles'] .field-fault").textContent(),
    /condition and phases together/,
  );
});

test("a change to a product is checked beside its field, survives a reload, and is reviewed with its lots", async (t) => {
  const before = {
    ...HOUSE,
    route: ["bond", "test"],
    steps: { test: { retests: 1 } },
    components: { cell: { step: "test" } },
  };
  await api("PUT", "/products/PANEL", before);
  const { lot } = await api("POST", "/lots", { product: "PANEL", quantity: 3 });
  const page = await open(t, "/setup/products/PANEL", { refusals: true });
  await field(page, "Modules per box").fill("1,200");
  await shows(page, "[name='packing.modules_per_box'] + .field-fault", "must be a whole number");
  await field(page, "Modules per box").fill("12");
  await unfold(page, "Measurements and limits");
  await add(page, "Add a measurement", "white_x");
  await field(page, "Nominal").fill("0,313");
  await page.getByRole("checkbox", { name: "test", exact: true }).check();
  await unfold(page, /^test/);
  await answer(page, "Rename test", { Name: "final" }, "Rename");
  await press(page, "Move final up");

  await visit(page, "/setup/products/PANEL");
  await shows(page, "main .notice", "your changes from earlier");
  await press(page, "Save");
  await shows(
    page,
    "[data-path='inspection.limits.white_x'] .field-fault:visible",
    "needs nominal and tolerance together",
  );
  await submit(page, { "Tolerance (±)": ".03" }, "Save");
  await shows(page, "dialog", "Packing › Modules per box – 12");
  await shows(page, "dialog", "lots in the plant: Measurements and limits, Packing.");
  await shows(page, "dialog", "new version: Parts, Route, Rules of the steps.");
  await shows(page, "dialog", `${lot} 1 3`);
  await checkBothWidths(page);
  await press(page, "Save");
  await shows(page, ".toasts", "version 2");
  assert.deepEqual(await stored("/products/PANEL"), {
    ...HOUSE,
    route: ["final", "bond"],
    steps: { final: { retests: 1 } },
    components: { cell: { step: "final" } },
    packing: { modules_per_box: 12 },
    inspection: {
      limits: { white_x: { nominal: 0.313, tolerance: 0.03 } },
      order: ["white_x"],
      required: { final: ["white_x"] },
    },
  });

  await answer(page, "Versions", {}, "Open this version");
  await press(page, "Save");
  await shows(page, "dialog", /only when quality moves it to the new version: .*Route/i);
  await press(page, "Save");
  await shows(page, ".toasts", "version 3");
  assert.deepEqual(await stored("/products/PANEL"), before);
});

test("measurements keep the order of the form's rows, at the station and in the history", async (t) => {
  const limits = { gamma: { min: 1 }, haze: { min: 1 }, flicker: { min: 1 } };
  await api("PUT", "/products/ORDERED", { ...HOUSE, route: ["optics"], inspection: { limits } });
  const page = await open(t, "/setup/products/ORDERED");
  await unfold(page, "Measurements and limits");
  await press(page, "Move haze up");
  await press(page, "Remove flicker");
  await add(page, "Add a measurement", "bow");
  await answer(page, "Rename bow", { Name: "arc" }, "Rename");
  await answer(page, "Save", {});
  await shows(page, ".toasts", "version 2");
  assert.deepEqual((await stored("/products/ORDERED")).inspection.order, ["haze", "gamma", "arc"]);

  const [code] = (await api("POST", "/lots", { product: "ORDERED", quantity: 1 })).serials;
  await api("POST", "/scans", { code, step: "optics", measurements: { arc: 2, gamma: 2, haze: 2 } });
  await go(page, `/trace/${code}`);
  await shows(page, ".timeline .badge", /^Haze.*Gamma.*Arc/);
  await go(page, "/station/bench/optics?measure=ORDERED");
  await shows(page, ".measurements", /^Haze.*Gamma.*Arc/);
});

test("neither a colleague's newer version nor a name in use is replaced unasked", async (t) => {
  await api("PUT", "/products/SHARED", HOUSE);
  const page = await open(t, "/setup/products/SHARED", { refusals: true });
  async function collide(theirs, values) {
    await api("PUT", "/products/SHARED", { ...(await stored("/products/SHARED")), ...theirs });
    await submit(page, values, "Save");
    await shows(page, "dialog", "Save these changes");
    await press(page, "Save");
    await shows(page, "dialog", "SHARED has changed meanwhile");
  }
  await collide({ maker: "Theirs" }, { "Made in": "Korea" });
  await press(page, "Save with both changes");
  await shows(page, ".toasts", "version 3");
  assert.deepEqual(await stored("/products/SHARED"), {
    ...HOUSE,
    route: [],
    maker: "Theirs",
    origin: "Korea",
  });
  await collide({ origin: "Taiwan" }, { "Made in": "Japan" });
  assert.equal(await page.getByRole("button", { name: "Save with both changes" }).count(), 0);
  await page.keyboard.press("Enter");
  await shows(page, "main h1 + *", "Not saved");
  assert.equal((await stored("/products/SHARED")).origin, "Taiwan");

  await go(page, `/setup/products/new?from=${PRODUCT}`);
  await shows(page, "main .notice", "The copy gets everything on this page");
  await submit(page, { "Model name": "my copy" }, "Save");
  await shows(page, "[name=id] + .field-fault", "no spaces");
  await submit(page, { "Model name": "SHARED", "Marks on the label": "" }, "Save");
  await shows(page, "dialog", "SHARED already exists");
  assert.equal((await stored("/products/SHARED")).origin, "Taiwan");
  await press(page, "Replace");
  await shows(page, "h1", "SHARED");
  const { marks, ...rest } = await stored(`/products/${PRODUCT}`);
  assert.deepEqual([marks, await stored("/products/SHARED")], [["RoHS Verified"], rest]);
});

test("an imported file is kept whole, whatever it holds, and is exported as it came", async (t) => {
  const page = await open(t, "/setup/products/new", { refusals: true });
  const odd = [null, 7, "text", [null, 7, [], {}], { x: null, y: [7] }];
  const members = {
    products: ["serials", "route", "steps", "components", "packing", "values", "inspection", "reliability"],
    schemes: ["fields", "pairs_with"],
  };
  for (const [part, names] of Object.entries(members)) {
    await go(page, `/setup/${part}/new`);
    for (const value of odd) await applyJson(page, Object.fromEntries(names.map((name) => [name, value])));
    await answer(page, "Discard", {});
  }

  await go(page, "/setup/products/new");
  const file = { ...HOUSE, route: ["검사"], packing: { tray: { rows: 2 } } };
  await press(page, "JSON");
  const buffer = Buffer.from(`\uFEFF${JSON.stringify(file)}`, "utf16le");
  await page
    .locator("dialog input[type=file]")
    .setInputFiles({ name: "FROM-FILE.json", mimeType: "application/json", buffer });
  await shows(page, "dialog", "FROM-FILE.json is shown below");
  await checkAccessible(page);
  await press(page, "Apply");
  await submit(page, { "Modules per box": "5" }, "Save");
  await shows(page, "main [role=alert]", "packing.tray is not known here");
  await press(page, "JSON");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Export")]);
  assert.equal(download.suggestedFilename(), "FROM-FILE.json");
  assert.deepEqual(JSON.parse(readFileSync(await download.path(), "utf8")), {
    ...file,
    packing: { ...file.packing, modules_per_box: 5 },
  });
});

test("no real serial that was pasted is issued again, by any product or after a change to the format", async (t) => {
  const page = await open(t, "/setup/schemes/new");
  const offered = (serial) => shows(page, "dialog", `${serial} is a real serial`);
  const next = async (product) => (await api("POST", "/lots", { product, quantity: 1 })).serials[0];
  await field(page, "A real serial").fill("QA-0042");
  await mark(page, 0, 1, "Model code");
  await submit(page, { "More real serials": "QA-0900\nQB-0007\nQA-0100", Name: "old-system" }, "Save");
  await shows(page, "h1", "old-system");
  for (const [model, last] of [["QA", "QA-0900"], ["QB", "QB-0007"]]) {
    await go(page, "/setup/products/new");
    await submit(page, { "Model name": model, "Model code": model }, "Save");
    await offered(last);
    await press(page, "Continue after it");
    await shows(page, "h1", model);
  }
  assert.equal(await next("QB"), "QB0008");

  await go(page, "/setup/schemes/old-system");
  await unfold(page, "Counter");
  await page.locator("[name='fields[2].alphabet']").fill("0-9A-Z");
  await answer(page, "Save", {});
  await offered("QA-0900");
  await press(page, "Continue after it");
  await eventually(async () => assert.equal(await page.locator("dialog[open]").count(), 0));
  assert.equal(await next("QA"), "QA0901");
});

test("the builder finds a check character, and gives its format to the product that asked for one", async (t) => {
  const page = await open(t, "/setup/products/new", { refusals: true });
  await field(page, "Model name").fill("CHECKED");
  await follow(page, "New format");
  await field(page, "A real serial").fill("序号-1");
  await shows(page, "main .notice", "This one has “序”");
  // The example of Luhn's method that is usually given is 79927398713.
  await field(page, "A real serial").fill("799-27398713");
  await character(page, 2).click();
  await character(page, 4).click();
  await press(page, "Year");
  await shows(page, ".toasts", "always fixed text");
  await mark(page, 4, 11, "Fixed text");
  await shows(page, "main .notice", "Every serial needs a counter");
  await mark(page, 11, 11, "Check character");
  await mark(page, 4, 10, "Counter");
  await shows(page, ".readings", "Fits");
  await shows(page, "main .notice", "Lotmark has guessed: Check character");
  await unfold(page, "Counter");
  await field(page, "Highest number").first().fill("99999999");
  await shows(page, "[name='fields[1].max'] + .field-fault", "whole number from 1 to 9999999");
  await visit(page, page.url());
  assert.equal(await field(page, "A real serial").inputValue(), "799-27398713");
  await unfold(page, "Counter");
  await field(page, "Highest number").first().fill("");
  await submit(page, { Name: "checked" }, "Save");
  await shows(page, ".facts", "799-0000001");
  assert.equal(await field(page, "Model name").inputValue(), "CHECKED");
  assert.deepEqual((await stored("/schemes/checked")).fields, [
    { kind: "constant", text: "799-" },
    { kind: "sequence", width: 7 },
    { kind: "check", algorithm: "luhn" },
  ]);
});
