// Ways through schemas/openapi.json.
import { readFileSync } from "node:fs";

export const readDocument = () => JSON.parse(readFileSync("schemas/openapi.json", "utf8"));

/** What stands at a $ref's address. */
export const follow = (document, address) =>
  address
    .split("/")
    .slice(1)
    .reduce((node, step) => node[decodeURIComponent(step).replaceAll("~1", "/")], document);

const below = (address, ...steps) =>
  [address, ...steps.map((step) => encodeURIComponent(String(step).replaceAll("/", "~1")))].join("/");

/** The addresses of the operations, by names such as "GET /lots/{id}". */
export const operationsOf = (document) =>
  new Map(
    Object.entries(document.paths).flatMap(([path, item]) =>
      Object.keys(item)
        .filter((method) => method !== "servers")
        .map((method) => [`${method.toUpperCase()} ${path}`, below("#/paths", path, method)]),
    ),
  );

/** The address of the schema of a response or a request body, if it can have that media type. */
export function bodyAt(document, address, type) {
  const { $ref, content } = follow(document, address);
  if ($ref) return bodyAt(document, $ref, type);
  return content?.[type] && below(address, "content", type, "schema");
}

export const PROBLEM = "#/components/responses/Problem";
export const WEBHOOK = "#/webhooks/events/post/requestBody";
export const EVENT = "#/components/schemas/Event";

/** The addresses of the schemas of all JSON that the server sends. */
export function sentBodies(document) {
  const responses = [...operationsOf(document).values()].flatMap((operation) =>
    Object.keys(follow(document, operation).responses).map((status) => below(operation, "responses", status)),
  );
  const types = ["application/json", "application/ld+json", "application/problem+json"];
  return new Set([...responses, WEBHOOK].flatMap((at) => types.flatMap((type) => bodyAt(document, at, type) ?? [])));
}

/** Each schema that the given ones lead to, once. Its `role` is "body", "member" or "item" where it stands for a
 * whole value, and "part" where it is one of several that describe the same value. */
export function* schemasFrom(document, addresses) {
  const seen = new Set();
  function* visit(address, role) {
    const schema = follow(document, address);
    if (typeof schema !== "object" || seen.has(address)) return;
    seen.add(address);
    yield { address, schema, role };
    if (schema.$ref) yield* visit(schema.$ref, "part");
    if (schema.then) yield* visit(below(address, "then"), "part");
    for (const name of ["items", "additionalProperties"]) yield* visit(below(address, name), "item");
    const groups = { properties: "member", patternProperties: "item", allOf: "part", anyOf: "part", oneOf: "part" };
    for (const [group, inner] of Object.entries(groups))
      for (const key of Object.keys(schema[group] ?? {})) yield* visit(below(address, group, key), inner);
  }
  for (const address of addresses) yield* visit(address, "body");
}

/** The values of `kind` for which a schema says more with "if" and "then". */
export const kindsOf = (schema) => (schema.allOf ?? []).flatMap((part) => part.if?.properties.kind.enum ?? []);
