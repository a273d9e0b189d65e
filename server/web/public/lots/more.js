// Issues more modules into a lot, and prints their labels.
import { list, messageOf, routeTo, write } from "../core/api.js";
import { may } from "../core/session.js";
import { t } from "../core/text.js";
import { lastPrinter, printerChoices } from "../printing/status.js";
import { ask, fields, input, select } from "../ui/forms.js";
import { button, toast } from "../ui/parts.js";

/** @import { Printer } from "../core/types.js" */
/** @import { Values } from "../ui/forms.js" */

/**
 * @param {string} lot
 * @param {Values} values
 */
async function issueMore(lot, { quantity, date, printer }) {
  const { serials = [] } = await write("POST", routeTo("/lots/{id}/modules", lot), { quantity: Number(quantity), date });
  lastPrinter.set(printer ?? "");
  toast(t("more.done", { count: serials.length, first: serials[0], last: serials[serials.length - 1] }));
  // The modules exist now, so the form must close whatever becomes of the print.
  try {
    if (printer) await write("POST", "/print-jobs", { printer, codes: serials });
  } catch (error) {
    toast(t("more.notPrinted", { detail: messageOf(error) }), "bad");
  }
}

/**
 * @param {string} lot
 * @param {() => Promise<void>} refresh
 */
export function moreButton(lot, refresh) {
  async function open() {
    /** @type {Printer[]} */
    const printers = await list("/printers");
    const usual = printers.find((one) => one.name === lastPrinter.get()) ?? printers[0];
    ask(
      { title: t("more.title"), text: t("more.lead"), submit: t("more.submit") },
      [
        fields(
          input(t("issue.quantity"), "quantity", { type: "number", min: 1, max: 10000, value: 1, required: true }),
          input(t("issue.date"), "date", { type: "date", hint: t("issue.dateHint") }),
        ),
        select(t("common.printer"), "printer", [...printerChoices(printers), ["", t("issue.later")]], { value: usual?.name }),
      ],
      (values) => issueMore(lot, values).then(refresh),
    );
  }
  return may("operator") && button(t("more.title"), open, { icon: "plus" });
}
