// What the pages of modules, lots, containers and shipments share.
import { apiUrl, getFile, isLong, path } from "../core/api.js";
import { dayOf, minuteOf, timeOfDay } from "../core/clock.js";
import { go } from "../core/router.js";
import { may } from "../core/session.js";
import { said, t, term } from "../core/text.js";
import { finishField, readScans, receiveScans } from "../line/scanner.js";
import { askToPrint, labelBadge } from "../printing/status.js";
import { judgedList, measurementName } from "../inspection/measurements.js";
import { fill, h } from "../ui/dom.js";
import { save } from "../ui/download.js";
import { icon } from "../ui/icons.js";
import { button, card, linkButton, muted, notice, when } from "../ui/parts.js";
import { withdraw } from "./corrections.js";
import { recallAddress } from "./match.js";

/** @import { Query } from "../core/api.js" */
/** @import { Decoded, HistoryEvent, Hold, Product, Trace } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { IconName } from "../ui/icons.js" */
/** @import { Tone } from "../ui/parts.js" */

const FIRST_EVENTS = 12;
const LATE_MS = 60_000;

/**
 * A scan reaches it from anywhere on the page.
 * @param {AbortSignal} signal
 */
export function searchField(signal, autofocus = false) {
  const label = t("trace.search");
  const field = h("input", {
    "aria-label": label,
    placeholder: label,
    autocomplete: "off",
    autocapitalize: "characters",
    spellcheck: "false",
    autofocus,
  });
  readScans(field, (code) => go(path`/trace/${code}`));
  receiveScans({ field }, signal);
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    finishField(field);
  };
  return h(
    "form",
    { class: "search", role: "search", onsubmit },
    icon("search"),
    field,
    h("button", { class: "button" }, t("nav.trace")),
  );
}

/**
 * A serial, explained part by part.
 * @param {Decoded} decoded
 */
export function anatomy({ parts, scheme, warnings = [] }) {
  return h(
    "div",
    { class: parts.length > 5 ? "anatomy long" : "anatomy" },
    h(
      "ol",
      {},
      parts.map(({ mark, title, meaning }) =>
        h(
          "li",
          {},
          h("span", { class: "code" }, mark),
          h("span", { class: "eyebrow" }, said(title)),
          h("span", {}, said(meaning)),
        ),
      ),
    ),
    h("p", { class: "hint" }, t("trace.scheme", { scheme })),
    warnings.map((text) => notice("warn", text)),
  );
}

/** @type {[RegExp, IconName, Tone][]} By an event's kind. */
const EVENT_LOOKS = [
  [/^step$|^repaired$|released$|^run_passed$/, "check", "good"],
  [/failed$|^scrapped$/, "cross", "bad"],
  [/^held$/, "lock", "bad"],
  [/^corrected$|^voided$|^returned$|^unpacked$|^reopened$/, "undo", "warn"],
  [/^lot_moved$/, "lot", "info"],
  [/^rerouted$/, "sliders", "warn"],
  [/^packed$|^opened$|^closed$/, "box", "info"],
  [/^shipped$/, "shipment", "info"],
  [/^run_|^sample_/, "flask", "info"],
  [/^graded$|^relabelled$/, "tag", "info"],
  [/print|label/, "printer", "plain"],
  [/component|fitted/, "chip", "plain"],
  [/^issued$|^registered$/, "tag", "plain"],
];

/**
 * @param {HistoryEvent} event
 * @param {HistoryEvent | undefined} above
 * @param {() => Promise<void>} [refresh]
 * @param {Product} [product]
 */
function eventItem(event, above, refresh, product) {
  const { kind, at, recorded_at, actor, station, data, withdrawn_by: withdrawn } = event;
  const summary = event.summary.replace(/\w+(?= -?\d)/g, (word) =>
    data.judged?.some(({ name }) => name === word) ? measurementName(word) : word,
  );
  const [, sign, tone] = EVENT_LOOKS.find(([pattern]) =>
    pattern.test(data.result === "fail" ? "failed" : kind),
  ) ?? [null, "dot", "plain"];
  const late =
    Date.parse(recorded_at) - Date.parse(at) > LATE_MS &&
    t("trace.recorded", { time: minuteOf(recorded_at) });
  return h(
    "li",
    { class: withdrawn ? "plain" : tone },
    h(
      "time",
      { datetime: at },
      (!above || dayOf(above.at) !== dayOf(at)) && h("strong", {}, dayOf(at), " "),
      timeOfDay(at).slice(0, 5),
    ),
    h("span", { class: "timeline-sign" }, icon(sign)),
    h(
      "div",
      {},
      h("div", { class: "row" }, h("p", { class: "grow" }, withdrawn ? h("s", {}, summary) : summary), refresh && withdraw(event, refresh)),
      h("p", { class: "muted small" }, [withdrawn && t("correct.withdrawn"), actor, station, late, `#${event.id}`].filter(Boolean).join(" · ")),
      judgedList(data.judged, product),
    ),
  );
}

