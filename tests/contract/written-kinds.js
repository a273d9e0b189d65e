// Finds in the SQL functions every kind of event that they can write.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const FOLDER = "schemas/sql/functions";

/** What the expressions that are no plain texts can give. */
const COMPUTED = {
  kind: [], // It is passed on, so the callers give it.
  "args->>'kind'": ["issued", "registered"],
  "latest.kind || '_saved'": ["product_saved", "scheme_saved", "template_saved"],
};

export const readFunctions = () =>
  readdirSync(FOLDER, { recursive: true })
    .filter((name) => name.endsWith(".sql"))
    .map((name) => readFileSync(join(FOLDER, name), "utf8"))
    .join("\n")
    .replace(/^\s*--.*/gm, "");

/** The expression with this index, in the list that begins at `start`. */
function expressionAt(sql, start, index) {
  const tokens = /'[^']*'|[()[\],]|[^'()[\],]+/y;
  const list = [""];
  tokens.lastIndex = start;
  for (let depth = 0; list.length <= index + 1; ) {
    const [token] = tokens.exec(sql);
    depth += Number("([".includes(token)) - Number(")]".includes(token));
    if (depth < 0) break;
    if (token === "," && depth === 0) list.push("");
    else list[list.length - 1] += token;
  }
  return list[index].trim();
}

const placeOfKind = (list) => list.split(",").findIndex((item) => /^\s*kind\b/.test(item));
const endOf = (match) => match.index + match[0].length;

/** A function that makes an event has a name of these forms, and a parameter `kind`. */
function* kindExpressions(sql) {
  for (const [, name, parameters] of sql.matchAll(/create function (event_append|\w*event_row|\w+_events?)\(([^)]*)\)/g))
    if (placeOfKind(parameters) >= 0 && name !== "holds_catch_event")
      for (const call of sql.matchAll(new RegExp(`(?<!function )\\b${name}\\(`, "g")))
        yield expressionAt(sql, endOf(call), placeOfKind(parameters));
  for (const insert of sql.matchAll(/insert into event \(([^)]*)\)\s*(?:values \(|select )/g))
    yield expressionAt(sql, endOf(insert), placeOfKind(insert[1]));
}

function kindsIn(expression) {
  if (expression in COMPUTED) return COMPUTED[expression];
  if (!/^('\w+'|case .* end)$/s.test(expression))
    throw new Error(`Say in ${import.meta.url} which kinds of event this can give: ${expression}`);
  return [...expression.matchAll(/(?:^|then |else )'(\w+)'/g)].map(([, kind]) => kind);
}

export const writtenKinds = (sql) => [...new Set([...kindExpressions(sql)].flatMap(kindsIn))].sort();
