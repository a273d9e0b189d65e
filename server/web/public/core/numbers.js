import { language } from "./text.js";

const plain = new Intl.NumberFormat(language, { maximumFractionDigits: 3 });

/** @param {number} value */
export const number = (value) => plain.format(value);

/**
 * Rounds as the commands and the exports do, except that a yield with one failure in it never reads 100%.
 * @param {number | null | undefined} ratio
 */
export function percent(ratio, decimals = 1) {
  if (ratio == null || Number.isNaN(ratio)) return "–";
  const scale = 10 ** (decimals + 2);
  return (Math.min(Math.round(ratio * scale), ratio < 1 ? scale - 1 : Infinity) / scale).toLocaleString(language, {
    style: "percent",
    minimumFractionDigits: decimals,
  });
}

/**
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} value
 */
export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
