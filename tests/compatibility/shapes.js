// What a program can rely on in an answer, as a list of facts such as "items[step].data.result: string".
const HEADERS = [
  "Content-Disposition",
  "Idempotent-Replayed",
  "Set-Cookie",
  "WWW-Authenticate",
  "X-Request-Id",
];

/** Members whose values programs compare. Events and other items are told apart by their `kind`. */
const KEYWORDS = ["kind", "result", "place", "role", "type", "action", "bizStep", "disposition"];

/** Lists that may be empty in one run and not in the next. */
const PASSING = ["warnings", "reasons"];

function* jsonFacts(value, at, name) {
  yield at;
  if (value === null) return; // It may have a value in a later release.
  if (Array.isArray(value)) {
    yield `${at}: array`;
    if (!PASSING.includes(name)) for (const item of value) yield* jsonFacts(item, `${at}[${item?.kind ?? ""}]`);
  } else if (typeof value === "object") {
    for (const [member, inner] of Object.entries(value)) yield* jsonFacts(inner, `${at}.${member}`, member);
  } else {
    yield `${at}: ${KEYWORDS.includes(name) ? JSON.stringify(value) : typeof value}`;
  }
}

export const shapeOfJson = (json) => [...new Set(jsonFacts(json, ""))].filter(Boolean);

/** Columns keep their places, since a program may count them. */
export const shapeOfTable = (text) =>
  text
    .split(/\r?\n/)[0]
    .split(",")
    .map((header, index) => `column ${index + 1}: ${header}`);

export function shapeOfAnswer({ status, headers, type, text, json }) {
  return [
    `status ${status}`,
    ...(type ? [`type ${type}`] : []),
    ...HEADERS.filter((name) => headers.has(name)).map((name) => `header ${name}`),
    ...(status >= 400 ? [`code ${json?.code}`] : []),
    ...(json ? shapeOfJson(json) : []),
    ...(type === "text/csv" ? shapeOfTable(text) : []),
    ...(type === "text/plain" ? (text.match(/(?<=^# )TYPE .*/gm) ?? []) : []),
  ];
}

/** Leaves out "a.b" where "a.b: string" or "a.b.c" already says that the member exists. */
export const shortened = (facts) =>
  facts.filter(
    (fact) => !facts.some((other) => other.startsWith(`${fact}: `) || other.startsWith(`${fact}.`)),
  );

export function* shapeDifferences(released, today) {
  for (const [step, facts] of Object.entries(released)) {
    const now = new Set(today[step]);
    if (!now.size) yield `${step}: is no longer in the scenario`;
    else for (const fact of facts) if (!now.has(fact) && !PASSING.some((name) => fact.includes(`.${name}[]`))) yield `${step}: lacks ${fact}`;
  }
}
