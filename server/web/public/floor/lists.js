// The plant's lists of defects, reasons and repairs, and the sheet of command barcodes.
import { apiUrl, get, path, write } from "../core/api.js";
import { t, term } from "../core/text.js";
import { setupHead } from "../setup/frame.js";
import { h } from "../ui/dom.js";
import { form, linesOf, textArea } from "../ui/forms.js";
import { icon } from "../ui/icons.js";
import { card, toast } from "../ui/parts.js";

/** @import { ListEntry, Lists } from "../line/commands.js" */

const KEPT = /** @type {const} */ (["defects", "reasons", "repairs"]);
const DESKS = ["station", "bench", "repair", "shipping"];

/**
 * A line is "CODE = name". Two columns that are pasted from a spreadsheet have a tab between them.
 * @param {string} text
 */
const itemsOf = (text = "") =>
  linesOf(text).map((line) => {
    const [, code, name] = /^([^=\t]*)[=\t]?([^]*)$/.exec(line) ?? [];
    return { code: code.trim(), name: name.replaceAll("\t", " ").trim() || undefined };
  });

/**
 * @param {string} list
 * @param {ListEntry[]} entries
 */
function listCard(list, entries) {
  const value = entries.map(({ code, name }) => (name ? `${code} = ${name}` : code)).join("\n");
  const options = { value, rows: 10, placeholder: term("lists.example", list), hint: t("lists.hint") };
  return card(
    null,
    form(textArea(term("lists", list), "items", options), { submit: t("common.save") }, async ({ items }) => {
      await write("PUT", path`/lists/${list}`, { items: itemsOf(items) });
      toast(t("lists.saved"));
    }),
  );
}

/** @param {string} [desk] */
const sheetLink = (desk) =>
  h(
    "a",
    { class: desk ? "button" : "button primary", href: apiUrl("/command-sheet", { desk }), download: true },
    icon("download"),
    term("lists.sheet", desk ?? "all"),
  );

export async function listsPage() {
  /** @type {Lists} */
  const lists = await get("/lists");
  return [
    setupHead("lists"),
    card(t("lists.sheetTitle"), [h("p", { class: "muted" }, t("lists.sheetText")), h("div", { class: "row" }, sheetLink(), DESKS.map(sheetLink))]),
    h("div", { class: "plant-lists" }, KEPT.map((list) => listCard(list, lists[list]))),
  ];
}
