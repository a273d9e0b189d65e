// The pieces that pages are put together from.
import { messageOf, path } from "../core/api.js";
import { minuteOf } from "../core/clock.js";
import { t } from "../core/text.js";
import { fill, h } from "./dom.js";
import { icon } from "./icons.js";

/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
/** @typedef {"good" | "bad" | "warn" | "info" | "plain"} Tone */

/** @type {Record<Tone, IconName>} */
const toneIcons = { good: "check", bad: "ban", warn: "warning", info: "info", plain: "dot" };

/**
 * @param {Child} title
 * @param {{over?: Child, beside?: Child, under?: Child, actions?: Child}} [parts]
 */
export function pageHead(title, { over, beside, under, actions } = {}) {
  return h(
    "header",
    { class: "page-head" },
    h(
      "div",
      {},
      over && h("p", { class: "eyebrow" }, over),
      h("div", { class: "row" }, h("h1", {}, title), beside),
      under && h("p", { class: "lead" }, under),
    ),
    actions && h("div", { class: "row" }, actions),
  );
}

/**
 * @param {string | null} title
 * @param {Child} body
 * @param {Child} [actions]
 */
export function card(title, body, actions) {
  return h(
    "section",
    { class: "card" },
    title && h("header", {}, h("h2", {}, title), actions && h("div", { class: "row" }, actions)),
    body,
  );
}

/**
 * A wide column and a narrow one, stacked on a handheld.
 * @param {Child} wide
 * @param {Child} narrow
 * @param {"narrow-first" | ""} [order] When stacked.
 */
export function columns(wide, narrow, order = "") {
  return h(
    "div",
    { class: `columns ${order}` },
    h("div", { class: "stack" }, wide),
    h("div", { class: "stack" }, narrow),
  );
}

/**
 * @param {Tone} tone
 * @param {string} text
 * @param {IconName} [sign]
 */
export function badge(tone, text, sign = toneIcons[tone]) {
  return h("span", { class: `badge ${tone}` }, icon(sign), text);
}

/**
 * @param {Tone} tone
 * @param {Child} text
 * @param {Child} [actions]
 */
export function notice(tone, text, actions) {
  return h(
    "div",
    { class: `notice ${tone}`, role: tone === "bad" ? "alert" : null },
    icon(toneIcons[tone]),
    h("div", { class: "grow" }, text),
    actions && h("div", { class: "row" }, actions),
  );
}

/**
 * @param {IconName} sign
 * @param {string} title
 * @param {string} [advice]
 * @param {Child} [action]
 */
export function empty(sign, title, advice, action) {
  return h(
    "div",
    { class: "empty" },
    icon(sign),
    h("strong", {}, title),
    advice && h("p", {}, advice),
    action,
  );
}

/**
 * Labels with their values. Rows without a value are left out.
 * @param {[string, Child][]} rows
 */
export function facts(rows) {
  const known = rows.filter(([, value]) => value || value === 0);
  return h(
    "dl",
    { class: "facts" },
    known.map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value))),
  );
}

/** @param {{label: string, value: Child, note?: Child, tone?: Tone}[]} figures */
export function stats(figures) {
  return h(
    "dl",
    { class: "stats" },
    figures.map(({ label, value, note, tone }) =>
      h(
        "div",
        { class: tone },
        h("dt", {}, label),
        h("dd", {}, value),
        note && h("dd", { class: "note" }, note),
      ),
    ),
  );
}

/**
 * @param {number} done
 * @param {number} total
 * @param {string} label
 * @param {Tone} [tone]
 */
export function meter(done, total, label, tone = "info") {
  return h(
    "div",
    {
      class: `meter ${tone}`,
      role: "progressbar",
      "aria-label": label,
      "aria-valuenow": Math.min(done, total),
      "aria-valuemax": total,
    },
    h("span", { "--share": total ? Math.min(1, done / total) : 0 }),
  );
}

/** @param {Child} text */
export const muted = (text) => h("span", { class: "muted" }, text);

/** @param {Child} text */
export const mono = (text) => h("span", { class: "code" }, text);

/**
 * A line with a quieter one under it.
 * @param {Child} first
 * @param {Child} second
 */
export const twoLines = (first, second) =>
  h("div", {}, first, second && h("div", { class: "muted small" }, second));

/** @param {string | null | undefined} code */
export const codeLink = (code) => (code ? h("a", { class: "code", href: path`/trace/${code}` }, code) : null);

/** @param {string | null | undefined} time */
export const when = (time) => (time ? h("time", { datetime: time }, minuteOf(time)) : null);

/** @typedef {{icon?: IconName, kind?: string, label?: string}} Look `kind` is any of primary, danger, quiet and small. */

/**
 * A button that ignores clicks while its work is under way, and says so when that fails.
 * @param {string} text
 * @param {() => unknown} work
 * @param {Look} [look]
 */
export function button(text, work, { icon: sign, kind = "", label } = {}) {
  const element = h(
    "button",
    { type: "button", class: `button ${kind}`, "aria-label": label },
    sign && icon(sign),
    text,
  );
  element.addEventListener("click", async () => {
    if (element.hasAttribute("aria-busy")) return;
    element.setAttribute("aria-busy", "true");
    try {
      await work();
    } catch (error) {
      toast(messageOf(error), "bad");
    } finally {
      element.removeAttribute("aria-busy");
    }
  });
  return element;
}

/**
 * @param {string} text
 * @param {string} href
 * @param {Look} [look]
 */
export function linkButton(text, href, { icon: sign, kind = "", label } = {}) {
  return h("a", { class: `button ${kind}`, href, "aria-label": label }, sign && icon(sign), text);
}

/**
 * Links to a page's parts or filters.
 * @param {string} label
 * @param {{text: string, href: string, current: boolean}[]} links
 */
export function tabs(label, links) {
  return h(
    "nav",
    { class: "tabs", "aria-label": label },
    links.map(({ text, href, current }) => h("a", { href, "aria-current": current && "page" }, text)),
  );
}

const [doubts, news] = [h("div", { class: "slot" }), h("div", { class: "slot" })];
export const toasts = h("div", { class: "toasts", role: "status" }, doubts, news);

/**
 * @param {Tone} tone
 * @param {Child} text
 */
export function closable(tone, text) {
  const close = button("", () => note.remove(), {
    icon: "cross",
    kind: "quiet small",
    label: t("common.close"),
  });
  const note = notice(tone, text, close);
  return note;
}

/**
 * Good news fades. Bad news stays until it is closed or other news comes.
 * @param {string} text
 * @param {Tone} [tone]
 */
export function toast(text, tone = "good") {
  const note = closable(tone, text);
  fill(news, note);
  if (tone === "good") setTimeout(() => note.remove(), 5000);
}

/**
 * The server's doubts about a write that it has done. Other news does not push them away.
 * @param {string[]} texts
 */
export function showWarnings(texts) {
  const lines = [...new Set(texts)].map((text) => h("p", {}, text));
  fill(doubts, lines.length > 0 && closable("warn", lines));
}