/**
 * @param {{events?: HistoryEvent[], events_omitted?: number}} record
 * @param {() => Promise<void>} [refresh] With it, quality can withdraw events.
 * @param {Product} [product] It gives measurements their order.
 */
export function timeline({ events = [], events_omitted: omitted = 0 }, refresh, product) {
  const element = h("div", { class: "paged" });
  const newestFirst = [...events].reverse();
  /** @type {(count: number) => void} */
  const draw = (count) =>
    fill(
      element,
      h(
        "ol",
        { class: "timeline" },
        newestFirst.slice(0, count).map((event, place) => eventItem(event, newestFirst[place - 1], refresh, product)),
      ),
      count < events.length
        ? button(t("trace.older", { count: events.length - count }), () => draw(events.length))
        : omitted > 0 && notice("info", t("trace.omitted", { count: omitted })),
    );
  draw(FIRST_EVENTS);
  return card(t("trace.history"), element);
}

/** @param {Hold[]} [holds] */
export function holdNotices(holds = []) {
  return holds.map(({ id, reason }) =>
    notice(
      "bad",
      [h("strong", {}, t("common.onHold")), " · ", reason],
      linkButton(id, path`/quality/holds/${id}`, { kind: "small" }),
    ),
  );
}

/**
 * @param {Query} match
 * @returns {Child}
 */
export function holdButton(match) {
  return may("quality") && linkButton(t("trace.hold"), recallAddress(match), { icon: "lock" });
}

/**
 * The modules that match and their history, as files.
 * @param {Query} match
 * @param {Child} [others]
 */
export function downloads(match, others) {
  return card(
    t("trace.downloads"),
    h("ul", { class: "lines" }, others, exportRow("modules", match), exportRow("history", match)),
  );
}

/**
 * @param {string} what The last part of the export's route.
 * @param {Query} match
 * @param {string} [title]
 */
export function exportRow(what, match, title = term("export", what)) {
  const route = `/exports/${what}`;
  return downloadRow(
    title,
    ["csv", "xlsx"].map((format) => {
      const query = { ...match, format };
      return [term("format", format), isLong(query) ? () => getFile(route, query) : apiUrl(route, query)];
    }),
  );
}

/**
 * @param {string} title
 * @param {[format: string, source: string | (() => Promise<File>)][]} files An address, or what fetches the file.
 */
export function downloadRow(title, files) {
  return h(
    "li",
    {},
    h("span", { class: "grow" }, title),
    files.map(([format, source]) => {
      const label = `${title}, ${format}`;
      if (typeof source !== "string")
        return button(format, () => source().then(save), { icon: "download", kind: "small", label });
      const link = { class: "button small", href: source, download: true, "aria-label": label };
      return h("a", link, icon("download"), format);
    }),
  );
}

/**
 * A module's, box's or pallet's label, or a shipment's first, and what became of its prints.
 * @param {string} code
 * @param {Trace} trace
 */
export function labelCard(code, { kind, labels = [], label_outdated: outdated, containers }) {
  const shipment = String(kind) === "shipment";
  const picture = h("img", {
    alt: t("trace.labelAlt", { code }),
    src: apiUrl(path`/labels/${code}`, { format: "svg", dpi: 300, limit: 1 }),
  });
  const stage = h("div", { class: "label-stage" }, picture);
  picture.onerror = () => fill(stage, muted(t("trace.noLabel")));
  const printed = labels.some(({ state }) => state !== "cancelled" && state !== "failed");
  return card(
    t(shipment ? "shipment.labels" : "common.label"),
    [
      outdated && notice("warn", t("trace.outdated")),
      stage,
      labels.length > 0 &&
        h(
          "ul",
          { class: "lines small" },
          labels.map(({ job, state, printer, sent_at, code: of }) =>
            h(
              "li",
              {},
              labelBadge(state),
              h("a", { class: "grow", href: path`/printing/jobs/${job}` }, shipment ? of : printer),
              muted(when(sent_at)),
            ),
          ),
        ),
    ],
    [
      h(
        "a",
        {
          class: "button small quiet",
          href: apiUrl(path`/labels/${code}`, { format: "pdf" }),
          download: true,
        },
        term("format", "pdf"),
      ),
      may("operator") &&
        button(
          printed ? t("trace.reprint") : t("print.print"),
          () =>
            shipment
              ? askToPrint({ shipment: code }, printed, containers)
              : askToPrint({ codes: [code] }, printed),
          { icon: "printer", kind: "small" },
        ),
    ],
  );
}
