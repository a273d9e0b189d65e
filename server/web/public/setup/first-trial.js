// The first steps' test print and test scan, which use a real module of the plant's own product.
import { ApiError, get, list, request, routeTo, write } from "../core/api.js";
import { t } from "../core/text.js";
import { finishField, readScans } from "../line/scanner.js";
import { printerChoices } from "../printing/status.js";
import { fill, h } from "../ui/dom.js";
import { ask, checkbox, dialog, select } from "../ui/forms.js";
import { icon } from "../ui/icons.js";
import { button, linkButton, notice } from "../ui/parts.js";

/** @param {{dismissed?: boolean, passed?: string, lot?: string}} progress */
export const noteProgress = (progress) => write("PATCH", "/first-steps", progress);

/**
 * The module of an earlier test print serves again, unless its product or format has been corrected since.
 * @param {string} product
 * @param {string | null} known The lot of an earlier test print.
 */
async function trialLot(product, known) {
  const stored = await get(routeTo("/products/{id}", product));
  const { definition } = stored;
  const schemes = await Promise.all(
    definition.serials.map((/** @type {{scheme: string}} */ { scheme }) => get(routeTo("/schemes/{id}", scheme))),
  );
  const changed = Math.max(...[stored, ...schemes].map(({ saved_at }) => Date.parse(saved_at)));
  const before = known ? await get(routeTo("/trace/{code}", known)) : undefined;
  if (before?.product === product && !before.void_count && Date.parse(before.created_at ?? "") > changed)
    return known;
  if (known) await voidTrial(known);
  const { example_fields: fields } = await request("POST", routeTo("/products/{id}/check", product), {
    body: definition,
  });
  const { lot } = await write("POST", "/lots", {
    product,
    quantity: 1,
    fields,
    reference: t("first.printTitle"),
  });
  await noteProgress({ lot });
  return lot;
}

/**
 * A module that has been scanned on the line since, or is void already, stays as it is.
 * @param {string} lot
 */
const voidTrial = (lot) => write("POST", "/voids", { match: { lot }, reason: t("first.printTitle") });

/**
 * @param {string} product
 * @param {() => unknown} refresh
 */
export async function askTrialPrint(product, refresh) {
  const printers = (await list("/printers")).sort(
    (one, other) => Number(one.name === "folder") - Number(other.name === "folder"),
  );
  const look = {
    title: t("first.printTitle"),
    text: t("first.printText", { product }),
    submit: t("first.printSubmit"),
  };
  ask(look, select(t("common.printer"), "printer", printerChoices(printers)), async ({ printer }) => {
    const lot = await trialLot(product, (await get("/first-steps")).lot);
    await write("POST", "/print-jobs", { printer, lot, reason: t("first.printTitle") });
    await refresh();
  });
}

/**
 * It only looks the code up, so nothing is recorded about the module.
 * @param {string} serial That of the printed label.
 * @param {() => unknown} refresh
 */
export function askTrialScan(serial, refresh) {
  const label = t("first.scanPrompt");
  const field = h("input", {
    class: "code",
    "aria-label": label,
    placeholder: label,
    autocomplete: "off",
    autofocus: true,
  });
  const outcome = h("div", { class: "slot", role: "status" });
  /** @param {string} code */
  async function judge(code) {
    const found = await get(routeTo("/trace/{code}", code)).catch((error) => {
      if (error instanceof ApiError && [404, 422].includes(error.status)) return null;
      throw error;
    });
    if (!found?.serials?.includes(serial))
      return fill(
        outcome,
        notice(
          "bad",
          t("first.scanWrong", { code, serial }),
          linkButton(t("check.title"), "/scanner-check", { kind: "small" }),
        ),
      );
    await noteProgress({ passed: "scan" });
    fill(outcome, notice("good", t("first.scanGood", { serial, product: found.product ?? "" })));
    await refresh();
  }
  readScans(field, (code) => judge(code).catch((error) => fill(outcome, notice("bad", error.message))));
  /** @param {Event} event */
  const onsubmit = (event) => (event.preventDefault(), finishField(field));
  dialog(t("first.scanTitle"), (close) => [
    h("p", { class: "muted" }, t("first.scanText", { serial })),
    h("form", { class: "scan-field", onsubmit }, icon("scan"), field),
    outcome,
    h("div", {}, button(t("common.close"), close)),
  ]);
}

/**
 * @param {string | null} lot
 * @param {() => unknown} leave
 */
export function askToClose(lot, leave) {
  const look = { title: t("first.closeTitle"), text: t("first.closeText"), submit: t("common.confirm") };
  ask(look, lot && checkbox(t("first.void", { lot }), "void", { checked: true }), async (values) => {
    if (lot && "void" in values) await voidTrial(lot);
    await noteProgress({ dismissed: true });
    await leave();
  });
}
