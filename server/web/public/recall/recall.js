// Shows what a set of filters would catch, and only then offers to hold it.
import { get, isVerdict, path, write } from "../core/api.js";
import { go } from "../core/router.js";
import { may } from "../core/session.js";
import { t } from "../core/text.js";
import { downloads, exportRow } from "../modules/parts.js";
import { moduleTable } from "../trace/lot.js";
import { h } from "../ui/dom.js";
import { ask, reasonField } from "../ui/forms.js";
import { button, card, columns, empty, linkButton, notice, pageHead } from "../ui/parts.js";
import { filterForm } from "./filters.js";
import { matchOf, matchText, recallAddress } from "../modules/match.js";
import { whereabouts } from "./whereabouts.js";

/** @import { View } from "../core/router.js" */
/** @import { Recall } from "../core/types.js" */
/** @import { Match } from "../modules/match.js" */

/**
 * @param {Match} match
 * @param {Recall} recall
 */
function holdButton(match, { module_count: count, held_count: held }) {
  const free = count > held;
  const title = free ? t("recall.hold", { count }) : count ? t("recall.holdAgain") : t("recall.holdLater");
  const effect = count ? t("recall.holdText") : t("recall.holdLaterText");
  const place = () =>
    ask(
      { title, text: effect, submit: title, kind: "danger" },
      [h("p", {}, matchText(match)), reasonField()],
      async ({ reason }) => go(path`/quality/holds/${(await write("POST", "/holds", { match, reason })).id}`),
    );
  return may("quality") && button(title, place, { icon: "lock", kind: free ? "danger" : "" });
}

/**
 * What may make the count mislead. It stands above the count.
 * @param {Recall} recall
 * @param {Match} match
 */
function doubts({ warnings, module_count: total, removed_count: removed }, match) {
  const heading = total ? t("recall.doubts") : t("recall.doubtfulNothing");
  const list = warnings.map((text) => h("li", {}, text));
  const { component_removed: former, ...present } = match;
  /** @type {(text: string, other: Match) => Node} */
  const link = (text, other) => linkButton(text, recallAddress(other), { kind: "small" });
  return [
    list.length > 0 &&
      notice(total ? "warn" : "bad", [h("strong", {}, heading), h("ul", { class: "bullets" }, list)]),
    former
      ? notice("info", t("recall.removedShown"), link(t("recall.showFitted"), present))
      : removed > 0 &&
        notice(
          "info",
          t("recall.removed", { count: removed }),
          link(t("recall.showRemoved"), { ...present, component_removed: true }),
        ),
  ];
}

/** @param {Match} match */
async function findings(match) {
  /** @type {Recall} */
  let recall;
  try {
    recall = await get("/recall", match);
  } catch (error) {
    if (isVerdict(error)) return notice("bad", error.message);
    throw error;
  }
  const hold = holdButton(match, recall);
  if (recall.module_count === 0)
    return [doubts(recall, match), card(null, empty("search", t("recall.nothing"), matchText(match), hold))];
  const [figures, places] = whereabouts(recall);
  const [title, advice] =
    recall.held_count < recall.module_count
      ? [t("recall.stop"), t("recall.onlyLooked")]
      : [t("recall.allHeld"), t("recall.allHeldText")];
  return [
    doubts(recall, match),
    figures,
    columns(
      [places, card(t("common.moduleCount"), await moduleTable(match))],
      [
        hold && card(title, [h("p", { class: "muted" }, advice), hold]),
        downloads(match, exportRow("recall", match)),
      ],
      "narrow-first",
    ),
  ];
}

/** @param {View} view */
export async function recallPage({ query }) {
  const match = matchOf(query);
  const asked = Object.keys(match).length > 0;
  const [form, answer] = await Promise.all([filterForm(match), asked && findings(match)]);
  // A tall form would hide the answer, and its warnings with it.
  const start = h("h2", { "data-start": true }, t("recall.answer"));
  return [
    pageHead(t("nav.recall"), { under: t("recall.lead") }),
    card(null, form),
    asked ? [start, answer] : card(null, empty("recall", t("recall.idle"), t("recall.idleAdvice"))),
  ];
}
