// An operation that no suite calls would escape answers.test.js.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { operationsOf, readDocument } from "./document.js";

test("every operation has succeeded in some suite, and a webhook was sent", () => {
  const file = join(process.env.CONTRACT_RECORDS, "reached.json");
  const reached = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : [];
  const missed = [...operationsOf(readDocument()).keys(), "webhook"].filter((name) => !reached.includes(name));
  assert.ok(!missed.length, `This test needs a run of all suites. No suite has reached:\n${missed.join("\n")}`);
});
