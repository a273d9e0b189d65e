// CTest runs this after any other suites, on what their servers have recorded.
import assert from "node:assert/strict";
import { createReadStream, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { readDocument } from "./document.js";
import { openJudge } from "./judge.js";

const folder = process.env.CONTRACT_RECORDS;

/** A server that was killed may have left half a line at the end. */
async function* wholeLines(file) {
  let rest = "";
  for await (const text of createReadStream(file, { encoding: "utf8", highWaterMark: 1 << 22 })) {
    const lines = (rest + text).split("\n");
    rest = lines.pop();
    yield* lines;
  }
}

test("all that the servers said is described in openapi.json", async (t) => {
  const { take, faults, reached } = openJudge(readDocument());
  let count = 0;
  for (const file of readdirSync(folder).filter((name) => !name.endsWith(".json")))
    for await (const line of wholeLines(join(folder, file))) {
      take(line, file.replace(/-\w+$/, ""));
      count++;
    }
  writeFileSync(join(folder, "reached.json"), JSON.stringify([...reached]));
  t.diagnostic(`${count} records`);
  assert.ok(!faults.size, [...faults].map(([fault, instance]) => `\n${fault}: ${instance}`).join(""));
});
