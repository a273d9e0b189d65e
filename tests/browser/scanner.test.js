// A scan is acted on, held or visibly refused, whatever has the focus, and never sends a form.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { answer, burst, checkAccessible, fire, listen, press, scan, shows, submit, visit } from "./support/browser.js";
import { startNetwork } from "./support/network.js";
import { eventually, PRODUCT, ROUTE } from "./support/plant.js";
import { startSuite } from "./support/suite.js";

const { plant, open } = await startSuite();
const { api } = plant;
const WRONG = "4006381333931";

/** As a hand does, or a scanner that is as slow. */
async function type(page, text) {
  await page.keyboard.type(text, { delay: 90 });
  await page.keyboard.press("Enter");
}

async function openBehindNetwork(t, address) {
  const network = await startNetwork(plant.url);
  const page = await open(t, address, { origin: network.url, refusals: true });
  t.after(network.stop);
  return { page, network };
}

test("a scan behind a dialog is refused in sight, and one after it is packed", async (t) => {
  const serials = await plant.modules(4, ROUTE);
  const page = await open(t, `/bench/short/box/${PRODUCT}`);
  await scan(page, serials[0]);
  await shows(page, ".container", "1 of 6");
  await press(page, "Close short");
  await page.getByLabel("Reason").fill("End of lot");
  await scan(page, serials[1]);
  await page.getByRole("dialog").getByRole("button", { name: "Close short" }).focus();
  await scan(page, "320 9A 0000 0042");
  await shows(page, "dialog .notice", new RegExp(`320 9A 0000 0042 Not recorded.*${serials[1]} Not recorded`));
  assert.equal(await page.getByLabel("Reason").inputValue(), "End of lot");
  await checkAccessible(page);
  await press(page, "Cancel");
  await shows(page, ".refusals", `${serials[1]}`);
  await shows(page, ".verdict", "A dialog was open");

  await type(page, serials[1]);
  await shows(page, ".verdict", `Packed ${serials[1]} 2 of 6`);
  await answer(page, "Close short", { Reason: "End of lot" });
  await type(page, serials[2]);
  await shows(page, ".verdict", `Packed ${serials[2]} 1 of 6`);
  await answer(page, "Close short", { Reason: "End of lot" });
  await scan(page, serials[3]);
  await shows(page, ".verdict", `Packed ${serials[3]} 1 of 6`);
});

test("a wrong barcode does not use up the defect or the measurements", async (t) => {
  const serials = await plant.modules(7);
  const { page, network } = await openBehindNetwork(t, `/station/wrong/assembly?measure=${PRODUCT}`);
  const fail = async () => {
    await page.keyboard.press("F2");
    await scan(page, "mura");
  };
  const measure = () => page.getByLabel("White luminance").fill("380");
  for (const [enter, cause] of [[fail, "Defect: mura"], [measure, "White luminance 380"]]) {
    const [seen, unseen] = serials.splice(0, 2);
    await enter();
    await scan(page, WRONG);
    await shows(page, ".verdict", /Refused.*kept for the next scan/);
    await scan(page, seen);
    await shows(page, ".verdict", `Failed ${seen} ${cause}`);
    await enter();
    await burst(page, [WRONG, WRONG, unseen]);
    await shows(page, ".verdict", `Failed ${unseen} ${cause}`);
  }

  await fail();
  await scan(page, WRONG);
  await shows(page, ".verdict", "Refused");
  await page.keyboard.press("Escape");
  await scan(page, serials[0]);
  await shows(page, ".verdict", `Passed ${serials[0]}`);

  // Nobody can tell whether a scan that comes much later in an outage is of the same module.
  network.mode = "down";
  await fail();
  await scan(page, WRONG);
  await page.clock.setSystemTime(Date.now() + 20_000);
  await burst(page, serials.slice(1));
  network.mode = "up";
  await shows(page, ".verdict", `Passed ${serials[2]}`);
  await shows(page, ".refusals", new RegExp(`${serials[1]} \\S+ The scan before it, ${WRONG}, was refused`));
});

