// The reels and trays that are loaded at a station.
import { list, path, write } from "../core/api.js";
import { go } from "../core/router.js";
import { nameOf, t } from "../core/text.js";
import { deskChoices, stationField } from "../line/choices.js";
import { scannedInput } from "../line/fields.js";
import { stockOf } from "../line/fitting.js";
import { receiveScans } from "../line/scanner.js";
import { h } from "../ui/dom.js";
import { ask, fields, form, input, numberOrNone } from "../ui/forms.js";
import { button, card, empty, linkButton, mono, pageHead, twoLines, when } from "../ui/parts.js";
import { table } from "../ui/table.js";

/** @import { Schema } from "../core/types.js" */
/** @import { View } from "../core/router.js" */
/** @typedef {Schema<"Material">} Material */

export async function materialsSetup() {
  const { stations } = await deskChoices();
  return h(
    "div",
    { class: "narrow stack" },
    pageHead(t("nav.materials"), { under: t("materials.lead") }),
    card(
      null,
      form(stationField(stations, undefined), { submit: t("materials.show") }, ({ station }) =>
        go(path`/materials/${station}`),
      ),
    ),
  );
}

/** @param {View} view */
export async function materialsPage({ params: [station], refresh, signal }) {
  const route = path`/stations/${station}/materials`;
  /** @type {[Material[], Awaited<ReturnType<typeof deskChoices>>]} */
  const [loaded, { products }] = await Promise.all([list(route), deskChoices()]);
  const parts = [...new Set(products.flatMap(({ definition }) => Object.keys(definition.components ?? {})))];
  /** @param {Material} material */
  const unload = ({ part, lot }) =>
    ask({ title: t("materials.unload"), text: t("materials.unloadText", { part: nameOf(part), lot }), submit: t("materials.unload") }, null, () =>
      write("DELETE", route + path`/${part}`).then(refresh),
    );
  const loading = form(
    fields(
      input(t("common.part"), "part", { required: true }, parts),
      scannedInput(t("materials.code"), "code", { required: true }),
      input(t("materials.quantity"), "quantity", { type: "number", min: 1, hint: t("materials.quantityHint") }),
    ),
    { submit: t("materials.load") },
    ({ part, code, quantity }) => write("PUT", route + path`/${part}`, { code, quantity: numberOrNone(quantity) }).then(refresh),
  );
  receiveScans({ field: loading.code }, signal);
  return [
    pageHead(station, { over: t("nav.materials"), actions: linkButton(t("common.change"), "/materials", { icon: "sliders" }) }),
    card(
      t("materials.loaded"),
      table(
        loaded,
        [
          [t("common.part"), (row) => twoLines(nameOf(row.part), row.part_number)],
          [t("filter.component_lot"), (row) => mono(row.lot)],
          [t("materials.left"), (row) => stockOf({ held: false, ...row })],
          [t("common.when"), (row) => twoLines(when(row.loaded_at), row.loaded_by)],
          [t("materials.unload"), (row) => button(t("materials.unload"), () => unload(row), { kind: "small" }), "actions"],
        ],
        empty("chip", t("materials.none"), t("materials.lead")),
      ),
    ),
    card(t("materials.loadTitle"), loading),
  ];
}
