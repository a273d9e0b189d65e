// docs/reference/errors.md has exactly the codes that the source has.
import assert from "node:assert/strict";
import { test } from "node:test";
import { found, problemsInSource } from "./codes.js";
import { allPages } from "./markdown.js";

const PAGE = "docs/reference/errors.md";
const { statuses, unclear } = problemsInSource();
const listed = (file, pattern) => found(file, pattern).map(([, ...parts]) => parts.join(" "));

function assertSame(onPage, inSource) {
  assert.ok(inSource.length);
  const lacking = inSource.filter((each) => !onPage.includes(each));
  const surplus = onPage.filter((each, place) => !inSource.includes(each) || onPage.indexOf(each) !== place);
  assert.deepEqual({ lacking, surplus }, { lacking: [], surplus: [] });
}

test("each problem has a row with its statuses, its meaning and what to do", () =>
  assertSame(
    listed(PAGE, /^\| `(\w+)` \| ([\d, ]+) \| [^|]+\. \| [^|]+\. \|$/gm),
    Object.entries(statuses).map(([code, list]) => `${code} ${list.join(", ")}`),
  ));

test("no call makes a problem whose code codes.js cannot find", () => assert.deepEqual(unclear, []));

test("each HTTP status is explained", () =>
  assertSame(
    listed(PAGE, /^\| (\d{3}[\d, ]*) \|/gm).flatMap((row) => row.split(", ")),
    [...new Set(Object.values(statuses).flat().map(String))],
  ));

test("each reason of a printer has a row", () =>
  assertSame(listed(PAGE, /^\| `(\w+)` \| [^|]+\. \| [^|]+\. \|$/gm), [
    ...listed("printers/status/status.c", /\{REASON_\w+, "(\w+)"/g),
    ...listed("schemas/sql/functions/printing/printer.sql", /'reasons', '\["(\w+)"\]'/g),
  ]));

test("each error of the barcode library has a row", () =>
  assertSame(listed(PAGE, /^\| `(LM_\w+)` \| \[`(\w+)`/gm), listed("barcode/error.c", /\[(LM_\w+)\] = "(\w+)"/g)));

test("each exit status has a row", () =>
  assertSame(listed(PAGE, /^\| (\d) \|/gm), listed("server/cli/command.h", /EXIT_\w+ = (\d+)/g)));

test("a refusal that another page names exists, with that status", () => {
  const named = allPages().flatMap((page) => found(page, /(?:\b([45]\d\d)|refused with|has the code)\s`([a-z_]+)`/g));
  assert.ok(named.length);
  const wrong = named.filter(([, status, code]) => !statuses[code]?.some((each) => !status || each === Number(status)));
  assert.deepEqual(
    wrong.map(([text]) => text),
    [],
  );
});
