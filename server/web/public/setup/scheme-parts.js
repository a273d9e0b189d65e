// Turns marked stretches of a real serial into the fields of a scheme file. It only proposes: the server
// decides what the fields mean.
import { t, term } from "../core/text.js";
import { isObject } from "./changes.js";
import { idFor } from "./entries.js";

/** @import { Definition } from "./editor.js" */

/**
 * @typedef {object} Cell One printed character.
 * @property {string} mark
 * @property {number} field The place of its field.
 */

const SEPARATORS = /[-/._]/g;
const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
const LONGEST_FIELD = 64;
const LONGEST_COUNTER = 18;

/** What a user can say that a stretch is. A model is a text that tells the product. */
export const ROLES = [
  "constant",
  "year",
  "month",
  "day",
  "week",
  "day_of_year",
  "sequence",
  "model",
  "text",
  "number",
  "table",
  "check",
];
export const INPUT_KINDS = ["text", "number", "table"];

/** The names that the scheme's own parts have. */
const RESERVED = [
  "date",
  "year",
  "month",
  "day",
  "week",
  "day_of_year",
  "sequence",
  "check",
  "year_candidates",
];

/** @param {string} printed */
export const marksOf = (printed) => printed.replace(SEPARATORS, "");

/**
 * A serial as it is printed, from what was pasted or scanned.
 * @param {string} text
 */
export const printedOf = (text) =>
  text
    .normalize("NFKC")
    .replace(/[\s\p{C}]/gu, "")
    .replace(/^\][A-Za-z]\w/, "")
    .replace(/[\p{Pd}−]/gu, "-")
    .replace(/[a-z]/g, (letter) => letter.toUpperCase())
    .replace(/^[-/._]+|[-/._]+$/g, "");

/** @param {Definition} field */
function widthOf(field) {
  if (field.kind === "constant") return marksOf(String(field.text ?? "")).length;
  return Number.isInteger(field.width) ? Math.min(Math.max(field.width, 1), LONGEST_FIELD) : 1;
}

/**
 * Whether a serial has as many marks as the fields, with or without an optional last one.
 * @param {Definition[]} fields
 * @param {string} printed
 */
export function fits(fields, printed) {
  const whole = fields.reduce((sum, field) => sum + widthOf(field), 0);
  const last = fields.at(-1);
  return [whole, last?.optional ? whole - widthOf(last) : whole].includes(marksOf(printed).length);
}

/**
 * @param {Definition[]} fields
 * @param {string} printed The serial that lends its marks.
 * @returns {Cell[]}
 */
export function cellsOf(fields, printed) {
  const marks = marksOf(printed);
  let offset = 0;
  return fields.flatMap((field, place) => {
    const width = widthOf(field);
    const own =
      field.kind === "constant"
        ? String(field.text ?? "")
        : marks.slice(offset, offset + width).padEnd(width, "?");
    offset += width;
    return [...own].map((mark) => ({ mark, field: place }));
  });
}

/**
 * At first, the last digits are the counter and all else is fixed.
 * @param {string} printed
 * @returns {Definition[]}
 */
export function firstGuess(printed) {
  const [, before = printed, digits = "", after = ""] =
    new RegExp(`^(.*?)(\\d{1,${LONGEST_COUNTER}})(\\D*)$`).exec(printed) ?? [];
  return [
    ...(before ? [{ kind: "constant", text: before }] : []),
    ...(digits ? [{ kind: "sequence", width: digits.length }] : []),
    ...(after ? [{ kind: "constant", text: after }] : []),
  ];
}

/** The usual ways to write a month or a day in one character. */
export const ALPHABETS = {
  month: ["1-9A-C", "1-9X-Z", "1-9OND", "A-L", "A-HJ-M"],
  day: ["1-9A-V", "1-9A-HJ-NP-TV-Y", "1-9A-HJ-NP-X"],
};

/**
 * @param {string} alphabet
 * @param {string} mark
 */
const has = (alphabet, mark) => new RegExp(`^[${alphabet}]+$`).test(mark);

/**
 * @param {string} role
 * @param {string} marks
 * @param {number} year The present one.
 * @returns {Definition}
 */
