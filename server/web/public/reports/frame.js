// What the reports share: their tabs, their filters, and the links from a count to its modules.
import { get, isVerdict, list } from "../core/api.js";
import { instantOf, minuteOf, now } from "../core/clock.js";
import { number } from "../core/numbers.js";
import { stepsOf } from "../core/products.js";
import { go, pageAddress } from "../core/router.js";
import { nameOf, t, term } from "../core/text.js";
import { exportRow } from "../modules/parts.js";
import { h } from "../ui/dom.js";
import { input, more, select, valuesOf } from "../ui/forms.js";
import { card, notice, pageHead, tabs } from "../ui/parts.js";

/** @import { Query } from "../core/api.js" */
/** @import { ProductDocument, Schema } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Choice, Values } from "../ui/forms.js" */
/** @typedef {Schema<"Shift">} Shift */
/** @typedef {Schema<"Shifts">} Shifts */

/**
 * @typedef {object} Frame
 * @property {Values} asked The address's parameters, with the period's default.
 * @property {Query} filter The same as the reports' routes take them.
 * @property {number} days How many days the period has.
 * @property {ProductDocument[]} products
 * @property {{name: string, line: string | null}[]} stations
 * @property {Shifts} plant
 */

export const REPORTS = "/quality/reports";
const DAY_MS = 24 * 3600_000;
const FILTERS = ["product", "step", "shift", "line", "station", "lot", "operator"];
const PERIOD = ["days", "first", "last"];
const TYPED = ["station", "lot", "operator"];

/**
 * @param {string} day
 * @param {number} count
 */
export const addDays = (day, count) => new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);

/** The start of the last 24 hours of the plant's clock. */
const sinceYesterday = () =>
  instantOf(
    `${minuteOf(now() - DAY_MS + 3600_000)
      .slice(0, 13)
      .replace(" ", "T")}:00`,
  );

/**
 * The first and the last working day of a period. An open period has neither.
 * @param {Values} asked
 * @param {string} today
 */
function daysOf({ days, first, last }, today) {
  const isDay = (day = "") => /^\d{4}-\d\d-\d\d$/.test(day) && Date.parse(day) > 0;
  if (days === "all") return [];
  if (days === "yesterday") return [addDays(today, -1), addDays(today, -1)];
  if (days === "dates") return [isDay(first) ? first : today, isDay(last) ? last : today].sort();
  return [addDays(today, 1 - Math.min(Math.max(Math.round(Number(days)) || 1, 1), 10_000)), today];
}

/**
 * @param {URLSearchParams} query
 * @param {string} usualDays The period when none is chosen.
 * @returns {Promise<Frame>}
 */
export async function readFrame(query, usualDays) {
  const [products, stations, plant] = await Promise.all([
    list("/products"),
    list("/stations"),
    get("/settings/shifts"),
  ]);
  /** @type {Values} */
  const asked = { days: usualDays, ...Object.fromEntries(query) };
  const [first, last] = daysOf(asked, plant.today);
  const period =
    asked.days === "1" ? { since: sinceYesterday() } : { since: first, until: last && addDays(last, 1) };
  return {
    asked: { ...asked, first, last },
    filter: { ...period, ...picked(asked, FILTERS) },
    days: first ? (Date.parse(last) - Date.parse(first)) / DAY_MS + 1 : Infinity,
    products,
    stations,
    plant,
  };
}

/**
 * @param {Values} values
 * @param {string[]} names
 */
const picked = (values, names) =>
  Object.fromEntries(Object.entries(values).filter(([name]) => names.includes(name)));

/**
 * The address of one of the reports, with the period and the filters that are chosen now.
 * @param {string} tab
 * @param {Values} asked
 * @param {Query} [others]
 */
export const reportAddress = (tab, asked, others) =>
  pageAddress(tab ? `${REPORTS}/${tab}` : REPORTS, {
    ...picked(asked, [...(asked.days === "dates" ? PERIOD : ["days"]), ...FILTERS]),
    ...others,
  });

/**
 * @param {string} current
 * @param {URLSearchParams} query
 */
export function reportsHead(current, query) {
  const asked = Object.fromEntries(query);
  const links = ["", "commonality", "measurements", "shifts"].map((tab) => ({
    text: term("reportTab", tab || "yield"),
    href: tab === "shifts" ? `${REPORTS}/${tab}` : reportAddress(tab, asked),
    current: tab === current,
  }));
  return [pageHead(t("nav.reports")), tabs(t("nav.reports"), links)];
}

