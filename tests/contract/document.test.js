// What openapi.json must say, and that the judge finds what it does not say. No server is needed.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { EVENT, follow, kindsOf, operationsOf, readDocument, schemasFrom, sentBodies } from "./document.js";
import { openJudge, validator } from "./judge.js";
import { readFunctions, writtenKinds } from "./written-kinds.js";

const document = readDocument();
const sent = [...schemasFrom(document, sentBodies(document))];
const values = sent.filter(({ role }) => role !== "part");
const members = sent.filter(({ role }) => role === "member");

const plainAddress = ({ address }) => decodeURIComponent(address).replaceAll("~1", "/");
const assertNone = (found) => assert.deepEqual(found.map(plainAddress), []);

/** Whether a schema, or one that it refers to, passes the check. */
const has = (schema, check) => Boolean(check(schema) || (schema.$ref && has(follow(document, schema.$ref), check)));

/** An object's members have their own examples. */
const hasExample = (schema) =>
  has(schema, ({ examples, properties, allOf, anyOf, items, additionalProperties, patternProperties = {} }) => {
    const inner = items ?? additionalProperties ?? Object.values(patternProperties)[0] ?? anyOf?.[0];
    return examples?.length || properties || allOf || (inner && hasExample(inner));
  });

test("every operation describes its answer and its problems", () => {
  const lacking = [...operationsOf(document)].filter(([, address]) => {
    const { default: problem, ...others } = follow(document, address).responses;
    const bodies = Object.values(others).flatMap((response) =>
      Object.entries((response.$ref ? follow(document, response.$ref) : response).content ?? {}),
    );
    return !problem || !bodies.length || bodies.some(([type, { schema }]) => type.endsWith("json") && !schema);
  });
  assert.deepEqual(lacking, []);
});

test("every value has a type, and every list and object says what it holds", () => {
  assertNone(values.filter(({ schema }) => !has(schema, ({ type, anyOf }) => type ?? anyOf)));
  assertNone(sent.filter(({ schema }) => schema.type?.includes("array") && !schema.items));
  const holds = (schema) => schema.properties ?? schema.allOf ?? schema.additionalProperties ?? schema.patternProperties;
  assertNone(sent.filter(({ schema }) => schema.type?.includes("object") && !holds(schema)));
});

test("only the known objects may hold anything", () => {
  assert.deepEqual(sent.filter(({ schema }) => schema.additionalProperties === true).map(plainAddress).sort(), [
    "#/components/schemas/Event/properties/data", // Its kind describes it.
    "#/components/schemas/SampleData",
    "#/paths//openapi.json/get/responses/200/content/application/json/schema",
  ]);
});

test("every member has a description and an example", (t) => {
  t.diagnostic(`${members.length} members`);
  assertNone(members.filter(({ schema }) => !has(schema, ({ description }) => description)));
  assertNone(members.filter(({ schema }) => !hasExample(schema)));
});

test("every example fits its schema", () => {
  const faultsOf = validator(document);
  assertNone(sent.filter(({ address, schema }) => schema.examples?.some((value) => faultsOf(address, value).length)));
});

test("no answer is said to have all the members that it will ever have", () => {
  assertNone(sent.filter(({ schema }) => [schema.additionalProperties, schema.unevaluatedProperties].includes(false)));
});

test("the kinds of event that the functions write are those with a described data, and the manual lists them", () => {
  const kinds = kindsOf(follow(document, EVENT)).sort();
  assert.deepEqual(kinds, writtenKinds(readFunctions()));
  const manual = readFileSync("docs/reference/events.md", "utf8");
  assert.deepEqual(kinds.filter((kind) => !manual.includes(`\`${kind}\``)), []);
});

test("a new kind of event is found in the functions", () => {
  const kindsWith = (sql) => writtenKinds(readFunctions() + sql);
  assert.ok(kindsWith("perform run_event(f(r, 1), case a when 'b' then 'new' end, '', '{}', at);").includes("new"));
  assert.ok(kindsWith("insert into event (actor, kind, data) select 'a, b', 'new', '{}';").includes("new"));
  assert.throws(() => kindsWith("perform setup_event(name || '_set', '');"), /which kinds of event/);
});

test("the judge finds what is not described", () => {
  const at = "2026-03-15T08:30:00+09:00";
  const head = { id: 1, summary: "", at, recorded_at: at, actor: "kim", station: null, serial: null, withdrawn_by: null };
  const event = { ...head, kind: "step", data: { step: "aging", judged: [{ name: "gap", ok: true, unit: "mm" }] } };
  const problem = { type: "about:blank", title: "Conflict", status: 409, code: "held", detail: "", hold: "HD1" };
  const records = [
    ["answer GET /settings/site 200 application/json", { prefix: "TN" }],
    ["answer POST /scans 409 application/problem+json", problem],
    ["events", [event]],
    ["webhook", { webhook: "erp", next: "1", events: [{ ...event, serials: null, lots: [] }] }],
  ];
  function faults(change, more = []) {
    const changed = structuredClone(document);
    change(changed.components.schemas);
    const judge = openJudge(changed);
    for (const [what, body] of [...records, ...more]) judge.take(`${what}\t${JSON.stringify(body)}`, "this test");
    return [...judge.faults.keys()];
  }

  const strangers = [
    ["answer GET /settings/site 200 application/json", { prefix: 7 }],
    ["answer GET /settings/site 201 application/json", { prefix: "TN" }],
    ["answer GET /settings/site 200 text/csv", ""],
    ["events", [{ ...event, kind: "scrapped", data: { step: "aging" } }, { ...event, kind: "new", data: { step: "aging" } }]],
  ];
  assert.deepEqual(faults(() => {}, strangers), [
    "GET /settings/site 200: .prefix must be string,null",
    "GET /settings/site: the answer 201 of type application/json is not described",
    "GET /settings/site: the answer 200 of type text/csv is not described",
    "event scrapped: .data.step is not described",
    "event new: .data.step is not described",
  ]);
  const withoutMembers = faults(({ Site, Problem, Judged }) => {
    delete Site.properties.prefix;
    delete Problem.properties.hold;
    delete Judged.items.properties.unit;
  });
  assert.deepEqual(withoutMembers, [
    "GET /settings/site 200: .prefix is not described",
    "POST /scans 409: .hold is not described",
    "event step: .data.judged[].unit is not described",
    "webhook: .events[].data.judged[].unit is not described",
  ]);
});