test("a scanned defect is the defect, with digits or under a Korean input method", async (t) => {
  const serials = await plant.modules(3);
  const page = await open(t, "/station/defects/assembly", { refusals: true });
  await page.keyboard.press("F2");
  await shows(page, ".work-desk[data-state=failing] .verdict", "Next scan fails");
  await scan(page, "DF-100203");
  await shows(page, ".verdict", "Next scan fails DF-100203");
  await checkAccessible(page);
  await scan(page, serials[0]);
  await shows(page, ".verdict", `Failed ${serials[0]} Defect: DF-100203`);

  await page.keyboard.press("F2");
  const hangul = [..."MURA"].map((key, at) => ({ code: `Key${key}`, key: "ㅡㅕㄲㅁ"[at], text: "ㅡㅕㄲㅁ"[at], modifiers: 8 }));
  await fire(page, [...hangul, "Enter"]);
  await scan(page, serials[1]);
  await shows(page, ".verdict", `Failed ${serials[1]} Defect: MURA`);

  // On Windows the keys have no character, and the input method composes its text in the field.
  await page.keyboard.press("F2");
  const input = await page.context().newCDPSession(page);
  const timestamp = Date.now() / 1000;
  const process = (code) =>
    input.send("Input.dispatchKeyEvent", { type: "rawKeyDown", key: "Process", code, modifiers: 8, timestamp });
  for (const [at, { code }] of hangul.entries()) {
    await process(code);
    await input.send("Input.imeSetComposition", { text: "ㅡㅕㄲㅁ".slice(0, at + 1), selectionStart: at + 1, selectionEnd: at + 1 });
  }
  await process("Enter");
  await scan(page, serials[2]);
  await shows(page, ".verdict", `Failed ${serials[2]} Defect: MURA`);
});

test("a scan may end with EOT, with two keys, or with none", async (t) => {
  const serials = await plant.modules(4);
  const page = await open(t, "/station/ends/assembly");
  for (const [place, ending] of [["EOT"], ["EOT", "Enter"], ["Enter", "Enter"], []].entries()) {
    await fire(page, [...serials[place], ...ending]);
    await shows(page, ".verdict", `Passed ${serials[place]}`);
  }
  await shows(page, ".shift", "Passed 4 Failed 0 Refused 0");
});

test("a full box looks and sounds different, its own label is confirmed, and another box's is refused", async (t) => {
  const serials = await plant.modules(4, ROUTE);
  const page = await open(t, `/bench/labels/box/${PRODUCT}?capacity=2`, { refusals: true });
  const notes = await listen(page);
  await scan(page, serials[0]);
  await shows(page, ".work-desk[data-state=packed] .verdict", "1 of 2");
  assert.ok(!(await notes()).includes(880));
  await burst(page, serials.slice(1));
  await shows(page, ".work-desk[data-state=closed] .verdict", `Box full ${serials[3]}`);
  assert.ok((await notes()).includes(880));
  await checkAccessible(page);
  const boxes = async () => (await api("GET", "/containers?station=labels")).items.map(({ id }) => id);
  const [last, first] = await boxes();
  await scan(page, first);
  await shows(page, ".verdict", `Refused ${first} This is the label of ${first}. The one that was closed last is ${last}`);
  await scan(page, `[)>␞06␝3S${last}␝Q2␞`);
  await shows(page, ".verdict", `Label confirmed ${last}`);
  await shows(page, ".shift", "Packed 4 Refused 1");
  assert.deepEqual(await boxes(), [last, first]);
});

test("a scan in any field of a shipment adds the box, and a reload keeps the load", async (t) => {
  const boxes = await plant.boxes(4);
  const { page, network } = await openBehindNetwork(t, "/shipments/new");
  await page.getByLabel("Customer").fill("Acme");
  await scan(page, boxes[0]);
  await page.getByLabel("Order").fill("PO-1");
  await fire(page, [...boxes[1], "Enter", "Enter"]);
  await page.getByRole("button", { name: "Ship", exact: true }).focus();
  await burst(page, [boxes[2], boxes[2]]);
  await shows(page, ".load", new RegExp(`${boxes[2]} is already in this load.*3 modules`));
  await page.getByLabel("Order").focus();
  await type(page, "7");

  network.mode = "down";
  await scan(page, boxes[3]);
  await shows(page, ".load", `${boxes[3]} Waiting`);
  await press(page, "Ship");
  await shows(page, "main form", "Some scans are not checked yet");
  await checkAccessible(page);
  assert.deepEqual(network.writes.filter(({ url }) => url.endsWith("/shipments")), []);
  network.mode = "up";
  await page.reload();
  await shows(page, ".load", "4 modules");
  await press(page, "Ship");
  await shows(page, "main", "Boxes 4");
  const [{ customer, order }] = (await api("GET", "/shipments")).items;
  assert.deepEqual([customer, order], ["Acme", "PO-17"]);
  await visit(page, "/shipments/new");
  assert.equal(await page.locator(".load li").count(), 0);
  assert.equal(await page.getByLabel("Customer").inputValue(), "");
});

