// Set-up: the backups that the service takes, and their schedule.
import { get, write } from "../core/api.js";
import { minuteOf } from "../core/clock.js";
import { poll } from "../core/router.js";
import { language, t, term } from "../core/text.js";
import { setupHead } from "../setup/frame.js";
import { h, live } from "../ui/dom.js";
import { ask, checkbox, fields, input } from "../ui/forms.js";
import { badge, button, card, empty, facts, mono, notice, twoLines, when } from "../ui/parts.js";
import { table } from "../ui/table.js";

/** @import { Answer, Schema } from "../core/types.js" */
/** @import { View } from "../core/router.js" */
/** @typedef {Schema<"BackupSchedule">} Schedule */
/** @typedef {Schema<"Backup">} Backup */
/** @typedef {Answer<"/backups">} Backups */

const TONES = /** @type {const} */ ({ requested: "info", running: "info", good: "good", failed: "bad", removed: "plain" });
const megabytes = new Intl.NumberFormat(language, { style: "unit", unit: "megabyte", maximumFractionDigits: 1 });

/** @param {Backups} backups */
function verdict({ last_good: good, items }) {
  const last = items.find(({ state }) => state === "good" || state === "failed");
  const standing = good ? t("backups.lastGood", { time: minuteOf(good.started_at) }) : t("backups.noneGood");
  if (last?.state === "failed") return notice("bad", [h("strong", {}, t("backups.lastFailed")), " ", standing]);
  return notice(good ? "good" : "warn", standing);
}

/**
 * @param {Schedule} schedule
 * @param {() => Promise<void>} update
 */
function edit(schedule, update) {
  const count = { type: "number", min: 1, required: true };
  ask(
    { title: t("backups.schedule"), submit: t("common.save") },
    [
      checkbox(t("backups.enabled"), "enabled", { checked: schedule.enabled }),
      fields(
        input(t("backups.hours"), "hours", { ...count, max: 168, value: schedule.every_hours }),
        input(t("backups.at"), "at", { type: "time", required: true, value: schedule.at.padStart(5, "0") }),
        input(t("backups.keep"), "keep", { ...count, max: 1000, value: schedule.keep }),
      ),
    ],
    async ({ enabled, hours, at, keep }) => {
      await write("PUT", "/settings/backups", { enabled: !!enabled, every_hours: Number(hours), at, keep: Number(keep) });
      await update();
    },
  );
}

/**
 * @param {Backups} backups
 * @param {() => Promise<void>} update
 */
function scheduleCard({ schedule, next_at: next }, update) {
  const rhythm = t("backups.rhythm", { count: schedule.every_hours, time: schedule.at });
  return card(
    t("backups.schedule"),
    facts([
      [t("common.when"), schedule.enabled ? rhythm : badge("warn", t("backups.off"))],
      [t("backups.next"), when(next)],
      [t("backups.keep"), String(schedule.keep)],
    ]),
    button(t("common.change"), () => edit(schedule, update), { kind: "small" }),
  );
}

/** @param {Backup} backup */
const fileOf = ({ state, error, file, server, folder }) =>
  state === "failed" ? error : file && twoLines(mono(file), `${server}:${folder}`);

/**
 * @param {Backup[]} items
 * @param {() => Promise<void>} update
 */
function filesCard(items, update) {
  const rows = table(
    items,
    [
      [t("common.started"), (backup) => when(backup.started_at)],
      [t("common.state"), ({ state }) => badge(TONES[state], term("backupState", state))],
      [t("backups.file"), fileOf],
      [t("backups.size"), ({ bytes }) => bytes !== null && megabytes.format(bytes / 1e6), "number"],
    ],
    empty("download", t("backups.none"), t("backups.noneAdvice")),
  );
  return card(
    term("setup", "backups"),
    h("div", { class: "stack" }, h("p", { class: "muted" }, t("backups.advice")), rows),
    button(t("backups.now"), () => write("POST", "/backups").then(update), { kind: "primary small" }),
  );
}

/** @param {View} view */
export async function backupsPage({ signal }) {
  const element = h("div", { class: "stack" });
  const show = live(element, (/** @type {Backups} */ backups) => [
    verdict(backups),
    scheduleCard(backups, update),
    filesCard(backups.items, update),
  ]);

  /** @returns {Promise<void>} */
  function update() {
    return get("/backups").then(show);
  }
  await update();
  poll(signal, 2000, update);
  return [setupHead("backups"), element];
}
