// What do the bad modules share that the good ones do not?
import { get, list } from "../core/api.js";
import { number, percent } from "../core/numbers.js";
import { go } from "../core/router.js";
import { language, nameOf, t, term } from "../core/text.js";
import { FIELD, recallAddress } from "../modules/match.js";
import { serialList } from "../recall/serial-list.js";
import { choice, countLink, doubts, exportsCard, filterForm } from "../reports/frame.js";
import { orRefusal, readFrame, reportAddress, reportsHead } from "../reports/frame.js";
import { defectName } from "../reports/reports.js";
import { h } from "../ui/dom.js";
import { form, more } from "../ui/forms.js";
import { badge, card, empty, linkButton, muted, notice, stats, twoLines } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { chooseProduct, measurementNames } from "./product.js";

/** @import { Answer, Schema } from "../core/types.js" */
/** @import { Query } from "../core/api.js" */
/** @import { View } from "../core/router.js" */
/** @import { Frame } from "../reports/frame.js" */
/** @import { Choice } from "../ui/forms.js" */

/**
 * @typedef {Schema<"Suspect">} Suspect
 * @typedef {Answer<"/reports/commonality">} Commonality
 */

const TAB = "commonality";
const ALL_FACTORS = 10_000;
const SHOWN_UNASKED = 5;
const chances = new Intl.NumberFormat(language, { maximumSignificantDigits: 2 });

/** @param {Suspect} suspect */
function factorName({ factor, value, part, step }) {
  const values = { value, part: nameOf(part ?? ""), step: nameOf(step ?? "") };
  if (factor.startsWith(FIELD)) {
    const flag = { true: t("common.yes"), false: t("common.no") }[value];
    return t("factor.field", { field: nameOf(factor.slice(FIELD.length)), value: flag ?? value });
  }
  return t(/** @type {"factor.lot"} */ (`factor.${factor}`), values);
}

/**
 * @param {number} bad
 * @param {number} all
 */
const rate = (bad, all) => percent(bad / all, bad > 0 && bad / all < 0.01 ? 2 : 1);

/** @param {number} chance */
const chanceText = (chance) => (chance < 0.0001 ? `< ${chances.format(0.0001)}` : chances.format(chance));

/**
 * @param {Suspect} suspect
 * @param {string} kind
 */
const recallLink = (suspect, kind) =>
  linkButton(t("cause.recall"), recallAddress(suspect.match), {
    icon: kind === "small" ? undefined : "recall",
    kind,
    label: t("cause.recallOf", { factor: factorName(suspect) }),
  });

/**
 * @param {Suspect} suspect
 * @param {Query} asked
 */
const queryOf = (suspect, asked) => ({ ...asked, group: suspect.key, title: factorName(suspect) });

/**
 * The two rates side by side, on one scale.
 * @param {Suspect} suspect
 * @param {Query} asked
 */
function rates(suspect, asked) {
  const { failed, total, other_failed: otherFailed, other_total: otherTotal } = suspect;
  /** @type {(name: string, bad: number, all: number, count: string) => Node} */
  const bar = (name, bad, all, count) =>
    h(
      "li",
      {},
      h(
        "div",
        { class: "row" },
        h("span", { class: "grow" }, name),
        h(
          "span",
          { class: "muted small" },
          countLink(bad, count, queryOf(suspect, asked), t("cause.badOf", { failed: bad, total: all })),
        ),
        h("strong", {}, rate(bad, all)),
      ),
      h("div", { class: "rate", "--share": bad / all / (failed / total) }),
    );
  return h(
    "ul",
    { class: "bars" },
    bar(t("cause.with"), failed, total, "commonality.failed"),
    bar(t("cause.without"), otherFailed, otherTotal, "commonality.other_failed"),
  );
}

/**
 * @param {Suspect} cause
 * @param {Suspect[]} items
 * @param {Query} asked
 */
function causeCard(cause, items, asked) {
  const tied = items.filter((item) => item.finding === "tied" && item.likelier === cause.key);
  /** @param {Suspect} item */
  const line = (item) =>
    h("li", {}, h("span", { class: "grow" }, factorName(item)), recallLink(item, "small"));
  return card(
    factorName(cause),
    [
      rates(cause, asked),
      tied.length > 0 &&
        notice("warn", [
          h("p", {}, t("cause.tied", { count: tied.length })),
          h("ul", { class: "lines" }, tied.map(line)),
        ]),
      h(
        "div",
        { class: "row" },
        recallLink(cause, "primary"),
        h("p", { class: "muted small" }, t("cause.noProof")),
      ),
    ],
    badge("bad", t("finding.cause"), "warning"),
  );
}

/**
 * @param {Suspect[]} rows
 * @param {Suspect[]} items
 * @param {Query} asked
 */
function factorTable(rows, items, asked) {
  /** @param {Suspect} item */
  function finding({ finding: kind, likelier, significant }) {
    const other = items.find((item) => item.key === likelier);
    if (kind === "cause" || (significant && !kind)) return badge("bad", t("finding.cause"), "warning");
    if (!kind || !other) return muted(t("finding.chance"));
    return twoLines(
      badge(kind === "tied" ? "warn" : "plain", term("finding", kind)),
      t("finding.likelier", { factor: factorName(other) }),
    );
  }
  /** @type {(item: Suspect, member: "failed" | "total") => Node | string} */
  const count = (item, member) => countLink(item[member], `commonality.${member}`, queryOf(item, asked));
  return table(rows, [
    [t("reportFilter.factor"), factorName],
    [t("cause.badCount"), (item) => count(item, "failed"), "number"],
    [t("common.moduleCount"), (item) => count(item, "total"), "number"],
    [t("cause.with"), (item) => h("strong", {}, rate(item.failed, item.total)), "number"],
    [t("cause.without"), (item) => rate(item.other_failed, item.other_total), "number"],
    [t("cause.p"), (item) => chanceText(item.adjusted_p_value), "number"],
    [t("cause.finding"), finding],
    [t("common.actions"), (item) => recallLink(item, "small"), "actions"],
  ]);
}

