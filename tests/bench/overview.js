// The overview and the search, on the stored plant.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { api, seconds, sql } from "./plant.js";
import { BAD_COMPONENT, ROUTE, sampleCodes } from "./stock.js";

const CATCH_UP_S = 300;

/** The median of five calls, whose every answer goes through `check`. */
async function timed(work, path, check) {
  const times = [];
  for (let turn = 0; turn < 5; turn++) {
    let answer;
    times.push(await seconds(async () => (answer = await api("GET", path))));
    check(answer);
  }
  return { work, figure: times.sort((a, b) => a - b)[2], unit: "s", must: ["<", 0.2] };
}

/** The stock was stored far faster than a line works, so the server's worker needs a moment to reach its end. */
export async function awaitTallies() {
  const behind = `select tally_reach() < (select max(id) from event) or tally_reach() - attempts_reach() >= attempt_blocks_size()
    or exists (select from batches_without_blocks())`;
  for (let waited = 0; (await sql(behind)) === "t"; waited++) {
    assert(waited < CATCH_UP_S, "the tallies do not catch up");
    await sleep(1000);
  }
}

export async function overview() {
  await awaitTallies();
  // A lot that is being worked on, which the overview has to count afresh.
  const { serials } = await api("POST", "/lots", { product: "stock", quantity: 5000, reference: "WO-BENCH-7" });
  for (const code of serials.slice(0, 100)) await api("POST", "/scans", { code, step: ROUTE[0] });
  const [serial] = await sampleCodes("module", 1, 0);
  const { serial: first } = await api("GET", `/trace/${serial}`);
  const count = async (text) => Number(await sql(`select count(*) from ${text}`));
  const waiting = await count("module where box_id is null and steps_tried > 0 and not (failed or scrapped)");
  const finishedOn = (since) => count(`event where data ? 'finished' and happened_at >= '${since}'`);
  const { since } = (await api("GET", "/overview")).today;
  const finished = await finishedOn(since);
  const search = (what, q, check) => timed(`Search for ${what}`, `/search?q=${encodeURIComponent(q)}`, ({ items }) => check(items));
  const finds = (kind, matched) => (items) => assert(items.some((item) => item.kind === kind && item.matched === matched));
  return [
    await timed("Overview", "/overview", ({ today, in_progress }) => {
      assert.equal(in_progress, waiting);
      assert.equal(today.finished, today.since === since ? finished : 0);
    }),
    await search("part of a serial", first.slice(2), finds("module", first)),
    await search("the last four digits", "0042", (items) =>
      assert(items.filter((item) => item.kind === "module" && item.matched.endsWith("0042")).length === 20),
    ),
    await search("digits that no serial has", "9999", (items) => assert.deepEqual(items, [])),
    await search("a work order", "bench 7", finds("lot", "WO-BENCH-7")),
    await search("a customer", "stomer 3", finds("customer", "Customer 3")),
    await search("a component lot", "bad-1", finds("component_lot", BAD_COMPONENT)),
  ];
}
