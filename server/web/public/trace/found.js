// What the search finds for a text that is no whole code.
import { get, isVerdict, path, withQuery } from "../core/api.js";
import { nameOf, t, term } from "../core/text.js";
import { h } from "../ui/dom.js";
import { card, codeLink, muted, when } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { moduleBadges } from "./module.js";

/** @import { Answer, Schema } from "../core/types.js" */
/** @import { Column } from "../ui/table.js" */
/** @typedef {Schema<"SearchItem">} Item */
/** @typedef {Answer<"/search">} Found */

/** What does not count in a search. */
const SIGNS = "[\\s_./-]*";

/**
 * The text with the part that was searched for marked.
 * @param {string | undefined} text
 * @param {string} q
 */
function marked(text = "", q) {
  const letters = [...q.normalize("NFKC").replace(/[^\p{L}\p{N}]/gu, "")];
  const parts = new RegExp(`^(.*)(${letters.join(SIGNS)})(.*)$`, "isu").exec(text);
  return parts ? h("span", {}, parts[1], h("mark", {}, parts[2]), parts[3]) : text;
}

/**
 * @param {string} q
 * @returns {Record<string, Column<Item>[]>}
 */
function columnsByKind(q) {
  /** @type {(heading: string) => Column<Item>} */
  const traced = (heading) => [
    heading,
    ({ id, matched, reference, order }) => [
      h("a", { class: "code", href: path`/trace/${id}` }, marked(id, q)),
      ![id, reference, order].includes(matched) && h("div", { class: "code muted small" }, marked(matched, q)),
    ],
  ];
  /** @type {(heading: string, filter: string) => Column<Item>} */
  const recalled = (heading, filter) => [
    heading,
    ({ id }) => h("a", { href: withQuery("/quality/recall", { [filter]: id }) }, marked(id, q)),
  ];
  /** @type {Column<Item>} */
  const product = [t("common.product"), (item) => item.product];
  /** @type {Column<Item>} */
  const part = [t("common.part"), (item) => item.part && nameOf(item.part)];
  return {
    module: [
      traced(t("common.serial")),
      product,
      [term("kind", "lot"), (item) => codeLink(item.lot)],
      [t("common.state"), (item) => h("div", { class: "row" }, moduleBadges(/** @type {any} */ (item)))],
    ],
    lot: [traced(term("kind", "lot")), [t("common.reference"), (item) => marked(item.reference, q)], product],
    shipment: [
      traced(term("kind", "shipment")),
      [t("common.order"), (item) => marked(item.order, q)],
      [t("common.customer"), (item) => item.customer],
      [term("place", "shipped"), (item) => when(item.at)],
    ],
    customer: [
      recalled(t("common.customer"), "customer"),
      [t("nav.shipments"), (item) => item.shipment_count],
      [t("found.lastShipment"), (item) => when(item.at)],
    ],
    component_lot: [recalled(term("kind", "lot"), "component_lot"), part],
    component_serial: [recalled(t("common.serial"), "component_serial"), part],
    box: [traced(term("kind", "box")), product],
    pallet: [traced(term("kind", "pallet")), product],
  };
}

/**
 * Nothing is found for a text that is too short or too long.
 * @param {string} q
 * @returns {Promise<Found>}
 */
export const search = (q) =>
  get("/search", { q }).catch((error) => (isVerdict(error) ? { q, items: [], more: [] } : Promise.reject(error)));

/** @param {Found} found */
export function foundCards({ q, items, more }) {
  const columns = columnsByKind(q);
  return [...new Set(items.map(({ kind }) => kind))].map((kind) =>
    card(term("found", kind), [
      table(
        items.filter((item) => item.kind === kind),
        columns[kind],
      ),
      more.includes(kind) && h("p", {}, muted(t("found.more"))),
    ]),
  );
}
