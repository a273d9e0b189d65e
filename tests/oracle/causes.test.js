// The search for a cause must compare the right modules, and name only what came before a failure.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { assertClose, hour, reportsOf, startPlantWithSql } from "./analysis.js";

const plant = await startPlantWithSql();
after(() => plant.stop());
const { api } = plant;
const { ask, reportBothWays: report, behind, define, issue, each, operators, lotmark, refusal } = reportsOf(plant);
const tokens = await operators(["kim", "lee", "fixer"]);

const BUILD = ["assembly", "test", "packing"];
const findings = ({ items }) =>
  items.filter(({ finding }) => finding).map(({ key, finding }) => `${finding} ${key}`);

/** Issues modules and takes each through assembly and test, as `plan` says for its place. */
async function build(product, count, plan, more) {
  await define(product, BUILD, more);
  const { serials } = await issue(product, count);
  await each(serials, async (code, place) => {
    const { assembly = {}, test: tested = {}, then } = plan(place, code);
    await api("POST", "/scans", { code, step: "assembly", at: hour(8), ...assembly });
    const answer = tested && (await api("POST", "/scans", { code, step: "test", at: hour(9), ...tested }));
    await then?.(answer);
  });
  return serials;
}

test("what follows from a failure is never its cause", async () => {
  const backlight = (lot) => [{ part: "backlight", lot }];
  const serials = await build("repaired", 80, (place, code) => ({
    assembly: { components: backlight(place < 20 ? "BAD" : "GOOD"), station: "A1" },
    // Twenty have not been tested yet, and so are not good.
    test:
      place >= 60
        ? null
        : { defect: place < 15 ? "mura" : undefined, components: [{ part: "film", lot: `F${place % 2}` }] },
    async then(answer) {
      if (place >= 60) return;
      if (place === 59) await api("POST", "/corrections", { event: answer.event, reason: "Wrong module" });
      if (place < 15) {
        const components = [{ part: "film", lot: `F${place % 2}` }];
        await api(
          "POST",
          "/repairs",
          { code, action: "New backlight", components: backlight("SPARE"), station: "R1", at: hour(40) },
          tokens.fixer,
        );
        await api(
          "POST",
          "/scans",
          {
            code,
            step: "test",
            station: "R1",
            at: hour(41),
            components,
            defect: place < 4 ? "dust" : undefined,
          },
          tokens.fixer,
        );
        if (place < 4) return;
        await api(
          "POST",
          "/scans",
          { code, step: "packing", station: "R2", at: hour(42), components: [{ part: "bag", lot: "LATE" }] },
          tokens.fixer,
        );
      }
    },
  }));
  const asked = { product: "repaired", defect: "MURA" };
  const answer = await report("commonality", asked);
  assertClose(answer, {
    verdict: "found",
    basis: "tested",
    step: "test",
    failed: 15,
    total: 59,
    factor_count: 4,
  });
  assert.deepEqual(
    answer.items.map(({ value, failed }) => `${value} ${failed}`),
    ["BAD 15", "F0 8", "F1 7", "GOOD 0"],
  );
  assert.deepEqual(
    await behind("commonality.total", { ...asked, group: answer.items[0].key }),
    serials.slice(0, 20).sort(),
  );
  assert.deepEqual(
    await behind("commonality.other_total", { ...asked, group: answer.items[0].key }),
    serials.slice(20, 59).sort(),
  );
  assert.deepEqual(await behind("commonality.failed", asked), serials.slice(0, 15).sort());
  const recall = await (await ask("/recall", answer.items[0].match)).json();
  assert.deepEqual([recall.module_count, recall.removed_count], [5, 15]);
  assert.deepEqual(findings(await report("commonality", { serial: serials.slice(0, 15) })), [
    "cause component_lot/backlight/BAD",
  ]);
  assert.match(
    lotmark("report", "commonality", "--product", "repaired"),
    /^The backlight lot BAD stands out: 15 of 20 are bad \(75%\), against 0%[^]*\ncomponent_lot +backlight +BAD +15 /,
  );
  assertClose(await report("commonality", { ...asked, defect: "dust" }), {
    verdict: "nothing",
    basis: "retested",
    failed: 4,
    total: 15,
  });
  assertClose(await report("commonality", { product: "repaired", serial: "NOSUCH1234" }), {
    verdict: "no_failures",
    total: 0,
  });
  assert.match(
    (await report("commonality", { ...asked, defect: "murra" })).warnings[0],
    /never recorded.*"mura"/,
  );
});

