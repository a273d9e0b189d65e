// The plant's jobs, done through the pages.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { createServer } from "node:net";
import { test } from "node:test";
import { answer, checkAccessible, drawn, openPage, scan, shows, submit, visit } from "./support/browser.js";
import { eventually, PRODUCT, ROUTE } from "./support/plant.js";
import { earlierLot } from "./support/sample.js";
import { startSuite } from "./support/suite.js";

const { plant, browser, open } = await startSuite();
const [{ name: PRINTER }] = (await plant.api("GET", "/printers")).items;

async function follow(page, name) {
  await page.getByRole("link", { name, exact: true }).first().click();
  await drawn(page);
}

const pictureLoads = (page) =>
  eventually(async () =>
    assert.ok(await page.locator(".label-stage img:not(.stale)").evaluate((image) => image.naturalWidth)),
  );

test("a lot goes from issue to a shipped pallet with typed scans", async (t) => {
  const page = await open(t, "/setup/stations");
  await answer(page, "Add station", { Name: "dock", Printer: PRINTER }, "Save");
  await visit(page, `/issue?product=${PRODUCT}`);
  await pictureLoads(page);
  await submit(page, { Quantity: "5", Reference: "WO-1" }, "Issue lot");
  await shows(page, "main", "5 of 5 Done");
  const [{ lot }] = (await plant.api("GET", "/lots?reference=WO-1")).items;
  const serials = (await plant.api("GET", `/modules?lot=${lot}`)).items.map((module) => module.serial);

  await follow(page, "Scan station");
  for (const [done, step] of ROUTE.entries()) {
    if (done) await follow(page, "Change");
    await submit(page, { Station: "line-1", Step: step }, "Start scanning");
    await shows(page, ".verdict", "Ready");
    for (const serial of serials) await scan(page, serial);
    await shows(page, ".shift", `Passed ${5 * (done + 1)} Failed 0 Refused 0`);
  }

  await follow(page, "Packing bench");
  await submit(page, { Station: "dock", Product: PRODUCT, Capacity: "3" }, "Start packing");
  await shows(page, ".container", "Next box 0 of 3");
  for (const serial of [serials[0], serials[1], serials[4]]) await scan(page, serial);
  await shows(page, ".container", new RegExp(`Closed 3 of 3.*Label on ${PRINTER} Done`));
  await page.getByRole("button", { name: "Undo last" }).click();
  await shows(page, ".verdict", `Undone ${serials[4]}`);
  for (const serial of serials.slice(2)) await scan(page, serial);
  await shows(page, ".verdict", `Packed ${serials[4]} 2 of 3`);
  await answer(page, "Close short", { Reason: "End of the lot" });
  const boxes = (await plant.api("GET", "/containers?station=dock")).items.map((box) => box.id).reverse();

  await follow(page, "Change");
  await submit(page, { "What is packed": "pallet", Capacity: "2" }, "Start packing");
  await shows(page, ".container", "Next pallet");
  for (const box of boxes) await scan(page, box);
  await shows(page, ".verdict", "Pallet full");
  const { pallet } = await plant.api("GET", `/trace/${serials[0]}`);

  await follow(page, "Shipments");
  await follow(page, "New shipment");
  await scan(page, boxes[0]);
  await shows(page, "main .notice", `is on pallet ${pallet}`);
  await scan(page, pallet);
  await submit(page, { Customer: "Example Monitors" }, "Ship");
  await shows(page, "main", "Modules 5 Boxes 2 Pallets 1");
  for (const link of await page.locator("a[download]").all())
    assert.equal((await page.request.get(await link.getAttribute("href"))).status(), 200);

  await scan(page, serials[2].toLowerCase());
  await shows(page, ".journey", new RegExp(`Box ${boxes[0]} Pallet ${pallet} Shipment SH`));
  await shows(page, ".anatomy", /320 size 32.0 inches/i);
  assert.equal(new URL(page.url()).pathname, `/trace/${serials[2]}`);
  await follow(page, lot);
  await page.getByRole("button", { name: `Contents of ${pallet}` }).click();
  await page.getByRole("button", { name: `Contents of ${boxes[1]}` }).click();
  await shows(page, ".leaves", serials.slice(3).join(" "));
  for (const link of await page.locator("a[download]").all())
    assert.equal((await page.request.get(await link.getAttribute("href"))).status(), 200);
});

