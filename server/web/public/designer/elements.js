// The types of element, as docs/reference/template-files.md gives them.
import { t, term } from "../core/text.js";
import { boxOf, tidy } from "./geometry.js";

/** @typedef {Record<string, any>} Piece An element of a template. It may hold anything that a file can. */

export const KINDS = ["module", "box", "pallet", "shipping", "other"];
const BARS = ["code128", "code39", "gs1-128"];
export const SYMBOLOGIES = [...BARS, "datamatrix", "qr", "gs1-datamatrix", "gs1-qr"];

/**
 * `content` is the member that says what it shows. `rare` members are folded away.
 * @type {Record<string, {content?: string, members: string[], rare: string[]}>}
 */
const TYPES = {
  text: {
    content: "text",
    members: ["text", "font", "size", "align", "valign", "bold", "invert", "wrap", "ellipsis"],
    rare: ["min_size", "rotation"],
  },
  list: { content: "items", members: ["items", "font", "size", "bold"], rare: ["min_size", "rotation"] },
  barcode: {
    content: "data",
    members: ["symbology", "data", "align", "valign"],
    rare: ["module", "min_module", "rotation"],
  },
  line: { members: [], rare: [] },
  frame: { members: ["thickness"], rare: [] },
  image: { members: ["png", "align", "valign"], rare: ["rotation"] },
  handling: { content: "marks", members: ["marks", "align", "valign"], rare: ["rotation"] },
};

/** @param {Piece} element */
export const typeOf = ({ type }) => (Object.hasOwn(TYPES, type) ? TYPES[type] : TYPES.line);

/** @param {Piece} element */
export const is2d = ({ type, symbology }) => type === "barcode" && !BARS.includes(symbology);

/**
 * What it shows, in the file's own words.
 * @param {Piece} element
 */
export function contentOf(element) {
  const { content } = typeOf(element);
  return content ? String(element[content] ?? "") : "";
}

/** @param {Piece} element */
export function typeName({ type, symbology }) {
  if (type === "barcode" && SYMBOLOGIES.includes(symbology)) return term("designer.symbology", symbology);
  return term("designer.type", Object.hasOwn(TYPES, type) ? type : "unknown");
}

/** @param {Piece} element */
export function titleOf(element) {
  const content = contentOf(element).slice(0, 40);
  return content ? t("designer.titled", { type: typeName(element), content }) : typeName(element);
}

/**
 * The names of the values that it shows or depends on.
 * @param {Piece} element
 * @returns {string[]}
 */
export function namesUsed(element) {
  const pattern = contentOf(element).replaceAll("{{", "");
  const placed = [...pattern.matchAll(/\{([\w.-]+)[|}]/g)].map(([, name]) => name);
  return [...placed, element.items, element.if, element.unless].filter(
    (name) => name && typeof name === "string",
  );
}

/**
 * Turns an element clockwise about its centre.
 * @param {Piece} element
 * @param {number} quarters
 */
export function turn(element, quarters) {
  if (quarters % 2) {
    const { x, y, width, height } = boxOf(element);
    const shift = (width - height) / 2;
    Object.assign(element, { x: tidy(x + shift), y: tidy(y - shift), width: height, height: width });
  }
  if (!typeOf(element).rare.includes("rotation")) return;
  element.rotation = ((Number(element.rotation) || 0) + 90 * (quarters + 4)) % 360;
  if (!element.rotation) delete element.rotation;
}
