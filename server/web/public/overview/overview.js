// The first page: how the day is going, and what waits for a person.
import { list, path } from "../core/api.js";
import { poll } from "../core/router.js";
import { may } from "../core/session.js";
import { said, t, term } from "../core/text.js";
import { isStopped } from "../printing/status.js";
import { firstSteps } from "../setup/first-steps.js";
import { lotColumns } from "../trace/lot.js";
import { searchField } from "../modules/parts.js";
import { h, live } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { button, card, columns, empty, linkButton, pageHead, twoLines } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { fallText, headline, hoursCard, productsCard, progressCard } from "./figures.js";
import { askForTargets } from "./targets.js";
import { watchOverview } from "./watch.js";

/** @import { View } from "../core/router.js" */
/** @import { Hold, Printer, Run } from "../core/types.js" */
/** @import { IconName } from "../ui/icons.js" */
/** @import { Overview } from "./figures.js" */
/** @typedef {Parameters<typeof pointer>} Pointer */

const MAX_HOLDS = 5;
const OTHERS_PAUSE_MS = 15_000;

/**
 * @param {IconName} sign
 * @param {string} href
 * @param {string} text
 * @param {string} note
 * @param {string} [tone]
 */
const pointer = (sign, href, text, note, tone) =>
  h(
    "li",
    { class: tone },
    h("span", { class: "pointer-sign" }, icon(sign)),
    h("div", { class: "grow" }, twoLines(href ? h("a", { href }, text) : text, note)),
  );

/** @returns {Promise<Pointer[]>} */
async function othersWaiting() {
  /** @type {[Hold[], Run[], Printer[]]} */
  const [holds, runs, printers] = await Promise.all([
    list("/holds", { active: true, limit: MAX_HOLDS }),
    list("/reliability-runs", { open: true }),
    list("/printers"),
  ]);
  return /** @type {Pointer[]} */ ([
    ...printers
      .filter((one) => one.unknown > 0)
      .map(({ name, unknown }) => ["printer", "/printing", name, t("print.unknown", { count: unknown })]),
    ...printers
      .filter((one) => one.queued > 0 && isStopped(one.status))
      .map(({ name, status }) => ["printer", "/printing", name, status.message]),
    ...runs
      .filter(({ state }) => ["due", "overdue", "interrupted", "ended"].includes(state))
      .map(({ id, name, test, state, lot }) => ["flask", path`/quality/runs/${id}`, said(name ?? test), `${term("run", state)} · ${lot}`]),
    ...holds.map(({ id, reason, module_count: count = 0 }) => ["lock", path`/quality/holds/${id}`, reason, t("overview.held", { count })]),
  ]);
}

/**
 * @param {Overview} overview
 * @returns {Pointer[]}
 */
function lineWaiting({ falling_yields: falls, in_repair: count, progress }) {
  const products = progress.filter((one) => one.in_repair > 0).map(({ product }) => product);
  return /** @type {Pointer[]} */ ([
    ...falls.map(fallText).map(({ href, title, note }) => ["chart", href, title, note, "bad"]),
    ...(count > 0 ? [["undo", may("operator") ? "/repair" : "", t("today.waitForRepair", { count }), products.join(", "), "bad"]] : []),
  ]);
}

/** @param {Pointer[]} pointers */
const attention = (pointers) =>
  card(
    t("overview.attention"),
    pointers.length
      ? h("ul", { class: "lines warn" }, pointers.map((one) => pointer(...one)))
      : empty("check", t("overview.calm"), t("today.calmAdvice")),
  );

function tour() {
  return card(
    t("overview.first"),
    h(
      "ol",
      { class: "lines info" },
      pointer("tag", "/issue", t("nav.issue"), t("overview.issue")),
      pointer("scan", "/station", t("nav.station"), t("overview.scan")),
      pointer("box", "/bench", t("nav.bench"), t("overview.pack")),
      pointer("shipment", "/shipments/new", t("shipments.new"), t("overview.ship")),
    ),
  );
}

/** @param {View} view */
export async function overviewPage({ signal, refresh }) {
  const [lots, guide, others] = await Promise.all([list("/lots", { limit: 5 }), firstSteps(), othersWaiting()]);
  if (lots.length === 0 && may("operator")) {
    return h(
      "div",
      { class: "narrow stack" },
      pageHead(t("overview.welcome"), { under: guide ? null : t("overview.welcomeLead") }),
      guide ?? tour(),
    );
  }
  const [top, wide, narrow] = [h("div", { class: "today" }), h("div", { class: "stack" }), h("div", { class: "stack" })];
  const showTop = live(top, headline);
  const showWide = live(wide, (/** @type {Overview} */ now) => [progressCard(now), hoursCard(now)]);
  const showNarrow = live(narrow, (/** @type {{now: Overview, waiting: Pointer[]}} */ { now, waiting }) => [
    attention([...lineWaiting(now), ...waiting]),
    productsCard(now),
  ]);
  let waiting = others;
  poll(signal, OTHERS_PAUSE_MS, async () => void (waiting = await othersWaiting()));
  const { updated, warning } = await watchOverview(signal, (now) => {
    showTop(now);
    showWide(now);
    showNarrow({ now, waiting });
  });
  return [
    guide,
    pageHead(t("nav.overview"), {
      under: updated,
      actions: [
        may("quality") && button(t("today.setTarget"), () => askForTargets(refresh)),
        linkButton(t("today.wall"), "/wall"),
      ],
    }),
    warning,
    searchField(signal),
    top,
    columns(
      [
        wide,
        card(
          t("trace.latest"),
          table(lots, lotColumns, empty("lot", t("lot.none"))),
          linkButton(t("overview.allLots"), "/lots", { kind: "quiet small" }),
        ),
      ],
      narrow,
      "narrow-first",
    ),
  ];
}
