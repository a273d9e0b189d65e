// Compares two OpenAPI documents: today's must take all that the release took, and give all that it gave.
const METHODS = ["get", "put", "post", "patch", "delete"];
const LOWER_LIMITS = ["minimum", "minLength", "minItems", "minProperties"];
const UPPER_LIMITS = ["maximum", "maxLength", "maxItems", "maxProperties"];
const DEFAULT_MAX_LENGTH = 500; // The server's, for a text whose schema gives none.
const WIDER_FORMATS = [
  "date to date-or-time",
  "date-time to date-or-time",
  // These take any one line of text, and a supplier's label too.
  ...["component", "component-lot", "component-serial"].map((format) => `undefined to ${format}`),
];

// Whether one pattern takes all that another takes is hard to prove, so both are tried on these.
const SIGNS = [...Array(128).keys()].map((code) => String.fromCharCode(code)).concat("é", "조", "液");
const SAMPLES = [
  ...SIGNS.flatMap((sign) => [sign, `a${sign}`, `${sign}a`, `a${sign}a`, `1${sign}1`]),
  ...[...Array(300).keys()].flatMap((length) => ["a", "A", "1"].map((sign) => sign.repeat(length))),
  ...["2024-03-15", "2024-03-15T08:00:00", "2024-03-15T08:00:00.5+09:00", "2024-03-15 08:00", "now"],
  ...["http://erp.example.com/in", "https://erp.example.com:8443/in?a=b", "plant.example.com", "issued,step"],
];

/** Writes a schema that is made of others as one. What it has only for some kinds also goes into `byKind`. */
function flatten(schema) {
  if (schema["x-closed"]) schema.additionalProperties = false;
  if (schema.anyOf?.length === 2 && schema.anyOf[1].type === "null")
    Object.assign(schema, schema.anyOf[0], { type: [schema.anyOf[0].type, "null"], anyOf: undefined });
  for (const part of schema.allOf ?? []) {
    schema.properties = { ...(part.then ?? part).properties, ...schema.properties };
    schema.required = [...(part.required ?? []), ...(schema.required ?? [])];
    schema.byKind = { ...part.byKind, ...schema.byKind };
    for (const kind of part.if?.properties.kind.enum ?? []) schema.byKind[kind] = part.then;
  }
}

/** The document with each $ref replaced by what it names. */
function resolved(document) {
  const copy = structuredClone(document);
  const follow = (node) =>
    node?.$ref
      ? follow(
          node.$ref
            .split("/")
            .slice(1)
            .reduce((parent, name) => parent[name], copy),
        )
      : node;
  const seen = new Set();
  const visit = (node) => {
    if (typeof node !== "object" || !node || seen.has(node)) return;
    seen.add(node);
    for (const name of Object.keys(node)) visit((node[name] = follow(node[name])));
    flatten(node);
  };
  visit(copy);
  return copy;
}

/** By "GET /lots/{}": a program does not see the names of path parameters. */
export function operationsOf(document) {
  return new Map(
    Object.entries(resolved(document).paths).flatMap(([path, item]) =>
      METHODS.filter((method) => item[method]).map((method) => [
        `${method.toUpperCase()} ${path.replace(/\{[^}]*\}/g, "{}")}`,
        { ...item[method], root: (item.servers ?? document.servers)[0].url },
      ]),
    ),
  );
}

const typesOf = (schema) => (schema.type ? [schema.type].flat() : undefined);

/** The types of `narrow` that `wide` does not cover. */
function typesBeyond(narrow, wide) {
  const covered = typesOf(wide);
  const isCovered = (type) => covered.includes(type) || (type === "integer" && covered.includes("number"));
  return covered ? (typesOf(narrow) ?? ["any type"]).filter((type) => !isCovered(type)) : [];
}

function* lostValues(old, now, at) {
  for (const value of now.enum ? (old.enum ?? []) : [])
    if (!now.enum.includes(value)) yield `${at}: the value ${value} is gone`;
}

function* inner(compare, old, now, at) {
  for (const group of ["properties", "patternProperties", "byKind"])
    for (const [name, member] of Object.entries(old[group] ?? {}))
      if (now[group]?.[name]) yield* compare(member, now[group][name], `${at}.${name}`);
      else yield `${at}.${name}: is gone`;
  for (const [name, mark] of [
    ["items", "[]"],
    ["additionalProperties", ".*"],
  ])
    if (typeof old[name] === "object" && typeof now[name] === "object")
      yield* compare(old[name], now[name], at + mark);
}

const most = (schema, name) =>
  schema[name] ?? (name === "maxLength" && typesOf(schema)?.includes("string") ? DEFAULT_MAX_LENGTH : Infinity);

