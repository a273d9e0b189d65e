// The modules that wait for repair. The last answer is kept, so that the bench goes on while the server is away.
import { getOrRecall } from "../core/api.js";
import { poll } from "../core/router.js";
import { saved } from "../core/saved.js";
import { nameOf, t } from "../core/text.js";
import { titleOf } from "../line/commands.js";
import { outbox, unhurried } from "../line/outbox.js";
import { h, live } from "../ui/dom.js";
import { badge, button, card, empty, mono, twoLines, when } from "../ui/parts.js";
import { table } from "../ui/table.js";

/** @import { Answer, Item, Judged, Module } from "../core/types.js" */
/** @typedef {Item<"/repair-queue">} Waiting */
/** @typedef {Answer<"/repair-queue">} Queue */

const CHECK_MS = 5000;

const memory = saved("repair-queue", /** @type {Queue | null} */ (null));

export const waitingModules = () => memory.get()?.items ?? [];

/**
 * @param {Queue} queue
 * @param {(serial: string) => void} take
 */
function drawQueue({ count, items }, take) {
  /** @param {Waiting} module */
  const defect = ({ defect: code, held, repair_count: repairs }) =>
    h(
      "div",
      { class: "row" },
      badge("bad", titleOf("defects", code ?? ""), "cross"),
      held && badge("bad", t("common.onHold"), "lock"),
      repairs > 0 && badge("warn", t("repair.before", { count: repairs })),
    );
  /** @param {Waiting} module */
  const taker = ({ serial }) => button(t("repair.take"), () => take(serial), { kind: "small", label: t("repair.takeNamed", { serial }) });
  return card(t("repair.queue", { count }), [
    table(
      items,
      [
        [t("repair.module"), (one) => twoLines(mono(one.serial), one.product)],
        [t("common.defect"), defect],
        [t("repair.failed"), (one) => twoLines(when(one.failed_at), one.failed_step && nameOf(one.failed_step))],
        [t("repair.take"), taker, "actions"],
      ],
      empty("check", t("repair.none"), t("repair.noneAdvice")),
    ),
    count > items.length && h("p", { class: "hint" }, t("repair.more", { count: items.length })),
  ]);
}

/**
 * @param {(serial: string) => void} take
 * @param {AbortSignal} signal
 */
export async function watchQueue(take, signal) {
  const element = h("div", { class: "repair-queue" });
  const draw = live(element, (/** @type {Queue} */ queue) => drawQueue(queue, take));
  const check = unhurried(async () => draw(await getOrRecall(memory, "/repair-queue")));
  outbox.addEventListener("settled", check, { signal });
  poll(signal, CHECK_MS, check);
  await check();
  return element;
}
