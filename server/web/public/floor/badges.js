// Makes, prints and revokes badges.
import { list, path, request, write } from "../core/api.js";
import { t } from "../core/text.js";
import { downloadRow } from "../modules/parts.js";
import { setupHead } from "../setup/frame.js";
import { h } from "../ui/dom.js";
import { ask, checkbox } from "../ui/forms.js";
import { badge, button, card, empty, notice, twoLines, when } from "../ui/parts.js";
import { table } from "../ui/table.js";

/** @import { View } from "../core/router.js" */
/** @import { Schema, User } from "../core/types.js" */
/** @typedef {Schema<"Badge">} Badge */

/** @type {Map<number, string>} The codes of the badges that were made here. They go with the next load of the page. */
const fresh = new Map();

const sheet = () => request("POST", "/badge-sheet", { body: { codes: [...fresh.values()] } });

/**
 * @param {User[]} users
 * @param {View["refresh"]} refresh
 */
function askForBadges(users, refresh) {
  const boxes = users.map(({ name, full_name }) => checkbox(full_name ? `${full_name} (${name})` : name, name));
  /** @type {Set<string>} So that a second try after a refusal makes none twice. */
  const made = new Set();
  ask({ title: t("badge.make"), text: t("badge.makeText"), submit: t("badge.make") }, h("div", { class: "wearers" }, boxes), async (chosen) => {
    if (Object.keys(chosen).length === 0) throw new Error(t("badge.chooseSomeone"));
    for (const user of Object.keys(chosen).filter((name) => !made.has(name))) {
      const { id, code } = await write("POST", "/badges", { user });
      fresh.set(id, code);
      made.add(user);
    }
    await refresh();
  });
}

/** @param {Badge} one */
const stateOf = ({ works, revoked_at }) =>
  works ? badge("good", t("badge.works")) : badge("plain", t(revoked_at ? "badge.revoked" : "badge.userMayNot"), "ban");

/** @param {View} view */
export async function badgesPage({ refresh }) {
  /** @type {[Badge[], User[]]} */
  const [badges, users] = await Promise.all([list("/badges"), list("/users")]);
  for (const { id, revoked_at } of badges) if (revoked_at) fresh.delete(id);
  /** @param {Badge} one */
  function revoker({ id, user, revoked_at }) {
    const title = t("badge.revokeNamed", { id: String(id), user });
    const question = { title, text: t("badge.revokeText"), submit: t("badge.revoke"), kind: "danger" };
    const revoke = () => ask(question, null, () => write("DELETE", path`/badges/${id}`).then(refresh));
    return !revoked_at && button(t("badge.revoke"), revoke, { kind: "small", label: title });
  }
  const wearers = users.filter(({ role, disabled }) => role !== "viewer" && !disabled);
  return [
    setupHead("badges"),
    fresh.size > 0 && notice("warn", [t("badge.fresh", { count: fresh.size }), h("ul", { class: "lines" }, downloadRow(t("badge.new"), [["PDF", sheet]]))]),
    card(
      t("setup.badges"),
      table(
        badges.reverse(),
        [
          [t("badge.number"), (one) => one.id],
          [t("badge.wearer"), (one) => twoLines(one.full_name ?? one.user, one.full_name && one.user)],
          [t("badge.state"), stateOf],
          [t("badge.made"), (one) => when(one.created_at)],
          [t("badge.revoke"), revoker, "actions"],
        ],
        empty("user", t("badge.none"), t("badge.noneAdvice")),
      ),
      button(t("badge.make"), () => askForBadges(wearers, refresh), { icon: "plus", kind: "primary" }),
    ),
  ];
}
