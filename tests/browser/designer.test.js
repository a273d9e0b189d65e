// The label designer, with mouse and keys.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { checkAccessible, drawn, HANDHELD, press, scan, shows, submit } from "./support/browser.js";
import { judgeZpl } from "./support/judge.js";
import { eventually, PRODUCT } from "./support/plant.js";
import { startSuite } from "./support/suite.js";

const { plant, open } = await startSuite();
const { api } = plant;

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 60 40"><rect x="10" y="10" width="40" height="20" fill="orange"/></svg>`;

const settled = (page) => page.locator(".design-canvas[aria-busy=false]").waitFor();
const piece = (page, index) => page.locator(`[data-element="${index}"]`);
const member = (page, label) => page.getByLabel(label, { exact: true });
const stored = async (id) => (await api("GET", `/templates/${id}`)).definition;
const area = (page) =>
  Promise.all(
    ["X", "Y", "Width", "Height"].map(async (name) => Number(await member(page, name).inputValue())),
  );

/** Drags something by millimetres, and keeps the button down. */
async function drag(page, target, right, down) {
  const scale = await page
    .locator(".sheet")
    .evaluate((sheet) => Number(sheet.style.getPropertyValue("--scale")));
  const { x, y, width, height } = await target.boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + right * scale, y + height / 2 + down * scale, { steps: 3 });
}

/** A ZPL printer on loopback. Gives a function that waits for a whole label. */
async function mockPrinter(t, name) {
  let received = "";
  const printer = createServer((socket) =>
    socket.on("data", (bytes) => (received += bytes.toString("latin1"))),
  );
  await once(printer.listen(0, "127.0.0.1"), "listening");
  t.after(() => printer.close());
  const uri = `socket://127.0.0.1:${printer.address().port}`;
  await api("PUT", `/printers/${name}`, { uri, dpi: 203, ask_status: false });
  return () => eventually(() => (assert.match(received, /\^XZ/), received));
}

test("a label that is drawn from nothing prints as it is shown, and a decoder reads it", async (t) => {
  const printed = await mockPrinter(t, "mock");
  const [serial] = await plant.modules(1);
  const page = await open(t, "/setup/templates");
  await press(page, "New label");
  await press(page, "70 × 40 mm");
  await checkAccessible(page);
  await press(page, "Open the designer");
  await settled(page);

  await member(page, "Resolution").selectOption("203");
  await press(page, "Add barcode");
  await shows(page, ".selection", "Bars 0.25 mm (2 dots)");
  await drag(page, piece(page, 0), 3.1, 25.9);
  await page.mouse.up();
  assert.deepEqual(await area(page), [5, 28, 51, 8]);
  await drag(page, page.locator("[data-handle=e]"), -30, 0);
  await shows(page, ".design-verdict", /does not fit its area. It needs \d/);
  await page.keyboard.press("Escape");
  await page.mouse.up();
  await shows(page, ".design-verdict", "Everything fits");

  await press(page, "Add field");
  await member(page, "Find a field").fill("model");
  await page.getByRole("button", { name: `Model ${PRODUCT}` }).click();
  await drag(page, piece(page, 1), 10, 28);
  await shows(page, ".design-verdict", "in the area of “Code 128: {serial}”");
  assert.equal(await page.locator(".piece.faulty").count(), 2);
  await page.mouse.up();
  await checkAccessible(page);
  await page.keyboard.press("Control+z");
  for (const key of ["Shift+ArrowDown", "ArrowRight", "ArrowRight", "Control+Shift+ArrowRight"])
    await page.keyboard.press(key);
  assert.deepEqual(await area(page), [2.2, 3, 31, 5]);
  await page.keyboard.press("Control+z");
  assert.deepEqual(await area(page), [2, 2, 30, 5]);
  await page.keyboard.press("Control+y");

  for (const key of ["Control+c", "Control+v"]) await page.keyboard.press(key);
  await member(page, "X").fill("4");
  await shows(page, ".design-verdict", "printed over each other");
  await page.keyboard.press("Control+z");
  await piece(page, 2).dblclick();
  await page.keyboard.insertText("부품 ");
  await press(page, "Insert field");
  await page.getByRole("button", { name: /^Lot LT/ }).click();
  await page.locator("[data-handle=turn]").click();
  await shows(page, ".design-verdict", "over the edge");
  await press(page, "Move it onto the label");
  await press(page, "Align right edges");

  await press(page, "Add line");
  await page.keyboard.press("Delete");
  await press(page, "Add 2D code");
  const choosing = page.waitForEvent("filechooser");
  await press(page, "Add logo");
  await (await choosing).setFiles({ name: "logo.svg", mimeType: "image/svg+xml", buffer: Buffer.from(LOGO) });
  await press(page, "Use this picture");
  await scan(page, serial);
  await shows(page, ".design-view option:checked", serial);
  await shows(page, ".design-verdict", "Everything fits");

  await press(page, "Test print");
  await submit(page, { Printer: "mock" }, "Print");
  const zpl = await printed();
  await settled(page);
  const screen = await page.locator(".sheet canvas").evaluate((canvas) => canvas.toDataURL().split(",")[1]);
  const { differing, codes } = await judgeZpl(t, zpl, Buffer.from(screen, "base64"));
  assert.equal(differing, 0);
  assert.deepEqual(codes.map(({ symbology, text }) => symbology + text).sort(), [
    `]C0${serial}`,
    `]d1${serial}`,
  ]);
  assert.deepEqual((await api("GET", `/trace/${serial}`)).labels, []);
  await press(page, "Close");

  await page.reload();
  await drawn(page);
  await press(page, "Save");
  await submit(page, { Name: "drawn" }, "Save");
  await page.waitForURL("**/setup/templates/drawn");
  const { elements } = await stored("drawn");
  assert.deepEqual(
    elements.map(({ type }) => type),
    ["barcode", "text", "text", "barcode", "image"],
  );
  assert.deepEqual(elements[2], {
    ...elements[1],
    x: 65,
    y: 0,
    width: 5,
    height: 31,
    rotation: 90,
    text: "부품 {lot}",
  });
  assert.equal(
    Math.round((10 * elements[4].width) / elements[4].height),
    20,
    "the logo has lost its margins",
  );
});

