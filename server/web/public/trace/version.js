// A lot keeps the version of its product that it was built to, until quality moves it.
import { get, path, routeTo } from "../core/api.js";
import { t, term } from "../core/text.js";
import { action } from "../modules/actions.js";
import { reasonField } from "../ui/forms.js";
import { facts, notice, toast, twoLines } from "../ui/parts.js";

/** @import { Trace } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */

/** What a move changes for the people who handle the modules. */
const SHOWN = ["revision", "origin", "maker", "description", "marks", "route"];

/**
 * @param {Record<string, unknown>} before
 * @param {Record<string, unknown>} after
 * @returns {[string, Child][]}
 */
function changes(before, after) {
  /** @param {unknown} value */
  const text = (value) => [value ?? []].flat().join(", ") || t("common.none");
  return SHOWN.filter((name) => text(before[name]) !== text(after[name])).map((name) => [
    term("version", name),
    twoLines(text(after[name]), t("version.was", { text: text(before[name]) })),
  ]);
}

/**
 * Says that a newer version exists, and offers the move.
 * @param {Trace} lot
 * @param {() => Promise<void>} refresh
 */
export async function versionNotice(
  { id = "", product = "", product_version: own = 1, latest_version: latest = own },
  refresh,
) {
  if (latest <= own) return null;
  const [before, after] = await Promise.all(
    [own, latest].map(async (version) => (await get(routeTo("/products/{id}", product), { version })).definition),
  );
  const move = action(
    {
      role: "quality",
      title: t("version.move"),
      text: t("version.moveText", { version: latest }),
      kind: "small",
      fields: () => [facts(changes(before, after)), reasonField()],
      route: path`/lots/${id}/version`,
      // The version that was shown, even if another has been saved since.
      body: ({ reason }) => ({ reason, version: latest }),
    },
    ({ rerouted_count: count }) => {
      toast(`${t("version.moved")} ${count ? t("version.rerouted", { count }) : ""}`);
      return refresh();
    },
  );
  return notice("info", t("version.newer", { product, own, latest }), move);
}