test("a serial that is not on record is still explained, and a reprint needs its reason", async (t) => {
  const page = await open(t, "/trace/3209300000042", { refusals: true });
  await shows(page, "main", /Not on record.*March/i);
  const [serial] = await plant.modules(1);
  await plant.api("POST", "/print-jobs", { printer: PRINTER, codes: [serial] });
  await visit(page, `/trace/${serial}`);
  await answer(page, "Reprint", { "Reason for the reprint": "Torn" }, "Print");
  await shows(page, "main", /1 of 1 Done.*Torn/);
});

test("a printer's stock, a station's labels and a customer are kept as they were typed", async (t) => {
  const page = await open(t, "/setup/printers");
  const roll = { Name: "roll", Address: "folder:roll", "Label width (mm)": "100", "Label height (mm)": "150" };
  await answer(page, "Add printer", roll, "Save");
  await shows(page, "main table", "100 × 150 mm");

  await follow(page, "Stations");
  await page.getByRole("button", { name: "Add station" }).click();
  await page.getByText("Each kind of label").click();
  await page.getByLabel("when it passes here").check();
  await checkAccessible(page);
  await submit(page, { Name: "end", "Module labels on": "roll", "Copies for a module": "2" }, "Save");
  await answer(page, "Edit end", {}, "Save");
  const station = (await plant.api("GET", "/stations")).items.find(({ name }) => name === "end");
  assert.deepEqual(
    [station.printers, station.copies, station.print_on],
    [{ module: "roll" }, { module: 2 }, ["passed"]],
  );

  await follow(page, "Customers");
  await page.getByRole("button", { name: "Add customer" }).click();
  await page.locator("dialog").getByText("Their part numbers").click();
  await submit(page, { Name: "Buyer Ltd", Address: "1 Quay\nHull", [PRODUCT]: "B-7" }, "Save");
  await shows(page, "main table", `Buyer Ltd 1 Quay Hull ${PRODUCT}: B-7`);
  await page.getByRole("button", { name: "Add customer" }).click();
  await submit(page, { Name: "BUYER LTD." }, "Save");
  await shows(page, "dialog", "Buyer Ltd is already on record");
  await page.keyboard.press("Escape");
  await page.getByLabel("Logo (PNG)").setInputFiles(new URL("../../docs/images/labels.png", import.meta.url).pathname);
  await submit(page, { "The plant’s name": "Our Plant" }, "Save");
  await page.getByAltText("The plant’s logo").waitFor();
  await checkAccessible(page);
});

test("one torn shipping label is printed again without the others", async (t) => {
  const { serials } = await plant.api("POST", "/lots", { product: PRODUCT, quantity: 2 });
  const containers = [];
  for (const code of serials) {
    for (const step of ROUTE) await plant.api("POST", "/scans", { code, step });
    const { id } = await plant.api("POST", "/containers", { kind: "box", product: PRODUCT, capacity: 1 });
    await plant.api("POST", `/containers/${id}/items`, { code });
    containers.push(id);
  }
  const { id } = await plant.api("POST", "/shipments", { customer: "Torn Ltd", containers });
  await plant.api("POST", "/print-jobs", { printer: PRINTER, shipment: id });

  const page = await open(t, `/trace/${id}`);
  await shows(page, "ul.lines.small", new RegExp(containers.join(".*")));
  const values = { Printer: PRINTER, Package: containers[1], "Reason for the reprint": "Torn" };
  await answer(page, "Reprint", values, "Print");
  const { labels } = await plant.api("GET", `/trace/${id}`);
  assert.deepEqual(
    labels.map(({ code }) => code),
    [...containers, containers[1]],
  );
});

test("a label that a cut link leaves in doubt waits for a person's word", async (t) => {
  const printer = createServer((link) =>
    link.once("data", () => link.resetAndDestroy()).on("error", () => undefined),
  );
  await once(printer.listen(0, "127.0.0.1"), "listening");
  t.after(() => printer.close());
  const page = await open(t, "/setup/printers");
  await page.getByRole("button", { name: "Add printer" }).click();
  await page.getByText("More settings").click();
  await submit(
    page,
    { Name: "flaky", Address: `socket://127.0.0.1:${printer.address().port}`, "Ask for its status": "false" },
    "Save",
  );
  await shows(page, "main table", "flaky");
  const job = await plant.api("POST", "/print-jobs", { printer: "flaky", codes: await plant.modules(1) });
  await follow(page, "Printers and jobs");
  await shows(page, "main", "1 label may or may not have printed");
  await follow(page, `Print job ${job.id}`);
  await checkAccessible(page);
  await answer(page, "It printed", {}, "Confirm");
  await shows(page, "main", "1 of 1 Done");
});