test("every shipped template opens without a problem, and saves unchanged", async (t) => {
  const shipped = (await api("GET", "/templates")).items.filter(({ builtin }) => builtin);
  assert.ok(shipped.length >= 7);
  const page = await open(t, "/lots");
  for (const { id, definition } of shipped) {
    await page.evaluate(async (id) => (await import("/core/router.js")).go(`/setup/templates/${id}`), id);
    await page.getByRole("heading", { name: id, exact: true }).waitFor();
    await shows(page, ".design-verdict", "Everything fits");
    // The focus selects an element, so each one's properties are shown.
    await page.locator(".piece").evaluateAll((pieces) => pieces.forEach((one) => one.focus()));
    await press(page, "Save");
    await shows(page, ".toasts", new RegExp(`(^| )${id} `));
    assert.deepEqual(await stored(id), definition);
  }
});

test("a faulty file is shown and kept, and an earlier version comes back", async (t) => {
  const text = { type: "text", x: 2, y: 2, width: 40, height: 6, text: "{model}" };
  const first = { width: 50, height: 20, elements: [text] };
  await api("PUT", "/templates/kept", first);
  await api("PUT", "/templates/kept", { ...first, width: 60 });
  const page = await open(t, "/setup/templates/kept", { viewport: HANDHELD, refusals: true });
  const odd = {
    ...first,
    later: [1],
    elements: [{ ...text, size: 900 }, 7, { type: "ellipse" }, { ...text, y: 9, colour: "red" }],
  };
  await press(page, "JSON");
  await page.locator("dialog textarea").fill(JSON.stringify(odd));
  await page.locator("dialog [type=submit]").click();
  await piece(page, 0).focus();
  await shows(page, ".field:has([aria-invalid=true])", /^Size \(pt\) .*from 3 to 200/);
  await checkAccessible(page);
  await member(page, "Size (pt)").fill("");
  await piece(page, 3).click();
  await shows(page, ".panel-body .notice", "colour");
  await press(page, "Save");
  await shows(page, ".file-editor [role=alert]", "elements[1]");
  await press(page, "JSON");
  odd.elements[0] = text;
  assert.deepEqual(JSON.parse(await page.locator("dialog textarea").inputValue()), odd);
  await press(page, "Cancel");

  await press(page, "Versions");
  await page.locator("dialog [type=submit]").click();
  await shows(page, ".design-verdict", "Everything fits");
  await press(page, "All elements");
  await checkAccessible(page);
  await press(page, "Save");
  await shows(page, ".toasts", "version 3");
  assert.deepEqual(await stored("kept"), first);
});

test("a label that is begun for a product shows its serial parts, and becomes its label", async (t) => {
  await api("PUT", "/products/own", { serials: [{ scheme: "cpt-house" }], route: ["bond"] });
  const { data } = await api("GET", "/label-data?product=own");
  const { sample } = await api("POST", "/template-layouts", { definition: {} });
  const part = Object.keys(data.field).find((name) => !(name in sample.field));
  const page = await open(t, "/setup/templates/new?product=own&back=/lots");
  await shows(page, ".design-verdict", "Everything fits");
  await piece(page, 0).dblclick();
  await page.keyboard.insertText("{maker}");
  await shows(page, ".member-fault", "no value for “Maker”");
  await page.keyboard.press("Control+z");
  await press(page, "Add field");
  await member(page, "Find a field").fill(`field.${part}`);
  await page.locator(".field-list button").first().click();
  await press(page, "Save");
  await submit(page, {}, "Save");
  await press(page, "Use this label");
  await page.waitForURL(({ pathname }) => pathname === "/lots");
  assert.deepEqual((await api("GET", "/products/own")).definition.labels, { module: "own-label" });
  assert.equal((await stored("own-label")).elements.at(-1).text, `{field.${part}}`);
});

