// Explains a supplier's label, so that a plant can see what a scan of it would record.
import { messageOf, request } from "../core/api.js";
import { said, t } from "../core/text.js";
import { fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { card, facts, mono, notice } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { readScans } from "./scanner.js";

/** @import { Schema } from "../core/types.js" */
/** @typedef {Schema<"SupplierLabel">} SupplierLabel */

/** @param {string | number | undefined} value */
const shown = (value) => value !== undefined && mono(String(value));

/** @param {SupplierLabel} label */
function explanation(label) {
  return [
    label.refusal
      ? notice("bad", t("supplier.refused", { reason: label.refusal }))
      : [
          notice("good", t("supplier.read")),
          facts([
            [t("supplier.lot"), shown(label.lot)],
            [t("supplier.serial"), shown(label.serial)],
            [t("supplier.partNumber"), shown(label.part_number)],
            [t("supplier.quantity"), shown(label.quantity)],
            [t("supplier.dateCode"), shown(label.date_code)],
          ]),
        ],
    label.warnings.map((warning) => notice("warn", warning)),
    table(label.fields, [
      [t("supplier.identifier"), (field) => mono(field.id)],
      [t("supplier.meaning"), (field) => said(field.title)],
      [t("supplier.value"), (field) => mono(field.value)],
    ]),
  ];
}

export function supplierLabelCard() {
  const outcome = h("div", { "aria-live": "polite", class: "stack supplier-label" });
  const prompt = t("supplier.prompt");
  const field = h("input", { class: "code", "aria-label": prompt, placeholder: prompt, autocomplete: "off" });
  let newest = 0;
  readScans(field, async (text) => {
    const turn = ++newest;
    const shownNow = await request("POST", "/explain", { body: { text } }).then(explanation, (error) =>
      notice("bad", t("supplier.refused", { reason: messageOf(error) })),
    );
    if (turn === newest) fill(outcome, shownNow);
  });
  return card(
    t("supplier.title"),
    h(
      "div",
      { class: "stack" },
      h("p", { class: "hint" }, t("supplier.lead")),
      h("div", { class: "scan-field" }, icon("scan"), field),
      outcome,
    ),
  );
}
