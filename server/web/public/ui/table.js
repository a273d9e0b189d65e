// Tables. On a handheld each row becomes a block, with the headings beside its values.
import { get } from "../core/api.js";
import { t } from "../core/text.js";
import { fill, h } from "./dom.js";
import { button } from "./parts.js";

/** @import { Child } from "./dom.js" */
/** @import { Query } from "../core/api.js" */

/**
 * @template Row
 * @typedef {[heading: string, cell: (row: Row) => Child, kind?: "number" | "actions"]} Column
 */

const PAGE_SIZE = 50;

/**
 * @template Row
 * @param {Row[]} rows
 * @param {Column<Row>[]} columns
 * @param {Child} [whenEmpty]
 * @returns {Child}
 */
export function table(rows, columns, whenEmpty) {
  if (rows.length === 0) return whenEmpty;
  const headings = columns.map(([heading, , kind]) =>
    h(
      "th",
      { scope: "col", class: kind },
      kind === "actions" ? h("span", { class: "unseen" }, heading) : heading,
    ),
  );
  /** @param {Row} row */
  const cells = (row) =>
    columns.map(([heading, cell, kind]) => h("td", { class: kind, "data-heading": heading }, cell(row)));
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, headings)),
    h(
      "tbody",
      {},
      rows.map((row) => h("tr", {}, cells(row))),
    ),
  );
}

/**
 * A list of the API, a page at a time.
 * @template Row
 * @param {string} route
 * @param {Query} query
 * @param {Column<Row>[]} columns
 * @param {Child} [whenEmpty]
 */
export async function pagedTable(route, query, columns, whenEmpty) {
  const element = h("div", { class: "paged" });
  /** @type {Row[]} */
  const rows = [];
  /** @param {string} [after] */
  async function more(after) {
    const { items, next } = await get(route, { limit: PAGE_SIZE, ...query, after });
    rows.push(...items);
    fill(element, table(rows, columns, whenEmpty), next && button(t("table.more"), () => more(next)));
    if (after) element.querySelectorAll("tbody tr")[rows.length - items.length]?.querySelector("a")?.focus();
  }
  await more();
  return element;
}
