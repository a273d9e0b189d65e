// Recalls, components and lots as built, through the pages.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { answer, checkAccessible, drawn, press, scan, shows, submit, visit } from "./support/browser.js";
import { PRODUCT, ROUTE } from "./support/plant.js";
import { startSuite } from "./support/suite.js";

const { plant, open } = await startSuite();
const { api } = plant;
const SHOW = "Show what it catches";

const fit = (code, component) => api("POST", "/components", { code, components: [component] });

/** Types an ISO 15434 label as a keyboard scanner does, with control keys for its separators. */
async function scanLabel(page, fields) {
  await page.keyboard.type("[)>");
  await page.keyboard.press("Control+Shift+Digit6");
  await page.keyboard.type("06");
  for (const field of fields) {
    await page.keyboard.press("Control+BracketRight");
    await page.keyboard.type(field);
  }
  for (const key of ["Control+Shift+Digit6", "Control+KeyD", "Enter"]) await page.keyboard.press(key);
}

/** As a paste does. Playwright's own fill takes long for thousands of lines. */
const paste = (page, label, text) =>
  page.getByLabel(label).evaluate((field, value) => {
    field.value = value;
    field.dispatchEvent(new Event("input"));
  }, text);

async function ship(codes, product, customer) {
  const { id } = await api("POST", "/containers", { kind: "box", product, capacity: codes.length });
  for (const code of codes) await api("POST", `/containers/${id}/items`, { code });
  return api("POST", "/shipments", { customer, containers: [id] });
}

test("a scanned label is recorded, replaced at one position, and recalled", async (t) => {
  const [serial, other] = await plant.modules(2);
  await fit(other, { part: "ic", lot: "NV7781" });
  const page = await open(t, `/trace/${serial}`);
  await press(page, "Record component");
  await page.getByLabel("Part", { exact: true }).fill("ic");
  await page.getByLabel("Its lot").focus();
  await scanLabel(page, ["1P5501-77", "Q20", "1THX2209A", "9D2231"]);
  await checkAccessible(page);
  await submit(page, { Position: "U3", Pieces: "2" }, "Record component");
  await page.getByText("As scanned").click();
  await shows(page, ".components", /HX2209A At U3 · 2 pieces · Part no. 5501-77 · Date code 2231.*<GS>1THX2209A<GS>/);

  await visit(page, "/quality/recall");
  await page.getByLabel("Component lot").focus();
  await scanLabel(page, ["1THX2209A", "Q20"]);
  await scan(page, "nv-7781");
  // A second Enter sends the form, if it comes at the pace of a hand.
  await page.waitForTimeout(150);
  await page.keyboard.press("Enter");
  await shows(page, "main", "Modules 2 in 1 lot");

  await visit(page, `/trace/${serial}`);
  const repair = { "What was done": "Bonded again", Part: "ic", "Its lot": "ㅗㅌ2210", Pieces: "2" };
  await answer(page, "Replace component", { ...repair, "Lot or serial that came out": "HX2209A" });
  await shows(page, ".toasts", /Korean/);
  await shows(page, ".components", /HX2209A.*Taken out.*HX2210/);
  await page.getByRole("link", { name: "HX2209A" }).click();
  await shows(page, "main", /1 other module had this component.*No module matches/);
  await page.getByRole("link", { name: "Show which" }).click();
  await shows(page, "main table", serial);
});

test("an unseen lot gets a warning, and its hold stops a later scan at the station", async (t) => {
  const [serial, early] = await plant.modules(2);
  await fit(early, { part: "backlight", lot: "BL-A10" });
  const page = await open(t, "/quality/recall?component_lot=BL-A11");
  await shows(page, "[role=alert]", /do not rely.*nearest on record is "BL-A10"/);
  await checkAccessible(page);

  await page.getByText("By station, operator or time").click();
  await submit(page, { "Component lot": "", Station: "bond-7", "Scanned from": "2020-03-01T08:30" }, SHOW);
  await shows(page, "[role=alert]", '"bond-7" was never recorded');
  await answer(page, "Hold later matches", { Reason: "Worn tool" });
  await shows(page, "main", "Scanned from 2020-03-01 08:30");
  await shows(page, ".toasts", "never recorded");

  await visit(page, "/station/bond-7/assembly");
  await scan(page, serial);
  await shows(page, ".verdict", `On hold ${serial}`);
  await shows(page, ".recent", "On hold");
  await checkAccessible(page);
});

