// Set-up: stations and printers.
import { get, list, path, write } from "../core/api.js";
import { stepsOf } from "../core/products.js";
import { nameOf, t, term } from "../core/text.js";
import { LABEL_KINDS, printerBadge, stockText } from "../printing/status.js";
import { h } from "../ui/dom.js";
import { ask, checkbox, fields, form, groupOf, input, more, numberOrNone, select } from "../ui/forms.js";
import { button, card, empty, mono, toast, twoLines } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { confirmName, editButton, nameField, removeButton, setupHead } from "./frame.js";

/** @import { View } from "../core/router.js" */
/** @import { Printer, ProductDocument, Station } from "../core/types.js" */
/** @import { Choice, Values } from "../ui/forms.js" */

const OCCASIONS = ["issued", "passed", "relabelled"];

/** @param {string} kind */
const none = (kind) => t(kind === "shipping" ? "common.none" : "stations.samePrinter");

/**
 * @param {Station | undefined} station
 * @param {string[]} printers
 */
const stationLabelFields = (station, printers) =>
  more(
    t("stations.labels"),
    LABEL_KINDS.map((kind) =>
      fields(
        select(term("stationPrinter", kind), `printers.${kind}`, [["", none(kind)], ...printers], {
          value: station?.printers[kind],
        }),
        input(term("stationCopies", kind), `copies.${kind}`, {
          type: "number",
          min: 1,
          placeholder: "1",
          value: station?.copies[kind],
        }),
      ),
    ),
    OCCASIONS.map((occasion) =>
      checkbox(term("printOn", occasion), occasion, { checked: station?.print_on.includes(occasion) }),
    ),
  );

/** @param {Values} values */
const stationSettings = (values) => ({
  line: values.line,
  step: values.step,
  printer: values.printer,
  printers: groupOf(values, "printers", String),
  copies: groupOf(values, "copies", Number),
  print_on: OCCASIONS.filter((occasion) => occasion in values),
});

/** @param {Station} station */
const printersOf = ({ printer, printers }) =>
  [printer, ...Object.entries(printers).map(([kind, name]) => `${term("kind", kind)}: ${name}`)].map(
    (text) => text && h("div", {}, text),
  );

/**
 * @param {Station | undefined} station
 * @param {() => Promise<void>} refresh
 */
export async function editStation(station, refresh) {
  /** @type {[Printer[], ProductDocument[]]} */
  const [printers, products] = await Promise.all([list("/printers"), list("/products")]);
  const names = printers.map((one) => one.name);
  const steps = stepsOf(products);
  ask(
    { title: station?.name ?? t("stations.add"), submit: t("common.save") },
    [
      nameField(station?.name),
      fields(
        input(t("common.line"), "line", { value: station?.line }),
        input(t("stations.step"), "step", { value: station?.step }, steps),
      ),
      select(t("common.printer"), "printer", [["", t("common.none")], ...names], {
        value: station?.printer,
        hint: t("stations.printerHint"),
      }),
      stationLabelFields(station, names),
    ],
    async (values) => {
      if (!station) await confirmName("/stations", values.name);
      await write("PUT", path`/stations/${values.name}`, stationSettings(values)).then(refresh);
    },
  );
}

/** @param {View} view */
export async function stationsPage({ refresh }) {
  /** @type {Station[]} */
  const stations = await list("/stations");
  /** @param {Station} [station] */
  const edit = (station) => editStation(station, refresh);

  return [
    setupHead("stations"),
    card(
      term("setup", "stations"),
      table(
        stations,
        [
          [t("common.name"), (station) => station.name],
          [t("common.line"), (station) => station.line],
          [t("stations.step"), (station) => station.step && nameOf(station.step)],
          [t("common.printer"), printersOf],
          [
            t("common.actions"),
            (station) => [
              editButton(station.name, () => edit(station)),
              removeButton(station.name, t("stations.removeText"), () =>
                write("DELETE", path`/stations/${station.name}`).then(refresh),
              ),
            ],
            "actions",
          ],
        ],
        empty("scan", t("stations.none"), t("stations.noneAdvice")),
      ),
      button(t("stations.add"), () => edit(), { icon: "plus", kind: "primary small" }),
    ),
  ];
}

const NUMBERS = [
  "dpi",
  "darkness",
  "speed",
  "gap_mm",
  "rotation",
  "offset_x_mm",
  "offset_y_mm",
  "batch_size",
  "head_width_mm",
];
const FLAGS = ["invert", "ask_status", "expect_status"];

