// A quality engineer goes from a falling yield to its cause, and from there to the hold.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { before, test } from "node:test";
import {
  HANDHELD,
  STATION_PC,
  answer,
  checkAccessible,
  drawn,
  shows,
  submit,
  visit,
} from "./support/browser.js";
import { PRODUCT } from "./support/plant.js";
import { startSuite } from "./support/suite.js";

const { plant, open } = await startSuite();
const BAD_LOT = "BL<b>7</b>";
const MARCH = "days=dates&first=2026-03-02&last=2026-03-04";
let serials;

/** Of 40 modules, the first 10 have the bad backlight lot, are dim, and are tested at night. Eight of those have mura. */
before(async () => {
  ({ serials } = await plant.api("POST", "/lots", { product: PRODUCT, quantity: 40, date: "2026-03-01" }));
  async function build(code, place) {
    const bad = place < 10;
    const at = bad ? "2026-03-03T01:00:00" : `2026-03-0${2 + (place % 3)}T10:00:00`;
    const scan = (step, more) => plant.api("POST", "/scans", { code, step, at, ...more });
    await scan("assembly", {
      at: "2026-03-01T10:00:00",
      components: [{ part: "backlight", lot: bad ? BAD_LOT : "BL-8" }],
    });
    await scan("aging", { at: "2026-03-01T11:00:00" });
    const measurements = { white_luminance: (bad ? 410 : 450) + (place % 5) };
    await scan("final-inspection", {
      station: `FI-${place % 2}`,
      defect: place < 8 ? "mura" : undefined,
      measurements,
    });
  }
  await Promise.all(serials.map(build));
});

async function checkBothWidths(page) {
  for (const size of [HANDHELD, STATION_PC]) {
    await page.setViewportSize(size);
    await checkAccessible(page);
  }
}

const follow = (page, name) => page.getByRole("link", { name, exact: true }).first().click();

test("an admin sets the shifts, and a count of the night shift leads to its modules and their file", async (t) => {
  const page = await open(t, "/quality/reports/shifts");
  for (const [name, start, end] of [
    ["Day", "06:00", "22:00"],
    ["Night", "22:00", "06:00"],
  ]) {
    await page.getByRole("button", { name: "Add a shift" }).click();
    for (const [label, value] of Object.entries({ Name: name, Start: start, End: end }))
      await page.getByLabel(label, { exact: true }).last().fill(value);
  }
  await submit(page, {}, "Save");
  await shows(page, "main", "a day now starts at 06:00");
  await checkBothWidths(page);

  await follow(page, "Yield and output");
  await page.getByLabel("Period").selectOption("dates");
  await page.getByLabel("First day").waitFor();
  await drawn(page);
  await page.getByLabel("First day").fill("2026-03-02");
  await page.getByLabel("Last day").fill("2026-03-02");
  await page.getByLabel("Last day").press("Enter");
  await shows(page, ".bars", "Final inspection 8 of 20 failed 60.0%");
  await page.getByLabel("Yield by", { exact: true }).selectOption("shift");
  await shows(page, ".bars", /Day 0 of 10 failed.* Night 8 of 10 failed/);
  await checkBothWidths(page);

  await follow(page, "8 of 10 failed");
  await shows(page, "main", /failed a first attempt.* 8 modules.* Shift Night/);
  assert.deepEqual(await page.locator("tbody td:first-child").allInnerTexts(), serials.slice(0, 8));
  await checkBothWidths(page);
  const [download] = await Promise.all([page.waitForEvent("download"), follow(page, "Modules, CSV")]);
  assert.equal(
    readFileSync(await download.path(), "utf8")
      .trim()
      .split("\n").length,
    9,
  );
  await page.getByRole("button", { name: "Recall or hold" }).click();
  await shows(page, "main", "Hold 8 modules");
});

test("a defect and a pasted list lead to their cause, and the cause to a hold", async (t) => {
  const page = await open(t, `/quality/reports?${MARCH}`);
  await follow(page, "Find the cause of mura");
  await shows(
    page,
    "main",
    `Backlight lot ${BAD_LOT} Stands out With it 8 of 10 are bad 80.0% Without it 0 of 30 are bad`,
  );
  await checkBothWidths(page);

  await page.getByText("Start from a list of serials").click();
  await submit(
    page,
    { "List of serials": `Serial\n${[0, 13, 26, 39].map((place) => serials[place]).join("\n")}` },
    "Find the cause",
  );
  await shows(page, "main", "Nothing stands out");
  await checkAccessible(page);
  await submit(page, { "List of serials": serials.slice(2, 10).join("\n") }, "Find the cause");
  await follow(page, `Recall or hold: Backlight lot ${BAD_LOT}`);
  await answer(page, "Hold 10 modules", { Reason: "Mura" });
  assert.equal((await plant.api("GET", "/modules?held=true")).total, 10);
});

test("a measurement shows its charts and its capability for each component lot", async (t) => {
  const page = await open(t, `/quality/reports/measurements?${MARCH}`, { refusals: true });
  await shows(page, "main", /Values 40 .*Mean 442 cd\/m²/);
  await page.getByLabel("Split by").selectOption("component_lot");
  await shows(page, "main", `Backlight lot ${BAD_LOT} 10 0 412 1.49`);
  assert.ok((await page.getByRole("img", { name: "Control chart" }).locator(".alarm").count()) > 0);
  await page.getByText("Show the figures").first().click();
  await shows(page, "figure tbody", /410 to below 415 10 0/);
  await checkBothWidths(page);
  await follow(page, `Backlight lot ${BAD_LOT}`);
  await shows(page, "main", /Values 10 .*Mean 412 /);

  await visit(page, `/quality/reports?${MARCH}&station=FI-11`);
  await shows(page, ".notice", /"FI-11" is not set up.*nearest is "FI-1"/);
  await visit(page, "/quality/reports?lot=LT99999999");
  await shows(page, "[role=alert]", "LT99999999");
  assert.equal(await page.getByLabel("Lot", { exact: true }).inputValue(), "LT99999999");
});

test("the last 24 hours round a yield to the nearest, and lead to a search of 30 days", async (t) => {
  for (const [place, code] of (await plant.modules(3)).entries())
    await plant.api("POST", "/scans", { code, step: "assembly", defect: place ? undefined : "scratch" });
  const page = await open(t, "/quality/reports");
  await shows(page, ".bars", "1 of 3 failed 66.7%");
  await follow(page, "Find the cause of scratch");
  await shows(page, "main", "What was compared");
  assert.equal(await page.getByLabel("Period").inputValue(), "30");
});
