// Looks wording up in the catalogue.
import { language, words } from "../words.js";

/** @typedef {keyof typeof words} Key */

const plurals = new Intl.PluralRules(language);
const numbers = new Intl.NumberFormat(language);

/**
 * The wording for a key, with its {placeholders} filled in. `count` chooses among plural forms.
 * @param {Key} key
 * @param {Record<string, string | number>} [values]
 * @returns {string}
 */
export function t(key, values = {}) {
  /** @type {string | Record<string, string>} */
  const entry = words[key];
  const text =
    typeof entry === "string" ? entry : (entry[plurals.select(Number(values.count))] ?? entry.other);
  return text.replace(/\{(\w+)\}/g, (_, name) => {
    const value = values[name];
    return typeof value === "number" ? numbers.format(value) : value;
  });
}

/**
 * The wording for one of the API's values, such as a job's state. One that the catalogue lacks stands as it is.
 * @param {string} group
 * @param {string} value
 */
export function term(group, value) {
  const key = `${group}.${value}`;
  return key in words ? t(/** @type {Key} */ (key)) : value.replaceAll("_", " ");
}