test("a scan sends no form on pages that are not made for a scanner, and a hand's Enter does", async (t) => {
  const page = await open(t, `/issue?product=${PRODUCT}`);
  await page.getByLabel("Quantity").fill("2");
  await scan(page, WRONG);
  await shows(page, ".toasts", `${WRONG} Not recorded`);
  await page.getByLabel("Reference").focus();
  await scan(page, "WO-77");
  assert.equal(await page.getByLabel("Quantity").inputValue(), "2");
  await page.getByLabel("Reference").focus();
  await pause(150);
  await type(page, "1");
  await eventually(async () => assert.equal((await api("GET", "/lots?reference=WO-771")).items.length, 1));
  assert.deepEqual((await api("GET", "/lots?reference=WO-77")).items.filter((lot) => lot.reference === "WO-77"), []);
});

test("a password that comes as fast as a scan is not shown, and waits for Enter", async (t) => {
  await api("POST", "/users", { name: "typist", role: "viewer", password: "a long password" });
  const page = await open(t, "/", { refusals: true });
  await press(page, "Sign out");
  await page.getByLabel("User name").focus();
  await fire(page, [..."typist", "Tab", ..."a long password", "Enter"]);
  await shows(page, "main .notice", /^That came as fast as a scan/);
  await checkAccessible(page);
  await pause(150);
  await page.keyboard.press("Enter");
  await shows(page, ".account", "typist");
});

test("a second scan replaces the first in a field for one label", async (t) => {
  const page = await open(t, "/materials/reels");
  for (const lot of ["CE881", "CE882"]) {
    await page.locator("h1").click();
    await scan(page, lot);
    assert.equal(await page.getByLabel("Label or lot").inputValue(), lot);
  }
});

test("a scan that is made while the page is on its way waits for it, also across a reload", async (t) => {
  const [serial] = await plant.modules(1);
  const page = await open(t, "/station/slow/assembly");
  // The first request is never answered. If it were let go, the page would take the scan before the reload.
  let requests = 0;
  await page.route("**/api/v1/products", (route) => requests++ && route.continue());
  await page.goto(`/station/slow/assembly?measure=${PRODUCT}`);
  await page.locator("main[aria-busy]").waitFor({ state: "attached" });
  await scan(page, serial);
  await shows(page, ".toasts", "1 scan is waiting for the page");
  await page.reload();
  await shows(page, ".shift", "Passed 1 Failed 0 Refused 0");
});

test("a name that is in use is replaced only after a question", async (t) => {
  await api("PUT", "/stations/taken", { line: "Line 1" });
  await api("PUT", "/printers/taken", { uri: "folder:taken", language: "zpl", dpi: 300 });
  const page = await open(t, "/");
  for (const [address, opener, values, route] of [
    ["/setup/stations", "Add station", { Name: "taken", Line: "Line 2" }, "/stations"],
    ["/setup/printers", "Add printer", { Name: "taken", Address: "folder:other" }, "/printers"],
  ]) {
    const stored = async () => (await api("GET", route)).items.map(({ line, uri }) => line ?? uri);
    const before = await stored();
    await visit(page, address);
    await press(page, opener);
    await submit(page, values, "Save");
    await page.getByRole("dialog", { name: /^Replace/ }).getByRole("button", { name: "Cancel" }).click();
    await shows(page, "[role=alert]", "is unchanged");
    assert.deepEqual(await stored(), before);
    await submit(page, {}, "Save");
    await press(page, "Replace");
    await eventually(async () => assert.notDeepEqual(await stored(), before));
  }
});

test("a scan that ends after the next page has come is for that page", async (t) => {
  const [serial] = await plant.modules(1, ROUTE);
  const page = await open(t, "/station/between/assembly");
  await page.evaluate(() => {
    // However long the next page takes, these keys are one scan.
    Object.defineProperty(KeyboardEvent.prototype, "timeStamp", { get: () => 0 });
    const later = setTimeout;
    window.setTimeout = (work, ms) => later(work, ms === 1200 ? 60_000 : ms);
  });
  await fire(page, [...serial]);
  await page.evaluate(async (address) => (await import("/core/router.js")).go(address), `/bench/between/box/${PRODUCT}`);
  await shows(page, ".container", "0 of 6");
  await fire(page, ["Enter"]);
  await shows(page, ".verdict", `Packed ${serial} 1 of 6`);
});