function membersFor(role, marks, year) {
  const digits = /^[\d?]+$/.test(marks);
  const lettered = digits ? {} : { alphabet: "0-9A-Z" };
  if (role === "year" && marks.length === 1)
    return { prefer: "latest", ...(digits ? {} : { alphabet: "A-Z", first: year - LETTERS.indexOf(marks) }) };
  if ((role === "month" || role === "day") && marks.length === 1)
    return { alphabet: ALPHABETS[role].find((alphabet) => has(alphabet, marks)) ?? ALPHABETS[role][0] };
  if (role === "model") return { identifies_product: true };
  if (role === "table") return { entries: [{ mark: marks, name: marks }] };
  return role === "sequence" || role === "number" ? lettered : {};
}

/**
 * @param {string} title
 * @param {Definition[]} others
 */
export const nameFor = (title, others) =>
  idFor(title, [...RESERVED, ...others.map(({ name }) => name)], "part", "_");

/**
 * @param {string} role
 * @param {string} marks
 * @param {Definition[]} fields
 * @param {number} year
 * @returns {Definition}
 */
function fieldFor(role, marks, fields, year) {
  if (role === "constant") return { kind: role, text: marks };
  if (role === "check") return { kind: role, algorithm: "luhn" };
  const kind = role === "model" ? "text" : role;
  const title = term("builder.usualTitle", role);
  const named = INPUT_KINDS.includes(kind) ? { name: nameFor(title, fields), title } : {};
  return { kind, ...named, width: marks.length, ...membersFor(role, marks, year) };
}

/** @param {Definition | undefined} field */
const isPlain = (field) => field?.kind === "constant" && Object.keys(field).length === 2;

/** @param {Definition[]} fields */
function joinConstants(fields) {
  /** @type {Definition[]} */
  const joined = [];
  for (const field of fields) {
    const last = joined[joined.length - 1];
    if (isPlain(field) && isPlain(last))
      joined[joined.length - 1] = { ...last, text: last.text + field.text };
    else joined.push(field);
  }
  return joined;
}

/**
 * The fields after the cells `from` to `to` have been given a role. Fields that the stretch does not touch stay
 * as they are. What is left of the others becomes fixed text, except that a counter keeps its right end.
 * @param {Definition[]} fields
 * @param {Cell[]} cells
 * @param {{from: number, to: number, role: string, year: number}} marking
 */
export function markStretch(fields, cells, { from, to, role, year }) {
  /** @param {(cell: Cell, at: number) => boolean} wanted */
  const textOf = (wanted) =>
    cells
      .filter(wanted)
      .map(({ mark }) => mark)
      .join("");
  const marks = textOf((_, at) => at >= from && at <= to);
  if (role !== "constant" && marksOf(marks) !== marks) throw new Error(t("builder.hasSeparator"));
  if (role === "check" && marks.length > 1) throw new Error(t("builder.oneCheck"));
  const [first, last] = [cells[from].field, cells[to].field];
  const isWhole = first === last && textOf((cell) => cell.field === first) === marks;
  if (isWhole && fields[first].kind === role && role !== "text") return { fields, made: fields[first] };
  const made = fieldFor(
    role,
    marks,
    fields.filter((_, place) => place < first || place > last),
    year,
  );
  const isSingle = RESERVED.includes(role);
  /** @type {(text: string, was?: Definition) => Definition[]} */
  const rest = (text, was) => {
    if (was?.kind === "sequence" && role !== "sequence" && text) return [{ ...was, width: text.length }];
    return text ? [{ kind: "constant", text }] : [];
  };
  const [left, right] = [
    textOf((cell, at) => cell.field === first && at < from),
    textOf((cell, at) => cell.field === last && at > to),
  ];
  const all = fields.flatMap((field, place) => {
    if (place === first)
      return [...rest(left, first === last && right ? undefined : field), made, ...rest(right, fields[last])];
    if (place > first && place <= last) return [];
    return isSingle && field.kind === role ? rest(textOf((cell) => cell.field === place)) : [field];
  });
  return { fields: joinConstants(all), made };
}

/**
 * A file may hold anything. What is no list of objects cannot be marked, and the server says why.
 * @param {Definition} definition
 * @returns {Definition[]}
 */
export const fieldsOf = ({ fields }) => (Array.isArray(fields) && fields.every(isObject) ? fields : []);
