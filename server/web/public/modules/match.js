// The filters of GET /modules: in an address, in a hold, and in words.
import { pageAddress } from "../core/router.js";
import { nameOf, t, term } from "../core/text.js";

/** @import { Query } from "../core/api.js" */
/** @typedef {Record<string, string | string[] | number | boolean>} Match */

export const FIELD = "field.";
const FLAGS = ["held", "component_removed"];
const NAMED_IN_BRIEF = 3;

/** @param {Query} match */
export const recallAddress = (match) => pageAddress("/quality/recall", match);

/**
 * @param {URLSearchParams} query
 * @returns {Match}
 */
export function matchOf(query) {
  /** @type {Match} */
  const match = {};
  for (const name of new Set(query.keys())) {
    const values = query.getAll(name).filter(Boolean);
    if (values.length > 1) match[name] = values;
    else if (FLAGS.includes(name) && /^(true|false)$/.test(values[0])) match[name] = values[0] === "true";
    else if (values.length) match[name] = values[0];
  }
  return match;
}

/** @param {string} name */
export const filterName = (name) => term("filter", name.replace(FIELD, ""));

/**
 * A filter's values, as people read them.
 * @param {string} name
 * @param {Match[string]} value
 */
export function valueTexts(name, value) {
  return [value].flat().map((one) => {
    if (typeof one === "boolean") return one ? t("common.yes") : t("common.no");
    if (typeof one === "number") return String(one);
    if (name === "place") return term("place", one);
    if (name === "step") return nameOf(one);
    return name.startsWith("scanned_") ? one.replace("T", " ") : one;
  });
}

/** @param {string[]} texts */
function briefly(texts) {
  const rest = texts.length - NAMED_IN_BRIEF;
  return rest > 1
    ? t("recall.andMore", { first: texts.slice(0, NAMED_IN_BRIEF).join(", "), count: rest })
    : texts.join(", ");
}

/** @param {Match} match */
export const matchText = (match) =>
  Object.entries(match)
    .map(([name, value]) => `${filterName(name)}: ${briefly(valueTexts(name, value))}`)
    .join(" · ");