/** @param {Record<string, any>} printer */
function printerFields(printer) {
  /** @param {string} name */
  const amount = (name) =>
    input(term("printers", name), name, { type: "number", step: "any", value: printer[name] });
  /** @param {string} name */
  const stock = (name) =>
    input(term("stock", name), `stock.${name}`, {
      type: "number",
      step: "any",
      value: printer.stock?.[name],
    });
  /**
   * @param {string} name
   * @param {Choice[]} choices
   */
  const choice = (name, choices) =>
    select(term("printers", name), name, [["", t("printers.usual")], ...choices], { value: printer[name] });
  /** @type {Choice[]} */
  const yesNo = [
    ["true", t("common.yes")],
    ["false", t("common.no")],
  ];
  return [
    nameField(printer.name),
    input(t("common.address"), "uri", {
      required: true,
      class: "code",
      value: printer.uri,
      hint: t("printers.addressHint"),
    }),
    fields(
      select(
        term("printers", "language"),
        "language",
        ["zpl", "tspl", "epl", "pdf"].map((name) => [name, name.toUpperCase()]),
        { value: printer.language, hint: t("printers.languageHint") },
      ),
      input(term("printers", "dpi"), "dpi", { type: "number", required: true, value: printer.dpi ?? 203 }, [
        "203",
        "300",
        "600",
      ]),
    ),
    fields(stock("width_mm"), stock("height_mm")),
    more(
      t("printers.stock"),
      fields(
        stock("across"),
        stock("gap_mm"),
        amount("head_width_mm"),
        choice("finish", ["tear", "peel", "cut"]),
        choice("sheet", ["none", "a4", "letter"]),
        ["down", "left_mm", "top_mm", "pitch_x_mm", "pitch_y_mm"].map(stock),
      ),
    ),
    more(
      t("common.moreSettings"),
      fields(
        amount("darkness"),
        amount("speed"),
        choice("media", ["gap", "mark", "continuous"]),
        amount("gap_mm"),
        amount("offset_x_mm"),
        amount("offset_y_mm"),
        choice("rotation", ["0", "90", "180", "270"]),
        choice("encoding", ["z64", "hex", "plain-hex"]),
        choice("invert", yesNo),
        choice("ask_status", yesNo),
        choice("expect_status", yesNo),
        amount("batch_size"),
        input(term("printers", "server"), "server", { value: printer.server }),
        input(term("printers", "user"), "user", { value: printer.user }),
        input(term("printers", "password"), "password", {
          type: "password",
          autocomplete: "new-password",
          placeholder: printer.has_password ? t("printers.passwordKept") : undefined,
        }),
      ),
    ),
  ];
}

/** @param {Record<string, string>} values */
function printerSettings(values) {
  /** @param {[string, string]} pair */
  const typed = ([name, text]) => [
    name,
    NUMBERS.includes(name) ? Number(text) : FLAGS.includes(name) ? text === "true" : text,
  ];
  const own = Object.entries(values).filter(([name]) => !name.startsWith("stock."));
  const stock = groupOf(values, "stock", Number);
  return { ...Object.fromEntries(own.map(typed)), stock: Object.keys(stock).length ? stock : undefined };
}

/** @param {() => Promise<void>} refresh */
async function gs1Card(refresh) {
  const gs1 = await get("/settings/gs1");
  const off =
    gs1.company_prefix && button(t("gs1.off"), () => write("DELETE", "/settings/gs1").then(refresh));
  return card(
    t("gs1.title"),
    form(
      [
        h("p", { class: "muted" }, t("gs1.lead")),
        h(
          "div",
          { class: "filters" },
          input(t("gs1.prefix"), "company_prefix", {
            required: true,
            inputmode: "numeric",
            class: "code",
            value: gs1.company_prefix,
          }),
          input(t("gs1.extension"), "extension_digit", {
            type: "number",
            min: 0,
            max: 9,
            value: gs1.extension_digit,
          }),
        ),
      ],
      { submit: t("common.save"), kind: "", beside: off },
      async ({ company_prefix, extension_digit }) => {
        await write("PUT", "/settings/gs1", {
          company_prefix,
          extension_digit: numberOrNone(extension_digit),
        });
        toast(t("common.saved"));
        await refresh();
      },
    ),
  );
}

/**
 * A host alone, with or without a port, means the raw port that label printers have.
 * @param {string} typed
 */
const printerAddress = (typed) =>
  /^(?!folder:)([\w.-]+|\[[\da-f:]+\])(:\d+)?$/i.test(typed) ? `socket://${typed}` : typed;

/**
 * @param {Printer | undefined} printer
 * @param {() => Promise<void>} refresh
 */
export const editPrinter = (printer, refresh) =>
  ask(
    { title: printer?.name ?? t("printers.add"), submit: t("common.save") },
    printerFields(printer ?? {}),
    async ({ name, uri = "", ...values }) => {
      if (!printer) await confirmName("/printers", name);
      const settings = printerSettings({ ...values, uri: printerAddress(uri) });
      await write("PUT", path`/printers/${name}`, settings).then(refresh);
    },
  );

/** @param {View} view */
export async function printersPage({ refresh }) {
  /** @type {Printer[]} */
  const printers = await list("/printers");
  /** @param {Printer} [printer] */
  const edit = (printer) => editPrinter(printer, refresh);

  return [
    setupHead("printers"),
    card(
      term("setup", "printers"),
      table(
        printers,
        [
          [t("common.name"), ({ name, uri }) => twoLines(name, mono(uri))],
          [term("printers", "language"), ({ language }) => language.toUpperCase()],
          [term("printers", "dpi"), ({ dpi }) => dpi],
          [t("printers.loaded"), ({ stock }) => stockText(stock)],
          [t("common.state"), ({ status }) => printerBadge(status)],
          [
            t("common.actions"),
            (printer) => [
              editButton(printer.name, () => edit(printer)),
              removeButton(printer.name, t("printers.removeText"), () =>
                write("DELETE", path`/printers/${printer.name}`).then(refresh),
              ),
            ],
            "actions",
          ],
        ],
        empty("printer", t("printers.none"), t("printers.noneAdvice")),
      ),
      button(t("printers.add"), () => edit(), { icon: "plus", kind: "primary small" }),
    ),
    await gs1Card(refresh),
  ];
}
