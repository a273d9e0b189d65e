import { get, path, routeTo } from "../core/api.js";
import { hasName, nameOf, t, term } from "../core/text.js";
import { h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { badge, card, codeLink, columns, facts, mono, notice, pageHead } from "../ui/parts.js";
import { addComponent, moduleActions, repair } from "../modules/actions.js";
import { componentList } from "../modules/components.js";
import { grade, relabel } from "../modules/corrections.js";
import { anatomy, holdButton, holdNotices, labelCard, timeline } from "../modules/parts.js";
import { documentRow } from "./documents.js";

/** @import { Module, Trace } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */

/** @param {Partial<Module>} module */
export function moduleBadges({ place = "on_line", held, failed, sample, grade: given }) {
  const isGone = place === "scrapped" || place === "void";
  return [
    badge(
      isGone ? "bad" : place === "shipped" ? "good" : "info",
      term("place", place),
      place === "shipped" ? "shipment" : isGone ? "ban" : "dot",
    ),
    failed && place !== "scrapped" && badge("bad", term("scan", "failed"), "cross"),
    given && badge("plain", t("module.grade", { grade: given }), "tag"),
    held && badge("bad", t("common.onHold"), "lock"),
    sample && badge("warn", t("module.sample"), "flask"),
  ];
}

/**
 * The way from the first step to the customer, and how far the module has come.
 * @param {Trace} module
 */
function journey({ route = [], steps_passed: passed = 0, due, skipped = [], failed, box, pallet, shipment }) {
  /**
   * @param {"done" | "due" | "failed" | "ahead"} state
   * @param {string} name
   * @param {Child} [note]
   */
  const stop = (state, name, note) =>
    h(
      "li",
      { class: state },
      h(
        "span",
        { class: "journey-sign" },
        state !== "ahead" && icon(state === "done" ? "check" : state === "failed" ? "cross" : "dot"),
      ),
      h("strong", {}, name),
      h("span", { class: "small muted" }, note ?? term("journey", state)),
    );
  const failedAt = failed ? (due ?? route[passed]) : undefined;
  /** @type {(step: string, index: number) => Child} */
  function step(name, index) {
    const title = nameOf(name);
    if (index < passed) return skipped.includes(name) ? stop("ahead", title, t("journey.skipped")) : stop("done", title);
    if (name === failedAt || name === due) return stop(failed ? "failed" : "due", title);
    return stop("ahead", title, due && index < route.indexOf(due) ? t("journey.optional") : undefined);
  }
  return h(
    "ol",
    { class: "journey" },
    route.map(step),
    Object.entries({ box, pallet, shipment }).map(([kind, id]) =>
      stop(id ? "done" : "ahead", term("kind", kind), codeLink(id)),
    ),
  );
}

/**
 * A year's mark may stand for several decades, but not in a serial that was issued here.
 * @param {Trace} module
 */
function explained({ decoded = [], events = [], date = "" }) {
  if (!events.some((event) => event.kind === "issued")) return decoded;
  return decoded.map((one) => ({
    ...one,
    parts: one.parts.map((part) => (part.name === "year" ? { ...part, meaning: date.slice(0, 4) } : part)),
  }));
}

/** A measurement that is out of its limits stands as the defect. @param {string} defect */
const defectName = (defect) => (hasName(defect) ? nameOf(defect) : defect);

/**
 * What has to happen to a failed module, wherever it is.
 * @param {Trace} module
 */
function afterFailure({ shipment, box, place }) {
  if (shipment) return t("module.failedShipped");
  if (box) return t("module.failedPacked");
  return place === "in_test" ? t("module.failedInTest") : t("module.failedHere");
}

/**
 * @param {Trace} module
 * @param {() => Promise<void>} refresh
 */
export async function modulePage(module, refresh) {
  const { serial = "", decoded = [], where = "", defect, run, place } = module;
  const product = module.events?.some(({ data }) => data.judged) ? await get(routeTo("/products/{id}", module.product ?? "")) : undefined;
  const isGone = place === "scrapped" || place === "void";
  return [
    pageHead(mono(serial), {
      over: term("kind", "module"),
      beside: moduleBadges(module),
      actions: [moduleActions(module, refresh), holdButton({ serial })],
    }),
    holdNotices(module.holds),
    module.failed &&
      place !== "scrapped" &&
      notice("bad", [t("module.failed", { defect: defect ? defectName(defect) : t("module.noDefect") }), " ", afterFailure(module)]),
    card(null, journey(module)),
    columns(
      [
        card(t("module.explained", { count: decoded.length }), explained(module).map(anatomy)),
        timeline(module, refresh, product?.definition),
      ],
      [
        card(
          t("common.details"),
          facts([
            [t("common.product"), module.product],
            [t("version.own"), module.product_version],
            [term("kind", "lot"), codeLink(module.lot)],
            [t("common.made"), module.date],
            [t("common.customer"), module.customer],
            [t("module.where"), place !== "shipped" && where],
            [t("module.run"), run && h("a", { class: "code", href: path`/quality/runs/${run}` }, run)],
            [t("module.fittedIn"), codeLink(module.fitted_in)],
            [t("module.formerSerials"), !!module.former_serials?.length && mono(module.former_serials.join(" "))],
          ]),
          !isGone && !module.shipment && [grade(module, refresh), !module.box && relabel(module)],
        ),
        card(
          t("common.components"),
          componentList(module),
          !isGone && [
            addComponent(module, refresh),
            !module.failed && !!module.components?.length && repair(module, refresh),
          ],
        ),
        !isGone && labelCard(serial, module),
        card(
          t("trace.downloads"),
          h("ul", { class: "lines" }, documentRow(t("found.moduleReport"), path`/modules/${serial}/report`)),
        ),
      ],
    ),
  ];
}
