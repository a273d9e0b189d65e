// Set-up: the seals of the history, and the check that nothing was changed outside Lotmark.
import { request, write } from "../core/api.js";
import { minuteOf } from "../core/clock.js";
import { number } from "../core/numbers.js";
import { may } from "../core/session.js";
import { t, term } from "../core/text.js";
import { setupHead } from "../setup/frame.js";
import { fill, h } from "../ui/dom.js";
import { form, input } from "../ui/forms.js";
import { button, card, empty, mono, notice, pageHead, when } from "../ui/parts.js";
import { pagedTable, table } from "../ui/table.js";

/** @import { View } from "../core/router.js" */
/** @import { Answer, Schema } from "../core/types.js" */
/** @import { Column } from "../ui/table.js" */
/** @typedef {Schema<"Seal">} Seal */

/** The check takes as long as the history needs. This is the longest time that a browser's timer can hold. */
const CHECK_PATIENCE_MS = 2 ** 31 - 1;

/**
 * In groups, which are easier to compare with paper, and can wrap.
 * @param {string} digest
 */
const grouped = (digest) => h("span", {}, digest.match(/.{8}/g)?.flatMap((group) => [mono(group), " "]));

/** @param {Answer<"/check">} result */
function outcome({ ok, total, items, given_seal: seal }) {
  if (ok && seal) return notice("good", t("seals.proven", { time: minuteOf(seal.sealed_at) }));
  if (ok) return notice("good", t("seals.sound"));
  const unknown = items.some(({ kind, what }) => kind === "seal" && what === "exists");
  /** @param {string | null} value */
  const cell = (value) => (value && /^[0-9a-f]{64}$/.test(value) ? grouped(value) : value);
  return [
    notice("bad", [h("strong", {}, t("seals.differences", { count: total })), " ", unknown && t("seals.unknownDigest")]),
    table(items, [
      [t("seals.of"), ({ kind, code }) => [`${kind} `, cell(code)]],
      [t("seals.what"), ({ what }) => mono(what)],
      [t("seals.found"), ({ found }) => cell(found)],
      [t("seals.expected"), ({ expected }) => cell(expected)],
    ]),
  ];
}

function checkCard() {
  const result = h("div", { class: "stack", role: "status" });
  const body = [
    h("p", { class: "muted" }, t("seals.checkLead")),
    input(t("seals.given"), "digest", { class: "code", maxlength: 200, hint: t("seals.givenHint") }),
  ];
  const check = form(body, { submit: t("seals.check"), kind: "" }, async (query) => {
    fill(result);
    fill(result, outcome(await request("GET", "/check", { query, patience: CHECK_PATIENCE_MS })));
  });
  return card(t("seals.checkTitle"), h("div", { class: "stack" }, check, result));
}

/** @param {View} view */
export async function historyPage({ refresh }) {
  async function seal() {
    while ((await write("POST", "/seals")).more);
    await refresh();
  }
  /** @type {Column<Seal>[]} */
  const columns = [
    [t("seals.sealed"), (one) => when(one.sealed_at)],
    [t("seals.events"), (one) => number(one.event_count), "number"],
    [t("seals.digest"), (one) => grouped(one.digest)],
  ];
  const seals = await pagedTable("/seals", {}, columns, empty("lock", t("seals.none"), t("seals.noneAdvice")));
  return [
    may("admin") ? setupHead("history") : pageHead(term("setup", "history")),
    checkCard(),
    card(
      t("seals.seals"),
      h("div", { class: "stack" }, h("p", { class: "muted" }, t("seals.sealsLead")), seals),
      button(t("seals.seal"), seal, { icon: "lock", kind: "primary small" }),
    ),
  ];
}