test("the order of a module's history decides what came before its test, whatever the clocks say", async () => {
  const backlight = (lot) => [{ part: "backlight", lot }];
  // The tester gives only the day, or its clock is behind that of assembly, or ahead of that of the repair bench.
  for (const [product, at] of Object.entries({ dated: hour(0), slow: hour(7.9), fast: hour(11) })) {
    await build(product, 20, (place, code) => ({
      assembly: { components: backlight(place < 8 ? "BAD" : "GOOD"), station: `A${place % 2}` },
      test: { at, defect: place < 7 ? "mura" : undefined, measurements: { gain: place } },
      then: () =>
        place < 7 &&
        api("POST", "/repairs", { code, action: "Replaced", components: backlight("SPARE"), at: hour(10) }),
    }));
    const answer = await report("commonality", { product });
    assert.deepEqual([findings(answer), answer.factor_count], [["cause component_lot/backlight/BAD"], 4], product);
    const { items } = await report("measurements", { product, name: "gain", by: "component_lot" });
    assert.deepEqual(items.map(({ name, count }) => `${name} ${count}`), ["BAD 8", "GOOD 12"]);
  }
});

test("a period does not make recent work the cause of what is found outside a first attempt", async () => {
  // In each half, every second module has a scratch, and the others fail their test. Half of those fail again.
  await build("steady", 48, (place, code) => {
    const at = (hours) => hour(hours + (place < 24 ? 0 : 240));
    const fail = (step, defect, hours) => api("POST", "/scans", { code, step, defect, at: at(hours) });
    return {
      assembly: { at: at(8), components: [{ part: "film", lot: place < 24 ? "OLD" : "NEW" }] },
      test: { at: at(9), defect: place % 2 ? "dark" : undefined },
      async then() {
        if (place % 2 === 0) return fail("test", "scratch", 10);
        await api("POST", "/repairs", { code, action: "Cleaned", at: at(10) });
        await fail("test", place % 4 === 1 ? "dust" : undefined, 11);
      },
    };
  });
  const recent = { product: "steady", since: hour(200) };
  const scratches = await report("commonality", { ...recent, defect: "scratch" });
  assertClose(scratches, { verdict: "nothing", basis: "reached", failed: 24, total: 48 });
  assert.match(scratches.warnings[0], /outside the chosen period/);
  assertClose(await report("commonality", { ...recent, defect: "dust" }), { basis: "retested", failed: 6, total: 24, warnings: [] });
});

test("factors that overlap are tied or explained, and two causes are both found", async () => {
  await build("tangled", 160, (place) => ({
    assembly: {
      station: place < 40 ? "A1" : "A2",
      components: [
        { part: "ic", lot: place < 20 ? "1TX" : place < 40 ? "x" : "Y" },
        { part: "glue", lot: place < 80 ? "G1" : "G2" },
      ],
    },
    test: { defect: place < 36 || place >= 145 ? "open" : undefined, station: place >= 145 ? "T9" : "T1" },
  }));
  const answer = await report("commonality", { product: "tangled" });
  assert.deepEqual(findings(answer), [
    "cause component_lot/ic/x",
    "tied station/assembly/A1",
    "cause station/test/T9",
    "follows component_lot/glue/G1",
  ]);
  assert.match(answer.summary, /cannot be told apart from the station A1 at assembly/);
  for (const { match, total } of answer.items)
    assert.equal((await (await ask("/recall", match)).json()).module_count, total);
});

test("only measured modules are good, and each step is examined by itself", async () => {
  const inspection = { limits: { contrast: { min: 900 }, white_y: { max: 1 } } };
  await build(
    "sampled",
    30,
    (place) => ({
      assembly: place === 29 ? { measurements: { contrast: 1 } } : {},
      test:
        place === 29
          ? null
          : place < 10
            ? {
                measurements: { contrast: place < 3 ? 800 : 900 },
                defect: place === 0 ? "dark" : undefined,
                station: `T${place % 2}`,
              }
            : {},
    }),
    { inspection },
  );
  const asked = { product: "sampled", defect: "contrast" };
  assertClose(await report("commonality", asked), {
    verdict: "nothing",
    basis: "measured",
    failed: 3,
    total: 10,
    elsewhere: [{ step: "assembly", count: 1 }],
  });
  assertClose(await report("commonality", { ...asked, step: "assembly" }), {
    verdict: "no_comparison",
    failed: 1,
    total: 1,
  });
  assertClose(await report("commonality", { ...asked, until: hour(0) }), {
    verdict: "no_failures",
    total: 0,
    items: [],
  });
  const contrast = { product: "sampled", name: "Contrast", step: "test" };
  assertClose(await report("measurements", contrast), {
    count: 10,
    mean: 870,
    out_of_limits: 3,
    cp: null,
    min: 900,
    max: null,
  });
  assert.equal(
    (await behind("measurements.within_limits", { ...contrast, value_from: 900, value_below: 920 })).length,
    7,
  );
  assertClose(await report("measurements", { ...contrast, name: "white_y" }), {
    count: 0,
    mean: null,
    cpk: null,
    histogram: [],
    chart: { points: [] },
  });
  assertClose(await report("measurements", { ...contrast, step: "assembly" }), {
    count: 1,
    mean: 1,
    stdev: null,
    ppk: null,
  });
  assert.match(
    (await report("measurements", { ...contrast, step: null })).warnings[0],
    /several steps: assembly, test/,
  );
  assert.match(
    await refusal("measurements", { ...contrast, name: "hue" }),
    /422 unknown_measurement: .*contrast, white_y/,
  );
  assert.match(
    lotmark("report", "measurements", "contrast", "--product", "sampled", "--by", "station"),
    /Out of limits +4\n[^]*T0 +5 +2 +860/,
  );
  assert.match(
    lotmark("report", "measurements", "contrast", "--product", "sampled", "--format", "plain-csv"),
    /,assembly,,admin,contrast,1,\r?\n/,
  );
});