/** @param {Commonality} answer */
function noCause({ verdict, factor_count: count }) {
  const advice = t(/** @type {"verdictAdvice.nothing"} */ (`verdictAdvice.${verdict}`), { count });
  return card(null, empty(verdict === "no_failures" ? "check" : "search", term("verdict", verdict), advice));
}

/**
 * Links to the other places that found such modules.
 * @param {Commonality} answer
 * @param {Frame} frame
 */
function elsewhere({ elsewhere: places }, { asked }) {
  const links = places.map(({ step, count }) =>
    linkButton(
      step ? t("cause.atStep", { count, step: nameOf(step) }) : t("cause.atLater", { count }),
      reportAddress(TAB, asked, { defect: asked.defect, step, found: step ? null : "later" }),
      { kind: "small" },
    ),
  );
  return links.length > 0 && notice("info", t("cause.elsewhere"), links);
}

/**
 * @param {Frame} frame
 * @param {Query} asked
 */
async function findings(frame, asked) {
  /** @type {Commonality} */
  const answer = await get("/reports/commonality", asked);
  const { verdict, failed, total, factor_count: factors, items } = answer;
  if (verdict === "no_failures") return [doubts(answer.warnings), noCause(answer)];
  const causes = items.filter((item) => item.finding === "cause");
  const shown = Math.max(
    SHOWN_UNASKED,
    ...items.map((item, place) => (item.finding && item.finding !== "follows" ? place + 1 : 0)),
  );
  const basis = t(/** @type {"basis.tested"} */ (`basis.${answer.basis}`), {
    step: nameOf(answer.step ?? ""),
    product: answer.product,
  });
  return [
    doubts(answer.warnings),
    causes.length ? causes.map((cause) => causeCard(cause, items, asked)) : noCause(answer),
    card(t("cause.compared"), [
      stats([
        {
          label: t("cause.bad"),
          value: countLink(failed, "commonality.failed", asked),
          note: rate(failed, total),
        },
        { label: t("cause.all"), value: countLink(total, "commonality.total", asked) },
        { label: t("cause.factors"), value: number(factors) },
      ]),
      h("p", { class: "muted" }, basis),
      elsewhere(answer, frame),
    ]),
    items.length > 0 && [
      card(t("cause.ranking"), [
        factorTable(items.slice(0, shown), items, asked),
        items.length > shown &&
          more(
            t("cause.next", { count: items.length - shown }),
            factorTable(items.slice(shown), items, asked),
          ),
        h("p", { class: "muted small" }, t("cause.pNote", { count: factors })),
      ]),
      exportsCard([[TAB, { ...asked, limit: ALL_FACTORS }]]),
    ],
  ];
}

/**
 * The defects of the period, and then the measurements, each of which can be out of its limits.
 * @param {Frame} frame
 */
async function defectChoices({ asked, filter, products }) {
  const defects = await list("/reports/defects", filter).catch(() => []);
  const measurements = measurementNames(products.find((one) => one.id === asked.product));
  const names = new Set([...defects.map((one) => one.defect), ...measurements]);
  /** @type {Choice[]} */
  const choices = [...names].map((name) => [
    name,
    measurements.includes(name) ? t("cause.outOfLimits", { name: nameOf(name) }) : defectName(products, name),
  ]);
  return choice(t("common.defect"), "defect", [["", t("cause.anyDefect")], ...choices], asked.defect);
}

/** @param {string[]} serials */
function listForm(serials) {
  const pasted = serialList(t("recall.list"), serials);
  const back = linkButton(t("cause.byDefect"), reportAddress(TAB, {}));
  const element = form(
    [h("p", { class: "muted" }, t("cause.listLead")), pasted.element],
    {
      submit: t("reports.findCause"),
      kind: serials.length ? "" : "primary",
      beside: serials.length > 0 && back,
    },
    () => go(reportAddress(TAB, {}, { serial: pasted.take() })),
  );
  return serials.length ? card(null, element) : more(t("cause.byList"), card(null, element));
}

/** @param {View} view */
export async function commonalityPage({ query }) {
  const serial = query.getAll("serial").filter(Boolean);
  const frame = await readFrame(query, serial.length ? "all" : "30");
  const { defect, found } = frame.asked;
  if (serial.length === 0) await chooseProduct(frame, "failed");
  const asked = { ...frame.filter, ...(serial.length ? { serial } : { defect, found }) };
  const [defects, answer] = await Promise.all([
    serial.length === 0 && defectChoices(frame),
    orRefusal(() => findings(frame, asked)),
  ]);
  const own = [
    defects,
    found &&
      choice(
        t("reportFilter.found"),
        "found",
        [
          ["", t("cause.mostFound")],
          ["later", t("cause.later")],
        ],
        found,
      ),
  ];
  const filters = filterForm(TAB, frame, { own, keep: { serial }, oneProduct: serial.length === 0 });
  if (serial.length === 0)
    return [reportsHead(TAB, query), h("div", { class: "report-filters" }, filters, listForm([])), answer];
  // The list is tall, and would hide the answer.
  filters.setAttribute("data-start", "");
  return [reportsHead(TAB, query), listForm(serial), filters, answer];
}