test("10,000 serials from a spreadsheet are recalled, reloaded, downloaded and held", async (t) => {
  const serials = await plant.modules(10_001);
  const rows = serials.map((serial, place) => `${place + 1}\tRMA-${700_000 + place}\t${serial}\t2026-03-05`);
  const page = await open(t, "/quality/recall");
  await page.getByText("By serials").click();
  await paste(page, "List of serials", serials.join(", "));
  await press(page, SHOW);
  await shows(page, "[role=alert]", "The list has 10,001 serials");
  await paste(page, "List of serials", ["No\tCase\tS/N\tDate", ...rows.slice(1)].join("\r\n"));
  await shows(page, ".serial-list [role=status]", "10,000 serials. Left out as headings: S/N");
  await press(page, SHOW);
  await shows(page, "main > .stats", "Modules 10,000");
  await page.reload();
  await drawn(page);
  await press(page, "Show more");
  await shows(page, ".paged", serials[20]);

  const [file] = await Promise.all([page.waitForEvent("download"), press(page, "Recall, CSV")]);
  assert.match(file.suggestedFilename(), /\.csv$/);
  const lines = readFileSync(await file.path(), "utf8").trim().split("\n");
  assert.equal(lines.length, 10_001);
  await answer(page, "Hold 10,000 modules", { Reason: "Returned units" });
  await shows(page, "main", /On hold 10,000.*A list of 10,000/);
  assert.equal((await api("GET", `/trace/${serials[0]}`)).held, false);
  await visit(page, "/quality/holds");
  await shows(page, "main table", `Serial: ${serials.slice(1, 4).join(", ")} and 9,997 more`);
});

test("a pasted list is read in the forms that people have it in", async (t) => {
  const [A, B, C] = ["3209300000001", "3209300000002", "3209300000003"];
  const lists = [
    [`${A}\n\n${B}\n${A}\n`, [A, B]],
    [`${A}, ${B};\n${C}`, [A, B, C]],
    [`${A} ${B}`, [A, B]],
    [`${A}\t${B}\n${C}\t`, [A, C, B]],
    ["320-9a 0000 0042\n2026/06/0042", ["320-9a 0000 0042", "2026/06/0042"]],
    [`Returned units\nNo,Serial,Model\n1,"${A}",LC320WUD-SBA1\n2,${B},LC320WUD-SBA1`, [A, B]],
    [`05.03.2026\tLT00000001\t'${A}\n06.03.2026\tLT00000001\t${B}\n\t\tTotal`, [A, B, "Total"]],
    [`시리얼\n${A}`, [A]],
    [`[)>␞06␝1PA,B␝S${A}␞\n${B}`, [`[)>␞06␝1PA,B␝S${A}␞`, B]],
  ];
  const page = await open(t, `/quality/recall?serial=${A}`, { refusals: true });
  const read = await page.evaluate(
    async (texts) => {
      const { pastedColumns } = await import("/recall/serial-list.js");
      return texts.map((text) => pastedColumns(text).flatMap((one) => (one.wanted ? one.serials : [])));
    },
    lists.map(([text]) => text),
  );
  assert.deepEqual(
    read,
    lists.map(([, serials]) => serials),
  );
  await submit(page, { "List of serials": `${A}\n3,2093E+12` }, SHOW);
  await shows(page, "form [role=alert]", "shortened a serial to 3,2093E+12");
});

