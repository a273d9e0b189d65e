// The recall's form. Most recalls start from a lot, so all else is folded away, by what a person may know.
import { list } from "../core/api.js";
import { zone } from "../core/clock.js";
import { stepsOf } from "../core/products.js";
import { go } from "../core/router.js";
import { t, term } from "../core/text.js";
import { scannedInput, scannedList } from "../line/fields.js";
import { h } from "../ui/dom.js";
import { checkbox, fields, form, input, more, named, select } from "../ui/forms.js";
import { FIELD, filterName, recallAddress } from "../modules/match.js";
import { serialList } from "./serial-list.js";
import { PLACES } from "./whereabouts.js";

/** @import { Query } from "../core/api.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Choice, Values } from "../ui/forms.js" */
/** @import { Match } from "../modules/match.js" */

/** @type {Record<string, RegExp>} What parts the entries of a list. A supplier's lot may hold a comma. */
const LISTS = { component_lot: /[\n\t]/, component_serial: /[\n\t]/, lot: /[\n\t,;]/, container: /[\n\t,;]/ };

/** What the plant has, to choose from. */
async function plantNames() {
  const [products, schemes, stations] = await Promise.all(
    ["/products", "/schemes", "/stations"].map((route) => list(route)),
  );
  /** @type {{name?: string, kind: string, flag?: {name: string}}[]} */
  const schemeFields = schemes.flatMap((scheme) => scheme.definition.fields);
  const fieldNames = schemeFields.flatMap(({ name, kind, flag }) =>
    kind === "constant" ? [] : [name ?? kind, flag?.name ?? []],
  );
  return {
    products: products.map((one) => one.id),
    steps: stepsOf(products),
    stations: stations.map((one) => one.name),
    fieldNames: [...new Set(fieldNames.flat())].sort(),
  };
}

/**
 * Makes the fields for a match, and knows which of its filters have none yet.
 * @param {Match} match
 */
function fieldMaker(match) {
  const unshown = new Set(Object.keys(match));
  /** @param {string} name */
  function entries(name) {
    unshown.delete(name);
    return name in match ? [match[name]].flat().map(String) : [];
  }
  /** @param {string} name */
  const value = (name) => entries(name).join(", ");
  return {
    unshown,
    entries,
    value,
    /** @type {(name: string, suggestions?: string[]) => Child} */
    text: (name, suggestions) => input(filterName(name), name, { value: value(name) }, suggestions),
    /** @type {(name: string) => Child} */
    code: (name) => scannedInput(filterName(name), name, { value: value(name) }),
    /** @type {(name: string, hint?: string) => Child} */
    lines: (name, hint) => scannedList(filterName(name), name, entries(name), { hint }),
    /** @type {(name: string, choices: Choice[]) => Child} */
    choice(name, choices) {
      const own = value(name);
      const offered = !own || choices.some((one) => [one].flat()[0] === own);
      const all = /** @type {Choice[]} */ ([["", t("common.all")], ...choices, ...(offered ? [] : [own])]);
      return select(filterName(name), name, all, { value: own });
    },
    /** @type {(name: string, timeOfDay?: string) => Child} With a time of day, which a bare date gets. */
    time(name, timeOfDay) {
      const own = value(name).replace(/^[\d-]{10}$/, timeOfDay ? `$&T${timeOfDay}` : "$&");
      // A picker would silently drop what it cannot show, such as an offset.
      const fits = !own || (timeOfDay ? /^[\d-]{10}T\d\d:\d\d$/ : /^[\d-]{10}$/).test(own);
      const picker = timeOfDay ? "datetime-local" : "date";
      return input(filterName(name), name, { type: fits ? picker : "text", value: own });
    },
    /** @type {(title: string, draw: () => Child) => Child} It is open if one of its filters is in use. */
    fold(title, draw) {
      const before = unshown.size;
      const element = more(title, draw());
      element.open = unshown.size < before;
      return element;
    },
  };
}

/**
 * @param {Values} values
 * @returns {Query}
 */
function queryOf({ field_name: field, field_value: fieldValue, ...values }) {
  if (!field !== !fieldValue) throw new Error(t("recall.halfField"));
  /** @type {Query} */
  const query = field ? { ...values, [FIELD + field]: fieldValue } : { ...values };
  for (const [name, separator] of Object.entries(LISTS))
    query[name] = [...new Set(values[name]?.split(separator).map((entry) => entry.trim()))];
  return query;
}

/** @param {Match} match */
export async function filterForm(match) {
  const { products, steps, stations, fieldNames } = await plantNames();
  const { unshown, entries, value, text, code, lines, choice, time, fold } = fieldMaker(match);
  const decoded = Object.keys(match).find((name) => name.startsWith(FIELD));
  /** @type {ReturnType<typeof serialList>} */
  let serials;
  const first = fields(
    lines("component_lot", t("recall.componentHint")),
    lines("lot", t("recall.lotHint")),
    choice("product", products),
    time("from"),
    time("to"),
  );
  const folds = [
    fold(t("recall.bySerial"), () => [
      (serials = serialList(t("recall.list"), entries("serial"))).element,
      fields(code("serial_from"), code("serial_to")),
    ]),
    fold(t("recall.byScan"), () => [
      fields(text("station", stations), choice("step", steps.map(named)), text("operator")),
      fields(time("scanned_from", "00:00"), time("scanned_until", "23:59")),
      h("p", { class: "hint" }, t("recall.scanHint"), " ", t("time.zone", { zone: zone() })),
    ]),
    fold(t("recall.byDefect"), () => fields(text("defect"), text("grade"))),
    fold(t("recall.byCustomer"), () =>
      fields(text("customer"), text("order"), code("shipment"), lines("container")),
    ),
    fold(t("recall.more"), () => [
      fields(
        lines("component_serial"),
        text("component_part"),
        input(t("recall.field"), "field_name", { value: decoded?.slice(FIELD.length) }, fieldNames),
        input(t("recall.fieldValue"), "field_value", { value: decoded && value(decoded) }),
      ),
      checkbox(t("recall.removedOnly"), "component_removed", {
        value: "true",
        checked: value("component_removed") === "true",
      }),
      fields(
        choice(
          "place",
          [...PLACES, "void"].map((place) => [place, term("place", place)]),
        ),
        choice("held", [
          ["true", t("common.yes")],
          ["false", t("common.no")],
        ]),
        text("hold"),
        // Any other filter that came with the address is shown too, never applied unseen.
        [...unshown].map((name) => text(name)),
      ),
    ]),
  ];
  return form(
    [first, h("div", { class: "folds" }, folds)],
    { submit: t("recall.show"), kind: Object.keys(match).length ? "" : "primary" },
    (values) => go(recallAddress({ ...queryOf(values), serial: serials.take() })),
  );
}
