// Uploads a file. It is always checked first, and imported only once the check has found nothing.
import { ApiError, get, list, newKey, path, request } from "../core/api.js";
import { number } from "../core/numbers.js";
import { go, poll } from "../core/router.js";
import { t, term } from "../core/text.js";
import { fill, h } from "../ui/dom.js";
import { checkbox, entriesOf, fields, form, input, more, select, valuesOf } from "../ui/forms.js";
import {
  badge,
  button,
  card,
  codeLink,
  empty,
  facts,
  meter,
  mono,
  notice,
  pageHead,
  stats,
  twoLines,
  when,
} from "../ui/parts.js";
import { pagedTable, table } from "../ui/table.js";

/** @import { View } from "../core/router.js" */
/** @import { BadRow, Import } from "../core/types.js" */
/** @import { Choice, Values } from "../ui/forms.js" */
/** @import { Tone } from "../ui/parts.js" */
/** @import { Column } from "../ui/table.js" */

const KINDS = ["serials", "results", "components", "packing"];
const PATIENCE_MS = 3600_000;

/** @type {Record<Import["state"], Tone>} */
const TONES = { running: "info", checked: "plain", done: "good", refused: "bad", interrupted: "warn" };

/** @type {Column<BadRow>[]} */
const errorColumns = [
  [t("imports.row"), ({ row }) => t("imports.rowNumber", { row })],
  [t("common.serial"), ({ serial }) => serial && mono(serial)],
  [t("imports.fault"), ({ detail }) => detail],
];

/**
 * @param {string} kind
 * @param {string[]} products
 */
function kindFields(kind, products) {
  const hint = t("imports.unlessColumn");
  switch (kind) {
    case "serials":
      return [
        fields(
          select(t("common.product"), "product", [["", t("imports.fromFile")], ...products]),
          input(t("common.reference"), "reference"),
        ),
        checkbox(t("imports.skipKnown"), "skip_known", { value: "true" }),
      ];
    case "results":
      return fields(
        input(t("common.step"), "step", { hint }),
        input(t("common.station"), "station", { hint }),
        select(
          t("common.result"),
          "result",
          [
            ["", t("imports.fromFile")],
            ["pass", t("station.pass")],
            ["fail", t("station.fail")],
          ],
          { hint },
        ),
      );
    case "components":
      return fields(input(t("common.part"), "part", { hint }), input(term("kind", "lot"), "lot", { hint }));
    default:
      return [
        input(t("imports.close"), "close", { hint: t("imports.closeHint") }),
        fields(
          input(t("files.perBox"), "box_capacity", { type: "number", min: 1 }),
          input(t("files.perPallet"), "pallet_capacity", { type: "number", min: 1 }),
        ),
      ];
  }
}

function readingFields() {
  const placeholder = t("imports.detect");
  /** @type {Choice} */
  const found = ["", placeholder];
  return more(
    t("imports.reading"),
    fields(
      input(t("imports.column"), "column", { placeholder }),
      input(t("imports.sheet"), "sheet", { placeholder }),
      input(t("imports.encoding"), "encoding", { placeholder }, [
        "utf-8",
        "utf-16",
        "windows-1252",
        "cp949",
        "big5",
      ]),
      input(t("imports.separator"), "separator", { placeholder }, ["comma", "semicolon", "tab"]),
      select(t("imports.dateOrder"), "date_order", [
        found,
        ...["dmy", "mdy", "ymd"].map((order) => /** @type {Choice} */ ([order, term("dateOrder", order)])),
      ]),
      select(t("imports.decimal"), "decimal", [found, ["point", "1.5"], ["comma", "1,5"]]),
      input(t("imports.ignore"), "ignore"),
      input(t("imports.map"), "map", { placeholder: t("imports.mapExample") }),
    ),
  );
}

/** @param {Import} record */
function summary({ state, detail, rows, added, unchanged, skipped, bad, warnings = [] }) {
  const verdict = [term("importText", state), " ", detail];
  return [
    notice(state === "checked" ? "info" : TONES[state], verdict),
    warnings.map((text) => notice("warn", text)),
    rows != null &&
      stats([
        { label: t("imports.rows"), value: number(rows) },
        { label: state === "done" ? t("imports.added") : t("imports.new"), value: number(added) },
        { label: t("imports.unchanged"), value: number(unchanged + skipped) },
        { label: t("imports.bad"), value: number(bad), tone: bad ? "bad" : undefined },
      ]),
  ];
}

/** @param {Import} record */
function readAs({ columns = {}, ignored_columns = [] }) {
  return facts([
    [t("imports.columns"), Object.values(columns).join(", ")],
    [t("imports.ignored"), ignored_columns.join(", ")],
  ]);
}

/** @param {Import | null} record */
function progress(record) {
  const text = term("importPhase", record?.phase ?? "uploading");
  return [
    h(
      "p",
      {},
      text,
      record?.rows ? ` ${t("common.countOf", { count: record.rows_done, total: record.rows })}` : "",
    ),
    meter(record?.rows ? record.rows_done : 0, record?.rows || 1, text),
  ];
}