test("returns are compared with what was shipped, as it left, down to the parts of its panels", async () => {
  await define("panel", []);
  const panels = [await issue("panel", 10), await issue("panel", 40)];
  for (const [place, { lot }] of panels.entries())
    await api("POST", "/components", { code: lot, components: [{ part: "driver", lot: `D${place}` }] });
  const inside = panels.flatMap(({ serials }) => serials);
  const serials = await build("set", 50, (place, code) => ({
    assembly: { components: [{ part: "panel", serial: inside[place] }] },
    then: () => api("POST", "/scans", { code, step: "packing", at: hour(10) }),
  }));
  const box = await api("POST", "/containers", {
    kind: "box",
    product: "set",
    capacity: 40,
    code: serials[0],
  });
  for (const code of serials.slice(1, 40)) await api("POST", `/containers/${box.id}/items`, { code });
  await api("POST", "/shipments", { customer: "Acme", containers: [box.id] });
  const returned = serials.slice(0, 8);
  for (const code of returned) {
    await api("POST", "/returns", { code, reason: "Flickers", defect: "flicker" });
    await api("POST", "/repairs", {
      code,
      action: "New cable",
      components: [{ part: "cable", lot: "SPARE" }],
    });
  }
  const answer = await report("commonality", { serial: [...returned, serials[45], "NOSUCH1234"] });
  assertClose(answer, {
    product: "set",
    basis: "shipped",
    verdict: "tied",
    failed: 8,
    total: 40,
    factor_count: 4,
  });
  assert.deepEqual(findings(answer), [
    "cause component_lot/driver/D0",
    `tied component_lot/panel/${panels[0].lot}`,
  ]);
  assert.match(answer.warnings.join(" "), new RegExp(`NOSUCH1234.*never shipped.*${serials[45]}`));
  assert.deepEqual((await report("commonality", { product: "set", defect: "flicker" })).items, answer.items);
  assertClose(await report("commonality", { serial: inside.slice(0, 8) }), {
    basis: "shipped",
    total: 40,
    verdict: "tied",
  });
  for (const serial of [returned, inside.slice(0, 8)]) {
    const { total } = await report("commonality", { serial, step: "packing" });
    assert.equal(total ?? 0, serial === returned ? 40 : 0, "only the sets were scanned there");
  }
  assert.match(await refusal("commonality", { serial: returned, defect: "flicker" }), /422 .*only one/);
  assert.match(await refusal("commonality", {}), /422 .*product is missing/);
});

test("a scan at the very start of a working day counts for that day", async () => {
  const shifts = [{ name: "Night", start: "22:00", end: "06:10" }];
  await api("PUT", "/settings/shifts", { shifts });
  const times = ["03T06:10:00", "02T12:00:00", "03T06:09:59", "06T06:10:00", "03T23:00:00"];
  await build("overnight", 40, (place) => ({
    assembly: { at: `2026-03-${times[place % 5]}+09:00` },
    test: { at: hour(200), defect: place % 5 === 0 ? "mura" : undefined },
  }));
  const { items } = await report("commonality", { product: "overnight" });
  await api("PUT", "/settings/shifts", { shifts: [] });
  assert.deepEqual(items.map(({ key, failed, total }) => `${key} ${failed} of ${total}`).sort(), [
    "day/assembly/2026-03-02 0 of 16",
    "day/assembly/2026-03-03 8 of 16",
    "day/assembly/2026-03-06 0 of 8",
  ]);
});
