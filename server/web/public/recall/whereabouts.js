// Where the modules of a recall or a hold are, and who received them.
import { path } from "../core/api.js";
import { number } from "../core/numbers.js";
import { t, term } from "../core/text.js";
import { h } from "../ui/dom.js";
import { more } from "../ui/forms.js";
import { card, codeLink, meter, stats, twoLines, when } from "../ui/parts.js";
import { table } from "../ui/table.js";

/** @import { Recall } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */

export const PLACES = ["on_line", "in_test", "fitted", "in_box", "on_pallet", "shipped", "scrapped"];

/** @param {{module_count: number}} row */
const modulesOf = (row) => number(row.module_count);

/**
 * The figures of a recall, and where its modules are.
 * @param {Recall} recall
 * @returns {[Child, Child]}
 */
export function whereabouts({
  module_count: total,
  held_count,
  places: own,
  shipped_inside_count: inside,
  shipments,
  boxes,
  lots,
  runs,
  ...counts
}) {
  const count = t("common.moduleCount");
  /** @type {Record<string, number>} A module that left inside another is with the customer too. */
  const places = { ...own, fitted: own.fitted - inside, shipped: own.shipped + inside };
  const figures = stats([
    { label: count, value: number(total), note: t("recall.lots", { count: counts.lot_count }) },
    {
      label: t("recall.inPlant"),
      value: number(total - places.shipped - places.scrapped),
      note: t("common.boxes", { count: counts.box_count }),
    },
    {
      label: t("recall.withCustomers"),
      value: number(places.shipped),
      tone: places.shipped ? "bad" : undefined,
      note: t("recall.shipments", { count: counts.shipment_count }),
    },
    { label: t("common.onHold"), value: number(held_count) },
  ]);
  const bars = PLACES.filter((place) => places[place])
    .map((place) =>
      h(
        "li",
        {},
        h(
          "div",
          { class: "row" },
          h("span", { class: "grow" }, term("place", place)),
          place === "shipped" &&
            inside > 0 &&
            h("span", { class: "muted small" }, t("lot.inside", { count: inside })),
          h("strong", {}, number(places[place])),
        ),
        meter(places[place], total, term("place", place), place === "shipped" ? "bad" : "info"),
      ),
    );
  return [
    figures,
    total > 0 && [
      card(t("recall.where"), h("ul", { class: "bars" }, bars)),
      shipments.length > 0 &&
        card(
          t("recall.who"),
          table(shipments, [
            [t("common.customer"), (row) => twoLines(row.customer, row.order)],
            [term("kind", "shipment"), (row) => codeLink(row.id)],
            [t("common.when"), (row) => when(row.shipped_at)],
            [count, modulesOf, "number"],
          ]),
        ),
      card(t("nav.lots"), [
        table(lots, [
          [term("kind", "lot"), (row) => codeLink(row.id)],
          [t("common.product"), (row) => row.product],
          [count, modulesOf, "number"],
        ]),
        boxes.length > 0 &&
          more(
            t("recall.boxes"),
            table(boxes, [
              [term("kind", "box"), (row) => codeLink(row.id)],
              [term("kind", "pallet"), (row) => codeLink(row.pallet)],
              [count, modulesOf, "number"],
            ]),
          ),
        runs.length > 0 &&
          more(
            t("recall.runs"),
            table(runs, [
              [
                t("module.run"),
                (row) => h("a", { class: "code", href: path`/quality/runs/${row.id}` }, row.id),
              ],
              [t("runs.chamber"), (row) => row.chamber],
              [count, modulesOf, "number"],
            ]),
          ),
      ]),
    ],
  ];
}