test("a change that would stop a product's labels is questioned before it is saved", async (t) => {
  const elements = [{ type: "text", x: 2, y: 2, width: 60, height: 6, text: "{model}" }];
  await api("PUT", "/templates/common", { width: 70, height: 20, elements });
  const user = { serials: [{ scheme: "cpt-house" }], labels: { module: "common" } };
  await api("PUT", "/products/has-maker", { ...user, maker: "Example" });
  await api("PUT", "/products/no-maker", user);
  const page = await open(t, "/setup/templates/common");
  await settled(page);
  await piece(page, 0).dblclick();
  await page.keyboard.insertText("{maker}");
  await press(page, "Save");
  await shows(page, "dialog .notice", /^This template cannot print the labels of no-maker: (?!.*has-maker)/);
  assert.deepEqual((await stored("common")).elements, elements);
});

test("elements are arranged together, and a colleague's version is not overwritten", async (t) => {
  const text = (x, y) => ({ type: "text", x, y, width: 10, height: 4, text: "A" });
  const frame = { type: "frame", x: 1, y: 1, width: 78, height: 38 };
  const first = { width: 80, height: 40, elements: [text(10, 10), text(22, 13), text(60, 16), frame] };
  await api("PUT", "/templates/shared", first);
  const page = await open(t, "/setup/templates/shared", { refusals: true });
  await settled(page);
  // From the middle of the label, which is inside the frame.
  await drag(page, page.locator(".sheet"), -32, -12);
  await page.mouse.up();
  await piece(page, 2).click({ modifiers: ["Shift"] });
  await press(page, "Space evenly across");
  await press(page, "Align bottom edges");
  await member(page, "Bold").check();

  await piece(page, 0).click();
  await drag(page, page.locator("[data-handle=se]"), 4, 4);
  await page.mouse.up();
  await piece(page, 2).click();
  await drag(page, page.locator("[data-handle=turn]"), -10, 4);
  await page.mouse.up();

  await api("PUT", "/templates/shared", { ...first, description: "Theirs" });
  await page.keyboard.press("Control+s");
  await page.locator("dialog .primary").click();
  await shows(page, ".toasts", "version 3");
  const elements = [
    { ...text(10, 16), bold: true, width: 14, height: 8, size: 18 },
    { ...text(35, 16), bold: true },
    { ...text(63, 13), bold: true, width: 4, height: 10, rotation: 270 },
    frame,
  ];
  assert.deepEqual(await stored("shared"), { ...first, description: "Theirs", elements });
  await page.keyboard.press("Control+z");
  await page.keyboard.press("Control+S");
  await shows(page, ".toasts", "still version 3");
});

test("line breaks and typed samples are kept, and an undo claims nothing before the server answers", async (t) => {
  await api("PUT", "/products/typed", { serials: [{ scheme: "cpt-house" }], route: ["bond"] });
  const { data } = await api("GET", "/label-data?product=typed");
  const { sample } = await api("POST", "/template-layouts", { definition: {} });
  const part = Object.keys(data.field).find((name) => !(name in sample.field));
  const code = { type: "barcode", x: 1, y: 1, width: 15, height: 15, symbology: "qr", data: "A\nB" };
  const text = { type: "text", x: 20, y: 2, width: 25, height: 5, text: `{field.${part}|}` };
  await api("PUT", "/templates/lines", { width: 65.4, height: 20, elements: [code, text] });
  const page = await open(t, "/setup/templates/lines?product=typed");
  await settled(page);
  await page.getByText("Sample values").click();
  await page.locator(".members.single input").fill("typed");
  await piece(page, 0).dblclick();
  await page.keyboard.press("Control+End");
  await page.keyboard.insertText("C");
  await press(page, "Add line");
  assert.equal(await member(page, "Width").inputValue(), "61.4");
  await page.keyboard.press("Delete");
  await press(page, "Save");
  await press(page, "Use this label");
  const saved = await stored("lines");
  assert.deepEqual([saved.sample.field[part], saved.elements[0].data], ["typed", "A\nBC"]);

  await piece(page, 0).click();
  await member(page, "Width").fill("1");
  await member(page, "Height").fill("1");
  await shows(page, ".design-verdict", "does not fit");
  await settled(page);
  await page.route("**/template-layouts", () => {});
  await page.keyboard.press("Control+z");
  assert.match(await page.locator(".design-verdict").innerText(), /does not fit/);
  await page.locator(".design-verdict button").click();
  await member(page, "Description").waitFor();
});

test("images beyond the limit are not drawn", async () => {
  const png = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==";
  const elements = Array(5).fill({ type: "image", x: 1, y: 1, width: 5, height: 5, png });
  const layout = await api("POST", "/template-layouts", { definition: { width: 20, height: 20, elements } });
  assert.match(layout.problems[0].detail, /at most 4 images/);
  assert.deepEqual(
    layout.elements.map(({ ink }) => !!ink),
    [true, true, true, true, false],
  );
});
