// Prints one label of the template as it is on the screen, saved or not.
import { get, list, path, routeTo, write } from "../core/api.js";
import { poll } from "../core/router.js";
import { t } from "../core/text.js";
import { jobBadge, lastPrinter, printerChoices } from "../printing/status.js";
import { fill, h } from "../ui/dom.js";
import { dialog, form, select } from "../ui/forms.js";
import { button, empty, linkButton } from "../ui/parts.js";

/** @import { Printer, PrintJob } from "../core/types.js" */
/** @import { Design } from "./design.js" */

const POLL_MS = 500;

/** @param {Design} design */
export async function testPrint(design) {
  /** @type {Printer[]} */
  const printers = await list("/printers");
  const outcome = h("div", { class: "row slot", role: "status" });
  let watching = new AbortController();

  /** @param {PrintJob} job */
  function tell(job) {
    fill(
      outcome,
      jobBadge(job),
      h("a", { href: path`/printing/jobs/${job.id}` }, t("designer.printJob", { id: String(job.id) })),
    );
    return job.remaining > 0;
  }
  /** @param {Record<string, string>} values */
  async function print({ printer }) {
    watching.abort();
    fill(outcome);
    lastPrinter.set(printer);
    // The screen then shows the dots that were printed.
    design.show({ dpi: printers.find(({ name }) => name === printer)?.dpi ?? design.view.dpi });
    const data = design.view.data ?? (design.view.rare ? design.layout?.data : undefined);
    const job = await write("POST", "/template-prints", { printer, definition: design.definition, data });
    watching = new AbortController();
    if (tell(job) && element.open)
      poll(watching.signal, POLL_MS, async () => tell(await get(routeTo("/print-jobs/{id}", job.id))));
  }

  const element = dialog(t("designer.testPrint"), (close) => {
    const leave = button(t("common.close"), close);
    if (printers.length === 0)
      return [
        empty(
          "printer",
          t("designer.noPrinter"),
          t("designer.noPrinterAdvice"),
          linkButton(t("designer.addPrinter"), "/setup/printers"),
        ),
        leave,
      ];
    const choice = select(t("common.printer"), "printer", printerChoices(printers), {
      value: lastPrinter.get(),
    });
    return form(
      [h("p", { class: "muted" }, t("designer.testPrintText")), choice, outcome],
      { submit: t("print.print"), beside: leave },
      print,
    );
  });
  element.addEventListener("close", () => watching.abort());
}
