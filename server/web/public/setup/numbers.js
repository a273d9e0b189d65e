// Set-up: the site prefix, and counters that continue from another system.
import { get, list, write } from "../core/api.js";
import { t } from "../core/text.js";
import { h } from "../ui/dom.js";
import { ask, fields, form, input, select } from "../ui/forms.js";
import { button, card, toast } from "../ui/parts.js";
import { setupHead } from "./frame.js";

/** @import { View } from "../core/router.js" */
/** @import { Values } from "../ui/forms.js" */

/**
 * @param {string | null} prefix
 * @param {() => Promise<void>} refresh
 */
function prefixCard(prefix, refresh) {
  const body = [
    h("p", { class: "muted" }, t("numbers.prefixLead", { example: `${prefix ?? "TN"}BX00000001` })),
    input(t("numbers.prefix"), "prefix", { class: "code", maxlength: 4, value: prefix, hint: t("numbers.prefixHint") }),
  ];
  return card(
    t("numbers.prefixTitle"),
    form(body, { submit: t("common.save"), kind: "" }, async (values) => {
      await (values.prefix ? write("PUT", "/settings/site", values) : write("DELETE", "/settings/site"));
      toast(t("common.saved"));
      await refresh();
    }),
  );
}

/** @param {string[]} products */
function counterCard(products) {
  const move = () =>
    ask(
      { title: t("numbers.move"), text: t("numbers.final"), submit: t("numbers.move"), kind: "danger" },
      fields(
        select(t("common.product"), "product", products),
        input(t("numbers.last"), "after", { class: "code", required: true }),
      ),
      async (/** @type {Values} */ values) => {
        const { after } = await write("POST", "/counters", values);
        toast(t("numbers.moved", { after }));
      },
    );
  return card(
    t("numbers.counterTitle"),
    h("div", { class: "stack" }, h("p", { class: "muted" }, t("numbers.counterLead")), h("div", { class: "row" }, button(t("numbers.move"), move))),
  );
}

/** @param {View} view */
export async function numbersPage({ refresh }) {
  const [{ prefix }, products] = await Promise.all([get("/settings/site"), list("/products")]);
  return [
    setupHead("numbers"),
    h("div", { class: "halves" }, prefixCard(prefix, refresh), counterCard(products.map((one) => one.id))),
  ];
}