test("a new webhook shows its secret, and then its failures", async (t) => {
  let status = 500;
  const receiver = createHttpServer((_, response) => response.writeHead(status).end());
  await once(receiver.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    receiver.close();
    receiver.closeAllConnections();
  });
  const page = await open(t, "/setup/webhooks");
  await answer(
    page,
    "Add webhook",
    { Name: "erp", Address: `http://127.0.0.1:${receiver.address().port}/` },
    "Save",
  );
  assert.match(await page.getByLabel("Copy this").inputValue(), /.{24}/);
  await page.getByRole("button", { name: "Done" }).click();
  await plant.modules(1);
  await shows(page, "main table", /Failed.*500/);
  await checkAccessible(page);
  status = 204;
  await plant.api("POST", "/webhooks/erp/retry");
  await shows(page, "main table", "Working");
  await answer(page, "Remove erp", {}, "Remove");
  await shows(page, "main", "No webhooks");
});

test("a recall shows what it would catch before it holds, and the hold can be released", async (t) => {
  const [serial] = await plant.modules(3);
  const { lot } = await plant.api("GET", `/trace/${serial}`);
  const page = await open(t, `/trace/${lot}`);
  await answer(page, "Record component", { Part: "driver IC", "Its lot": "HX-77" });
  await follow(page, "Recall");
  await submit(page, { "Component lot": "HX-77" }, "Show what it catches");
  await shows(page, "main", "Modules 3 in 1 lot");
  assert.equal((await plant.api("GET", `/trace/${serial}`)).held, false);
  await answer(page, "Hold 3 modules", { Reason: "Supplier’s notice" });
  await shows(page, ".page-head", "In force");
  assert.equal((await plant.api("GET", `/trace/${serial}`)).held, true);
  await page.goBack();
  await shows(page, "main", /All are on hold.*Add another hold/);
  await page.goForward();
  await answer(page, "Release hold", { Reason: "Cleared" });
  assert.equal((await plant.api("GET", `/trace/${serial}`)).held, false);

  await visit(page, `/trace/${serial}`);
  await answer(page, "Record failure", { Defect: "mura" });
  await answer(page, "Record repair", { "What was done": "Reseated the diffuser" });
  await shows(page, ".timeline", /Reseated the diffuser.*mura/);
});

test("a reliability run is entered in the plant's time, and its failure holds the lot", async (t) => {
  const { lot } = await plant.api("GET", `/trace/${(await plant.modules(4, ROUTE))[0]}`);
  const page = await open(t, `/trace/${lot}`, { refusals: true });
  await answer(page, "Draw samples", { Test: "high-temperature-storage", "How many, at random": "2" });
  await answer(page, "Check samples", {});
  await answer(page, "Start test", { Chamber: "oven-1" });
  await shows(page, "main", "240 h left of 240");
  await answer(page, "Add reading", { Temperature: "60,5" });
  await shows(page, "main", "Temperature 60.5 °C");
  await answer(page, "End test", {});
  await submit(page, {}, "End early");
  await answer(page, "Check samples", { Result: "fail", "Defect, if it failed": "mura" });
  await answer(page, "Judge", { Result: "fail" });
  await shows(page, "main", "This failure put its lot on hold");

  await visit(page, `/trace/${await earlierLot(plant.api, 1, "2020-02-01T00:00:00Z")}`);
  await page.getByRole("button", { name: "Draw samples" }).click();
  await page.getByText("It happened earlier").click();
  await submit(page, { "How many, at random": "1", When: "2020-03-01T08:30" }, "Draw samples");
  await shows(page, ".timeline", "2020-03-01 08:30");
  const [run] = (await plant.api("GET", "/reliability-runs?open=true")).items;
  assert.equal(Date.parse(run.drawn_at), Date.parse("2020-03-01T08:30:00+09:00"));
});

