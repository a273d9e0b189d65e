import { get, path, routeTo, withQuery } from "../core/api.js";
import { number } from "../core/numbers.js";
import { may } from "../core/session.js";
import { t, term } from "../core/text.js";
import { action } from "../modules/actions.js";
import { downloads, exportRow, timeline } from "../modules/parts.js";
import { h } from "../ui/dom.js";
import { more, reasonField } from "../ui/forms.js";
import {
  badge,
  card,
  columns,
  empty,
  facts,
  linkButton,
  mono,
  notice,
  pageHead,
  tabs,
  twoLines,
  when,
} from "../ui/parts.js";
import { pagedTable } from "../ui/table.js";
import { filterName, matchText, recallAddress, valueTexts } from "../modules/match.js";
import { whereabouts } from "../recall/whereabouts.js";

/** @import { View } from "../core/router.js" */
/** @import { Hold } from "../core/types.js" */
/** @import { Column } from "../ui/table.js" */

const UNFOLDED = 5;

/** @param {Hold} hold */
const holdBadge = ({ active }) =>
  active ? badge("bad", t("holds.inForce"), "lock") : badge("plain", t("holds.released"), "check");

/**
 * The values of one filter. A long list is folded away.
 * @param {string[]} texts
 */
function valueList(texts) {
  const list = h("div", { class: "code value-list" }, texts.join("\n"));
  if (texts.length <= UNFOLDED) return list;
  list.tabIndex = 0;
  return more(t("holds.listOf", { count: texts.length }), list);
}

/** @param {View} view */
export async function holdsPage({ query }) {
  const all = query.has("all");
  /** @type {Column<Hold>[]} */
  const columns = [
    [t("holds.hold"), ({ id }) => h("a", { class: "code", href: path`/quality/holds/${id}` }, id)],
    [t("common.reason"), ({ reason, match }) => twoLines(reason, matchText(match))],
    [t("common.state"), holdBadge],
    [t("common.moduleCount"), (hold) => number(hold.module_count ?? 0), "number"],
    [t("holds.placed"), (hold) => twoLines(when(hold.placed_at), hold.placed_by)],
  ];
  const none = empty("lock", t("holds.none"), t("holds.noneAdvice"));
  return [
    pageHead(t("nav.holds"), {
      actions:
        may("quality") && linkButton(t("holds.place"), "/quality/recall", { icon: "lock", kind: "primary" }),
    }),
    tabs(t("nav.holds"), [
      { text: t("holds.inForce"), href: "/quality/holds", current: !all },
      { text: t("common.all"), href: withQuery("/quality/holds", { all: true }), current: all },
    ]),
    card(null, await pagedTable("/holds", { active: all ? null : true }, columns, none)),
  ];
}

/** @param {View} view */
export async function holdPage({ params: [code], refresh }) {
  /** @type {Hold} */
  const hold = await get(routeTo("/holds/{id}", code));
  const { id, shipped_count: shipped = 0 } = hold;
  const release = action(
    {
      role: "quality",
      title: t("holds.release"),
      text: t("holds.releaseText"),
      kind: "primary",
      fields: reasonField,
      route: path`/holds/${id}/release`,
    },
    refresh,
  );
  const [figures, places] = whereabouts(await get("/recall", { hold: id }));
  return [
    pageHead(mono(id), {
      over: h("a", { href: "/quality/holds" }, t("nav.holds")),
      beside: holdBadge(hold),
      under: hold.reason,
      actions: hold.active && release,
    }),
    hold.active && shipped > 0 && notice("warn", t("holds.shipped", { count: shipped })),
    figures,
    columns(
      [places, timeline(hold)],
      [
        card(
          t("common.details"),
          facts([
            ...Object.entries(hold.match).map(
              ([name, value]) =>
                /** @type {[string, Node]} */ ([filterName(name), valueList(valueTexts(name, value))]),
            ),
            [t("holds.standing"), term("standing", String(hold.standing))],
            [t("holds.placed"), twoLines(when(hold.placed_at), hold.placed_by)],
            [t("holds.released"), hold.released_at && twoLines(when(hold.released_at), hold.released_by)],
            [t("holds.releaseReason"), hold.release_reason],
          ]),
          linkButton(t("holds.openRecall"), recallAddress(hold.match), { kind: "small" }),
        ),
        downloads({ hold: id }, exportRow("recall", { hold: id })),
      ],
    ),
  ];
}
