// The records of the releases, which scripts/record-release writes.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CORRECTIONS } from "./corrections.js";

export const FIXTURES = fileURLToPath(new URL("../fixtures", import.meta.url));
const SHOWN = 40;

export const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

export function releases() {
  const versions = readdirSync(join(FIXTURES, "releases"));
  assert.ok(versions.length, "no release is on record");
  return versions.map((version) => {
    const path = (name) => join(FIXTURES, "releases", version, name);
    return { version, path, read: (name) => readJson(path(name)) };
  });
}

/** Fails with the differences that are not corrections. */
export function assertKept(differences) {
  const breaks = [...differences].filter((text) => !CORRECTIONS.some(({ pattern }) => pattern.test(text)));
  if (breaks.length)
    assert.fail(
      `Differences from the release: ${breaks.length}. See docs/development/compatibility.md.\n` +
        breaks.slice(0, SHOWN).join("\n"),
    );
}