test("an upload is checked first, names its bad rows, and then goes in whole", async (t) => {
  const page = await open(t, "/imports", { refusals: true });
  async function check(text) {
    await page
      .getByLabel("File", { exact: true })
      .setInputFiles({ name: "stock.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
    await submit(page, { Product: PRODUCT }, "Check the file");
  }
  await check("serial\n3208100000001\n3.2081E+12\n");
  await shows(page, "main table", /Row 3.*spreadsheet/);
  await check("serial\n3208100000001\n3208100000002\n");
  await page.getByRole("button", { name: "Import 2 rows" }).waitFor();
  await assert.rejects(plant.api("GET", "/trace/3208100000002"));
  await page.getByRole("button", { name: "Import 2 rows" }).click();
  await shows(page, "main", "The file is imported");
  assert.equal((await plant.api("GET", "/trace/3208100000002")).kind, "module");
});

test("a user maps an unknown column once, and the profile reads the next file", async (t) => {
  const serials = await plant.modules(2);
  const page = await open(t, "/imports", { refusals: true });
  const choose = (serial) =>
    page.getByLabel("File", { exact: true }).setInputFiles({
      name: "tester.csv",
      mimeType: "text/csv",
      buffer: Buffer.from(`Serial,White luminance,Zorp\n${serial},450,Blip\n`),
    });
  await page.getByLabel("The file holds").selectOption("results");
  await answer(page, "The plant’s words", { "One meaning on each line": "fail: Blip" }, "Save");
  await choose(serials[0]);
  await submit(page, { Step: "assembly" }, "Check the file");
  await shows(page, "main", "The column Zorp is not used");
  await shows(page, ".mapping", `${serials[0]}`);
  await checkAccessible(page);
  await page.getByLabel("Use of column C").selectOption("result");
  await page.getByRole("button", { name: "Import 1 row" }).waitFor();
  await answer(page, "Save as a profile", { "Name of the profile": "tester" }, "Save");

  await visit(page, "/imports");
  await choose(serials[1]);
  await submit(page, { "The file holds": "results", Profile: "tester" }, "Check the file");
  await page.getByRole("button", { name: "Import 1 row" }).click();
  await shows(page, "main", "The file is imported");
  assert.equal((await plant.api("GET", `/trace/${serials[1]}`)).failed, true);
  await visit(page, "/imports");
  await page.getByLabel("The file holds").selectOption("results");
  await page.getByLabel("Profile").selectOption("tester");
  await answer(page, "Remove the profile", {}, "Remove");
  assert.deepEqual((await plant.api("GET", "/import-profiles")).items, []);
});

test("an admin signs in with the first token and adds a viewer, who sees only a viewer's pages", async (t) => {
  const page = await openPage(t, browser, plant.url, { refusals: true, serviceWorkers: "block" });
  await visit(page, "/setup/users");
  await page.getByRole("button", { name: "Use a token" }).click();
  await submit(page, { Token: plant.token }, "Sign in");
  await answer(
    page,
    "Add user",
    { "User name": "auditor", Role: "viewer", Password: "a long password" },
    "Save",
  );
  // Scripts can read the language, and not the session.
  assert.equal(await page.evaluate(() => document.cookie), "lotmark_language=en");
  await follow(page, "Tokens");
  await answer(page, "New token", { User: "auditor" }, "Make token");
  const token = await page.getByLabel("Copy this").inputValue();
  assert.equal((await plant.api("GET", "/session", undefined, token)).name, "auditor");
  await page.keyboard.press("Escape");

  await page.getByRole("button", { name: "Sign out" }).click();
  await shows(page, "h1", "Sign in");
  await submit(page, { "User name": "auditor", Password: "not the password" }, "Sign in");
  await page.getByRole("alert").waitFor();
  await submit(page, { Password: "a long password" }, "Sign in");
  await shows(page, "h1", "Not for your role");
  assert.deepEqual(await page.getByRole("navigation").getByRole("link").allInnerTexts(), [
    "Overview",
    "Trace",
    "Lots",
    "Shipments",
    "Printers and jobs",
    "Reports",
    "Reliability",
    "Holds",
    "Recall",
  ]);
});

test("a plant uses its own numbers", async (t) => {
  const page = await open(t, "/setup/numbers");
  await checkAccessible(page);
  await answer(page, "Move a counter ahead", { Product: PRODUCT, "Last serial used": "3209700004711" }, "Move a counter ahead");
  await shows(page, "body", "continue after 3209700004711");
  await visit(page, `/issue?product=${PRODUCT}`);
  await submit(page, { Quantity: "1", "Lot number": "WO-2026/0042", Printer: PRINTER }, "Issue lot");
  await shows(page, "main", "1 of 1 Done");
  await visit(page, "/trace/WO-2026%2F0042");
  await answer(page, "Issue more", { "Production date": "2009-07-01" }, "Issue");
  await shows(page, "main", "3209700004712");
});