function* narrowedLimits(old, now, at) {
  for (const name of LOWER_LIMITS)
    if (now[name] > (old[name] ?? (name === "minimum" ? -Infinity : 0)))
      yield `${at}: ${name} rose to ${now[name]}`;
  for (const name of UPPER_LIMITS)
    if (most(now, name) < most(old, name)) yield `${at}: ${name} fell to ${most(now, name)}`;
  if (now.format !== old.format && !WIDER_FORMATS.includes(`${old.format} to ${now.format}`))
    yield `${at}: the format was ${old.format}, and is ${now.format}`;
  if (now.uniqueItems && !old.uniqueItems) yield `${at}: items must now be unique`;
  if (now.enum && !old.enum) yield `${at}: now takes only listed values`;
  if (now.pattern && now.pattern !== old.pattern) {
    const [before, after] = [old, now].map(({ pattern }) => new RegExp(pattern ?? ""));
    const fits = ({ length }) => length >= (old.minLength ?? 0) && length <= (old.maxLength ?? Infinity);
    const lost = (old.enum ?? SAMPLES).find((text) => fits(text) && before.test(text) && !after.test(text));
    if (lost !== undefined) yield `${at}: the pattern now refuses ${JSON.stringify(lost)}`;
  }
}

function* narrowed(old, now, at) {
  const choices = now.oneOf ?? now.anyOf;
  if (choices) {
    for (const before of old.oneOf ?? old.anyOf ?? [old]) {
      const outcomes = choices.map((choice) => [...narrowed(before, choice, at)]);
      yield* outcomes.sort((a, b) => a.length - b.length)[0];
    }
    return;
  }
  for (const type of typesBeyond(old, now)) yield `${at}: no longer takes ${type}`;
  // The limits of a list or a text say nothing about a member that took no list, or no text.
  const isNew = (type) => !typesOf(old)?.includes(type) && typesOf(now)?.includes(type);
  const ofLists = isNew("array") && { minItems: 0, maxItems: Infinity, uniqueItems: false };
  const ofTexts = typesOf(old) && isNew("string") && { minLength: 0, maxLength: Infinity, pattern: undefined };
  yield* narrowedLimits(old, { ...now, ...ofLists, ...ofTexts }, at);
  yield* lostValues(old, now, at);
  for (const name of now.required ?? [])
    if (!old.required?.includes(name)) yield `${at}.${name}: is now required`;
  if (now.additionalProperties === false && old.additionalProperties !== false)
    yield `${at}: now refuses other members`;
  const [before, after] = [old, now].map((schema) => JSON.stringify(schema.default));
  if (before && before !== after) yield `${at}: the default is no longer ${before}`;
  yield* inner(narrowed, old, now, at);
}

function* withheld(old, now, at) {
  for (const type of typesBeyond(now, old)) yield `${at}: may now be ${type}`;
  yield* lostValues(old, now, at);
  for (const name of old.required ?? [])
    if (!now.required?.includes(name)) yield `${at}.${name}: may now be absent`;
  yield* inner(withheld, old, now, at);
}

/** All parameters as one object's schema. An object's members are each a parameter of their own. */
function parametersOf(operation) {
  const all = { properties: {}, patternProperties: {}, required: [] };
  let place = 0;
  for (const { name, in: where, required, schema } of operation.parameters ?? []) {
    const key = where === "path" ? `(path ${++place})` : where === "query" ? name : `(${where} ${name})`;
    const isObject = schema.type === "object";
    Object.assign(all.properties, isObject ? schema.properties : { [key]: schema });
    Object.assign(all.patternProperties, schema.patternProperties);
    all.required.push(...(isObject ? (schema.required ?? []) : required ? [key] : []));
  }
  // A parameter that may be repeated also takes a single value.
  for (const [key, schema] of Object.entries(all.properties))
    if (schema.type === "array") all.properties[key] = schema.items;
  return all;
}

function* contents(compare, old, now, at) {
  for (const [type, { schema }] of Object.entries(old?.content ?? {}))
    if (now?.content?.[type]) yield* compare(schema ?? {}, now.content[type].schema ?? {}, at);
    else yield `${at}: ${type} is gone`;
}

function* operationDifferences(old, now, route) {
  for (const name of ["x-role", "operationId", "root"])
    if (old[name] !== now[name]) yield `${route}: ${name} was ${old[name]}, and is ${now[name]}`;
  yield* narrowed(parametersOf(old), parametersOf(now), `${route} parameters`);
  if (now.requestBody?.required && !old.requestBody?.required) yield `${route}: a body is now required`;
  yield* contents(narrowed, old.requestBody, now.requestBody, `${route} body`);
  for (const [status, answer] of Object.entries(old.responses))
    if (now.responses[status])
      yield* contents(withheld, answer, now.responses[status], `${route} answer ${status}`);
    else yield `${route}: the answer ${status} is gone`;
}

export function* contractDifferences(released, today) {
  const operations = operationsOf(today);
  for (const [route, operation] of operationsOf(released))
    if (operations.has(route)) yield* operationDifferences(operation, operations.get(route), route);
    else yield `${route}: is gone`;
}