/**
 * A choice that also offers the value of the address, so that no filter applies unseen.
 * @param {string} label
 * @param {string} name
 * @param {Choice[]} choices
 * @param {string | undefined} value
 */
export function choice(label, name, choices, value) {
  const offered = !value || choices.some((one) => [one].flat()[0] === value);
  return select(label, name, offered ? choices : [...choices, value], { value });
}

/**
 * A choice takes effect at once, and typed text with the button or Enter.
 * @param {string} tab
 * @param {Frame} frame
 * @param {{own?: Child, keep?: Query, oneProduct?: boolean}} page Its own fields, and what else its address holds.
 */
export function filterForm(tab, { asked, products, stations, plant }, { own, keep, oneProduct }) {
  /** @type {(name: string, values: string[], text?: (value: string) => string) => Child} */
  const any = (name, values, text = String) =>
    (values.length > 0 || asked[name]) &&
    choice(
      term("reportFilter", name),
      name,
      [
        ["", t("common.all")],
        ...[...new Set(values)].map((value) => /** @type {Choice} */ ([value, text(value)])),
      ],
      asked[name],
    );
  const ids = products.map((one) => one.id);
  const routes = products.filter((one) => !asked.product || one.id === asked.product);
  /** @type {Choice[]} */
  const periods = ["today", "yesterday", "1", "7", "30", "90", ...(tab ? ["all"] : []), "dates"].map(
    (days) => [days, Number(days) ? t("reports.days", { count: Number(days) }) : term("period", days)],
  );
  const apply = () => h("button", { type: "submit", class: "button" }, t("reports.apply"));
  /** @param {"first" | "last"} name */
  const day = (name) =>
    input(term("period", name), name, { type: "date", value: asked[name], required: true });
  const typed = TYPED.map((name) =>
    input(
      term("reportFilter", name),
      name,
      { value: asked[name] },
      name === "station" ? stations.map((one) => one.name) : [],
    ),
  );
  const shift = any(
    "shift",
    plant.shifts.map((one) => one.name),
  );
  const line = any(
    "line",
    stations.flatMap((one) => one.line ?? []),
  );
  // An analysis has more choices of its own, so its shift is folded away too.
  const fold = more(
    t("reports.moreFilters"),
    h("div", { class: "filters" }, tab !== "" && shift, line, typed, apply()),
  );
  fold.open = [...fold.querySelectorAll("input, select")].some(
    (control) => asked[String(control.getAttribute("name"))],
  );
  /** @param {Event} event */
  function show(event) {
    event.preventDefault();
    const values = { ...picked(asked, PERIOD), ...valuesOf(element) };
    // Another product has other steps, defects and measurements.
    const stale = event.target === element.product ? { step: null, name: null, defect: null } : {};
    const dates = values.days === "dates" ? {} : { first: null, last: null };
    go(reportAddress(tab, values, { ...keep, ...values, ...dates, ...stale }), { replace: true });
  }
  const element = h(
    "form",
    {
      class: "report-filters",
      onsubmit: show,
      onchange: (event) => event.target.matches("select") && show(event),
    },
    h(
      "div",
      { class: "filters" },
      choice(t("reports.period"), "days", periods, asked.days),
      asked.days === "dates" && [day("first"), day("last"), apply()],
      oneProduct ? choice(t("common.product"), "product", ids, asked.product) : any("product", ids),
      own,
      any("step", stepsOf(routes), nameOf),
      tab === "" && shift,
    ),
    fold,
  );
  return element;
}

/**
 * The address of the modules behind a count.
 * @param {string} count As GET /reports/modules takes it.
 * @param {Query} query
 */
export const countAddress = (count, query) => pageAddress(`${REPORTS}/modules`, { count, ...query });

/**
 * A count that leads to its modules.
 * @param {number} value
 * @param {string} count
 * @param {Query} [query] Without it, the count is plain text.
 * @param {string} [text]
 */
export const countLink = (value, count, query, text = number(value)) =>
  value > 0 && query ? h("a", { href: countAddress(count, query) }, text) : text;

/** @param {string[]} warnings */
export const doubts = (warnings) => [...new Set(warnings)].map((text) => notice("warn", text));

/** @param {[list: string, query: Query, title?: string][]} lists */
export function exportsCard(lists) {
  const rows = lists.map((one) => exportRow(...one));
  return card(t("trace.downloads"), h("ul", { class: "lines" }, rows));
}

/**
 * A refusal of the filters is shown under them, so that they can be put right.
 * @param {() => Promise<Child>} draw
 */
export const orRefusal = (draw) =>
  draw().catch((error) => {
    if (isVerdict(error)) return notice("bad", error.message);
    throw error;
  });
