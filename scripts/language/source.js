// The English that stands in the server's source, which is the only place where it is written.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { scanC } from "./c.js";
import { scanSql } from "./sql.js";
import { fixedPart, HOLE, hole } from "./templates.js";

/** @typedef {Map<string, {file: string, values: string[]}>} Found By English. `values` are what fills its holes. */

const PAPER = "server/plant/reports";
const SPEAKERS = ["schemas/sql/functions", "barcode", "printers", "server/api", "server/plant", "server/platform"];
/** What these say reaches only the command line, the log, a printer or another program. */
const UNSEEN =
  /functions\/(check|filters\/(match|history)|reports\/(paperwork|packing_list))|platform\/(postgres|files|telemetry|store\/(migrate|conninfo)|http\/(certificate|listener|message))|metrics_routes|meters\.c|printers\/languages\/|plant\/reports\//;
/** Here a single word with a capital is a title. Elsewhere it is a name in some format. */
const HAS_TITLES = /^barcode|\.sql$|plant\/imports/;
/** In the checks of a request or a file, such a message is said of a field, whose name the caller puts before it. */
const PREDICATE = /^(must|is|has|would|repeats|needs|takes) /;
const CHECKS = /validate\.c|functions\/products/;
/** Texts that look like words, but that no page shows as such. An underscore stands for a value. */
const NOT_PROSE = [
  /\\|::|->|%[LI]|\$\d|^[[{^(<$]|^_\{"| = | <> |\bselect .*\bfrom\b|^from \w+\(|from stdin|union all/, // SQL, JSON and patterns
  /^(s[a-zA-Z*?] ?)+$/, // the formats of json_pack
  /^[a-z_]+(, [a-z_]+)+$|^_ (part lot|product|step result|pass fail|box_capacity) /, // lists of names
  /Path=|charset=|filename=|^Lotmark|^lotmark |^Liberation |^Example |^The body _\.$|^_ _es$|^[a-z]+\._/, // headers, fonts and samples
  /^(General|Long|Medium|Short|Euro) [A-Z]/, // Excel's names for formats
];

/** @param {string} folder @param {RegExp} pattern @returns {string[]} */
export function filesIn(folder, pattern) {
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? filesIn(path, pattern) : pattern.test(path) ? [path] : [];
    })
    .sort();
}

/** A text that is added before or after another gets a hole for that other. @param {string} template */
function whole(template) {
  const text = template
    .replace(/^[.;]? (?=[A-Z][a-z]|\uE000)|^[,;:] /, "")
    .replace(/([:;,]) $|(?<=\.) $/, "")
    // What may follow with a sign of its own, such as ": the cause", is translated by itself.
    .replace(/(?<=[\uE001\w.):])\uE000\*[^\uE001]*\uE001$/, "")
    .replace(/:$/, "");
  return `${text.startsWith(" ") ? hole("*", "the words before") : ""}${text}${text.endsWith(" ") ? hole("*", "the words after") : ""}`;
}

/** @param {Found} found @param {string} file @param {string} template */
function note(found, file, template) {
  /** @type {string[]} */
  const values = [];
  const english = template.replace(HOLE, (all, kind, source, at) => {
    const isQuoted = template[at - 1] === '"' && /^(\.\.\.|…)?"/.test(template.slice(at + all.length));
    const isOption = /--[a-z-]+ $/.test(template.slice(0, at)) || /--$|=$/.test(template.slice(0, at));
    return `{${isQuoted || isOption ? "" : kind}${values.push(source)}}`;
  });
  // The case of the first letter makes no difference to the pages.
  const twin = english.charAt(0)[/^[A-Z]/.test(english) ? "toLowerCase" : "toUpperCase"]() + english.slice(1);
  if (!found.has(english) && !found.has(twin)) found.set(english, { file, values });
}

/** The titles in the built-in files, and the rules that the API's description puts into words. @param {Found} found */
function noteData(found) {
  for (const file of filesIn("schemas", /(serials|products)\/.*\.json$|openapi\.json$/)) {
    JSON.parse(readFileSync(file, "utf8"), function (name, value) {
      const isTitle = name === "title" && file.includes("serials/");
      const isTest = name === "name" && file.includes("products/") && "id" in this;
      if (isTitle || isTest || name === "x-rule") note(found, file, value);
      return value;
    });
  }
}

/** Refusals, warnings and history lines, and their parts. */
export function serverSentences() {
  /** @type {Found} */
  const found = new Map();
  for (const file of SPEAKERS.flatMap((folder) => filesIn(folder, /\.(c|sql)$/)).filter((name) => !UNSEEN.test(name))) {
    (file.endsWith(".c") ? scanC : scanSql)(readFileSync(file, "utf8"), (templates, always) => {
      for (const text of templates.map(whole)) {
        const template = CHECKS.test(file) && PREDICATE.test(text) ? `${hole("*", "the field")} ${text}` : text;
        const fixed = fixedPart(template).replaceAll("\uE000", "_");
        const hasWords = /(?<![\w./-])(?!es\))[A-Za-z][a-z]+(?![\w=/])/.test(fixed);
        const isSaid = always || fixed.includes(" ") || (HAS_TITLES.test(file) && /^[A-Z][a-z]+$/.test(fixed));
        if (hasWords && isSaid && !NOT_PROSE.some((pattern) => pattern.test(fixed))) note(found, file, template);
      }
    });
  }
  noteData(found);
  // What no literal shows: words that come from a column or a library, and the wording of events in earlier releases.
  for (const [hint, texts] of Object.entries(JSON.parse(readFileSync("scripts/language/words.json", "utf8"))))
    for (const text of /** @type {string[]} */ (texts)) note(found, `(${hint})`, text);
  return found;
}

/** The titles, notes and phrases of the PDF documents. */
export function paperTexts() {
  /** @type {Found} */
  const found = new Map();
  for (const file of filesIn(PAPER, /\.[ch]$/)) {
    const code = readFileSync(file, "utf8")
      .replace(/\/\*[^]*?\*\/|^#include.*|problem_set\([^;]*/gm, "")
      .replace(/"\s*\\?\n\s*"/g, "");
    const phrases = [...code.matchAll(/PHRASES\("[^)]*\)/g)].join();
    for (const [quoted, text] of code.matchAll(/"((?:[^"\\\n]|\\.)*)"/g)) {
      const isText = /^[A-Z].*[a-z]|\{\d\}/.test(text) && !text.startsWith("Liberation");
      if (isText || phrases.includes(quoted)) found.set(text.replaceAll('\\"', '"'), { file, values: [] });
    }
  }
  return found;
}