test("sending the form again keeps every filter of the address", async (t) => {
  const query = new URLSearchParams(
    "component_lot=A,1&component_lot=B2&component_removed=true&defect=mura&held=false&place=in_box&step=aging" +
      "&scanned_from=2020-01-01T08:00:30%2B09:00&customer=Acme&field.size=32&field.year=2020&product=GONE",
  );
  const page = await open(t, `/quality/recall?${query}`, { refusals: true });
  await checkAccessible(page);
  await submit(page, { Order: "PO-1" }, SHOW);
  query.append("order", "PO-1");
  assert.deepEqual([...new URL(page.url()).searchParams].sort(), [...query].sort());
});

test("panels inside sets count as shipped, and a failure is taken wherever the module is", async (t) => {
  const panels = await plant.modules(4, ROUTE);
  await api("PUT", "/products/SET", { serials: [{ scheme: "cpt-house" }] });
  const { serials: sets } = await api("POST", "/lots", { product: "SET", quantity: 1 });
  await fit(sets[0], { part: "panel", serial: panels[0] });
  const shipment = await ship(sets, "SET", "Acme");
  await ship([panels[1]], PRODUCT, "Zenith");
  await api("POST", "/scraps", { code: panels[2], reason: "Cracked" });
  const { lot } = await api("GET", `/trace/${panels[0]}`);

  const page = await open(t, `/quality/recall?lot=${lot}`);
  await shows(page, "main > .stats", /Still in the plant 1 .*With customers 2 /);
  await visit(page, `/trace/${panels[0]}`);
  await answer(page, "Record failure", { Defect: "mura" });
  await shows(page, "[role=alert]", "It is with the customer");
  await visit(page, `/trace/${lot}`);
  await shows(page, "main > .stats", /First-pass yield 100.0%.*Final yield 50.0% 1 in repair Scrapped 1 of 4/);
  await shows(page, "main table", new RegExp(`Acme ${shipment.id} .* 1 inside another module`));

  await visit(page, "/station/audit-1/aging");
  await page.keyboard.press("F2");
  await scan(page, "mura");
  await scan(page, panels[1]);
  await shows(page, ".verdict", /Failed.*earlier pass no longer counts.*Zenith/);
});

test("a supplier's box lists only the panels that are still in it", async (t) => {
  const [fitted, stored] = ["3209300000101", "3209300000102"];
  const list = Buffer.from(`Carton No,Serial No\nC-001,${fitted}\nC-001,${stored}\n`);
  await api("POST", `/imports?kind=receipt&supplier=LGD&product=${PRODUCT}`, list);
  await api("PUT", "/products/MONITOR", { serials: [{ scheme: "cpt-house" }] });
  const { serials } = await api("POST", "/lots", { product: "MONITOR", quantity: 1 });
  await fit(serials[0], { part: "panel", serial: fitted });

  const page = await open(t, `/trace/${encodeURIComponent("LGD/C-001")}`);
  await shows(page, ".leaves", stored);
  assert.equal(await page.locator(".leaves li").count(), 1);
});

test("quality moves a lot to a newer version, and sees what changes", async (t) => {
  const definition = { serials: [{ scheme: "cpt-house" }], revision: "R1", route: ["a", "c"] };
  await api("PUT", "/products/TV", definition);
  const { lot, serials } = await api("POST", "/lots", { product: "TV", quantity: 2 });
  await api("POST", "/scans", { code: serials[0], step: "a" });
  await api("PUT", "/products/TV", { ...definition, revision: "R2", route: ["a", "b", "c"] });
  const page = await open(t, `/trace/${lot}`);
  await shows(page, "main", /now at version 2.*Product version 1/);
  await press(page, "Move to the newer version");
  await shows(page, "dialog", "Revision R2 was R1 Route a, b, c was a, c");
  await submit(page, { Reason: "Reworked" }, "Move to the newer version");
  await shows(page, ".toasts", "1 module is now due at another step");
  await shows(page, "main", /from version 1 to version 2 of TV: Reworked.*Product version 2/);
  assert.equal(await page.getByText("now at version").count(), 0);
});