/**
 * Gives the import's record, also when it was refused.
 * @param {File} file
 * @param {Values} options
 * @param {boolean} dryRun
 * @param {HTMLElement} outcome Where to show its progress.
 * @returns {Promise<Import>}
 */
async function upload(file, options, dryRun, outcome) {
  const id = newKey();
  const ended = new AbortController();
  fill(outcome, progress(null));
  poll(ended.signal, 1000, async () => {
    const record = (await list("/imports", { limit: 10 })).find((one) => one.id === id);
    if (record && !ended.signal.aborted) fill(outcome, progress(record));
  });
  try {
    return await request("POST", "/imports", {
      query: { ...options, id, name: file.name, dry_run: dryRun },
      body: file,
      patience: PATIENCE_MS,
    });
  } catch (error) {
    if (error instanceof ApiError && error.problem.import) return error.problem.import;
    throw error;
  } finally {
    ended.abort();
    fill(outcome);
  }
}

/** @param {string | undefined} text Such as "step=Process, at=C". */
function mappingOf(text) {
  const pairs = entriesOf(text).map((entry) => {
    const [, name, column] = /^(.+?)\s*=\s*(.+)$/.exec(entry) ?? [];
    if (!name) throw new Error(t("imports.badMap", { entry }));
    return [`map.${name}`, column];
  });
  return Object.fromEntries(pairs);
}

/** @param {string[]} products */
function uploadCards(products) {
  const outcome = h("div", { class: "stack", role: "status" });
  const options = h("div", { class: "stack" });
  const element = form(
    [
      select(
        t("imports.kind"),
        "kind",
        KINDS.map((kind) => [kind, term("importKind", kind)]),
        { onchange: showOptions },
      ),
      input(t("imports.file"), "file", {
        type: "file",
        required: true,
        accept: ".csv,.tsv,.txt,.xlsx",
        hint: t("imports.fileHint"),
      }),
      options,
      readingFields(),
    ],
    { submit: t("imports.check") },
    async ({ map, ...options }) => {
      const values = { ...options, ...mappingOf(map) };
      const file = element.file.files[0];
      const record = await upload(file, values, true, outcome);
      const commit = async () => go(path`/imports/${(await upload(file, values, false, outcome)).id}`);
      const errors = record.errors ?? [];
      fill(
        outcome,
        summary(record),
        readAs(record),
        table(errors.slice(0, 10), errorColumns),
        record.bad > 10 &&
          h("a", { href: path`/imports/${record.id}` }, t("imports.allErrors", { count: record.bad })),
        record.state === "checked" &&
          record.added > 0 &&
          button(t("imports.commit", { count: record.added }), commit, { kind: "primary", icon: "upload" }),
      );
    },
  );

  function showOptions() {
    fill(options, kindFields(valuesOf(element).kind, products));
  }
  // A check holds only for the file and the options that it was made with.
  const reset = () => fill(outcome, empty("upload", t("imports.idle"), t("imports.idleAdvice")));
  element.addEventListener("input", reset);
  showOptions();
  reset();
  return h("div", { class: "halves" }, card(t("imports.upload"), element), card(t("common.result"), outcome));
}

export async function importsPage() {
  /** @type {Column<Import>[]} */
  const columns = [
    [
      t("imports.file"),
      ({ id, name, kind }) =>
        twoLines(h("a", { href: path`/imports/${id}` }, name ?? id), term("importKind", kind)),
    ],
    [t("common.state"), ({ state }) => badge(TONES[state], term("import", state))],
    [t("imports.rows"), ({ rows }) => rows != null && number(rows), "number"],
    [t("common.started"), ({ started_at, actor }) => twoLines(when(started_at), actor)],
  ];
  const [products, earlier] = await Promise.all([
    list("/products"),
    pagedTable("/imports", { limit: 15 }, columns),
  ]);
  return [
    pageHead(t("nav.imports"), { under: t("imports.lead") }),
    uploadCards(products.map((product) => product.id)),
    earlier.hasChildNodes() && card(t("imports.earlier"), earlier),
  ];
}

/** @param {View} view */
export async function importPage({ params: [id], signal, refresh }) {
  /** @type {Import} */
  const record = await get(path`/imports/${id}`);
  if (record.state === "running") poll(signal, 1000, refresh);
  const lots = record.state === "done" ? (record.lots ?? []) : [];
  return [
    pageHead(record.name ?? id, {
      over: h("a", { href: "/imports" }, t("nav.imports")),
      under: [term("importKind", record.kind), " · ", when(record.started_at), " · ", record.actor],
    }),
    card(
      null,
      record.state === "running"
        ? progress(record)
        : [
            summary(record),
            readAs(record),
            lots.length > 0 && facts([[t("nav.lots"), lots.map((lot) => [codeLink(lot), " "])]]),
          ],
    ),
    record.bad > 0 &&
      card(t("imports.badRows"), await pagedTable(path`/imports/${id}/errors`, {}, errorColumns)),
  ];
}
