// Shows what a set of filters would catch, and only then offers to hold it.
import { ApiError, get, list, path, withQuery, write } from "../core/api.js";
import { number } from "../core/numbers.js";
import { go } from "../core/router.js";
import { may } from "../core/session.js";
import { t, term } from "../core/text.js";
import { moduleTable } from "../trace/lot.js";
import { downloads, exportRow } from "../modules/parts.js";
import { h } from "../ui/dom.js";
import { ask, fields, form, input, more, reasonField, select } from "../ui/forms.js";
import {
  button,
  card,
  codeLink,
  columns,
  empty,
  meter,
  notice,
  pageHead,
  stats,
  twoLines,
  when,
} from "../ui/parts.js";
import { table } from "../ui/table.js";

/** @import { View } from "../core/router.js" */
/** @import { Recall } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @typedef {Record<string, string>} Match The filters of GET /modules. */

const FIELD = "field.";
const RARE = ["serial", "container", "shipment", "component_serial", "component_part", "hold"];

/** @param {string} name */
export const filterName = (name) => term("filter", name.replace(FIELD, ""));

/** @param {Record<string, unknown>} match */
export const matchText = (match) =>
  Object.entries(match)
    .map(([name, value]) => `${filterName(name)} ${value}`)
    .join(", ");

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
  places,
  shipments,
  boxes,
  lots,
  runs,
  ...counts
}) {
  const count = t("common.moduleCount");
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
  const bars = /** @type {const} */ ([
    "on_line",
    "in_test",
    "fitted",
    "in_box",
    "on_pallet",
    "shipped",
    "scrapped",
  ])
    .filter((place) => places[place])
    .map((place) =>
      h(
        "li",
        {},
        h(
          "div",
          { class: "row" },
          h("span", { class: "grow" }, term("place", place)),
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

/**
 * @param {Match} match
 * @param {string[]} products
 * @param {string[]} fieldNames
 */
function filterForm(match, products, fieldNames) {
  /** @param {string} name */
  const text = (name, type = "text") => input(filterName(name), name, { type, value: match[name] });
  const decoded = Object.entries(match).filter(([name]) => name.startsWith(FIELD));
  // Filters that came with the address and have no field of their own here are shown too, never applied unseen.
  const shown = ["component_lot", "lot", "product", "from", "to", ...RARE, decoded[0]?.[0]];
  const others = Object.keys(match).filter((name) => !shown.includes(name));
  const rare = more(
    t("recall.more"),
    fields(
      RARE.map((name) => text(name)),
      others.map((name) => text(name)),
      input(t("recall.field"), "field_name", { value: decoded[0]?.[0].slice(FIELD.length) }, fieldNames),
      input(t("recall.fieldValue"), "field_value", { value: decoded[0]?.[1] }),
    ),
  );
  rare.open = decoded.length > 0 || [...RARE, ...others].some((name) => name in match);
  return form(
    [
      fields(
        text("component_lot"),
        text("lot"),
        select(filterName("product"), "product", [["", t("common.all")], ...products], {
          value: match.product,
        }),
        text("from", "date"),
        text("to", "date"),
      ),
      rare,
    ],
    { submit: t("recall.show"), kind: Object.keys(match).length ? "" : "primary" },
    ({ field_name: name, field_value: value, ...values }) => {
      if (!name !== !value) throw new Error(t("recall.halfField"));
      go(withQuery("/quality/recall", name ? { ...values, [FIELD + name]: value } : values));
    },
  );
}

/**
 * @param {Match} match
 * @param {number} count
 */
function holdButton(match, count) {
  const title = t("recall.hold", { count });
  const body = { ...match, held: match.held ? match.held === "true" : undefined };
  const place = () =>
    ask(
      { title, text: t("recall.holdText", { filters: matchText(match) }), submit: title, kind: "danger" },
      reasonField(),
      async ({ reason }) =>
        go(path`/quality/holds/${(await write("POST", "/holds", { match: body, reason })).id}`),
    );
  return button(title, place, { icon: "lock", kind: "danger" });
}

/** @param {Match} match */
async function findings(match) {
  /** @type {Recall} */
  let recall;
  try {
    recall = await get("/recall", match);
  } catch (error) {
    if (error instanceof ApiError && [400, 404, 409, 422].includes(error.status))
      return notice("bad", error.message);
    throw error;
  }
  if (recall.module_count === 0)
    return card(null, empty("search", t("recall.nothing"), t("recall.nothingAdvice")));
  const [figures, places] = whereabouts(recall);
  const hold =
    may("quality") &&
    card(t("recall.stop"), [
      h("p", { class: "muted" }, t("recall.onlyLooked")),
      holdButton(match, recall.module_count),
    ]);
  return [
    figures,
    columns(
      [places, card(t("common.moduleCount"), await moduleTable(match))],
      [hold, downloads(match, exportRow("recall", match))],
      "narrow-first",
    ),
  ];
}

/** @param {View} view */
export async function recallPage({ query }) {
  const match = Object.fromEntries(query);
  const [products, schemes] = await Promise.all([list("/products"), list("/schemes")]);
  /** @type {{name?: string, kind: string}[]} */
  const schemeFields = schemes.flatMap((scheme) => scheme.definition.fields);
  const fieldNames = [
    ...new Set(
      schemeFields.flatMap(({ name, kind }) =>
        name && ["text", "table", "number"].includes(kind) ? name : [],
      ),
    ),
  ].sort();
  return [
    pageHead(t("nav.recall"), { under: t("recall.lead") }),
    card(
      null,
      filterForm(
        match,
        products.map((one) => one.id),
        fieldNames,
      ),
    ),
    Object.keys(match).length
      ? await findings(match)
      : card(null, empty("recall", t("recall.idle"), t("recall.idleAdvice"))),
  ];
}
