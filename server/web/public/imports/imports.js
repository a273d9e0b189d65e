// Uploads a file. It is always checked first, and imported only once the check has found nothing.
import { ApiError, get, list, messageOf, newKey, path, request, routeTo } from "../core/api.js";
import { number } from "../core/numbers.js";
import { go, poll } from "../core/router.js";
import { may } from "../core/session.js";
import { t, term } from "../core/text.js";
import { fill, h } from "../ui/dom.js";
import { checkbox, fields, form, input, more, select, valuesOf } from "../ui/forms.js";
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
import { isMapping, mappingTable } from "./mapping.js";
import { askForWords, askToRemove, askToSave } from "./profiles.js";

/** @import { View } from "../core/router.js" */
/** @import { BadRow, Import, ImportProfile } from "../core/types.js" */
/** @import { Choice, Values } from "../ui/forms.js" */
/** @import { Tone } from "../ui/parts.js" */
/** @import { Column } from "../ui/table.js" */

const KINDS = ["serials", "results", "components", "packing", "receipt", "chamber"];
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
      return [
        fields(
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
        ),
        checkbox(t("imports.retests"), "retests", { value: "true" }),
      ];
    case "receipt":
      return fields(
        input(t("common.supplier"), "supplier", { maxlength: 30, hint: t("imports.supplierHint") }),
        select(t("common.product"), "product", [["", t("imports.fromFile")], ...products]),
        input(t("imports.supplierLot"), "supplier_lot", { hint }),
      );
    case "chamber":
      return input(t("runs.chamber"), "chamber", { required: true });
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
      input(t("imports.sheet"), "sheet", { placeholder }),
      input(t("imports.encoding"), "encoding", { placeholder }, [
        "utf-8",
        "utf-16",
        "windows-1252",
        "cp949",
        "big5",
        "gbk",
        "cp932",
        "windows-1250",
        "windows-1258",
      ]),
      input(t("imports.separator"), "separator", { placeholder }, ["comma", "semicolon", "tab"]),
      select(t("imports.dateOrder"), "date_order", [
        found,
        ...["dmy", "mdy", "ymd", "roc"].map(
          (order) => /** @type {Choice} */ ([order, term("dateOrder", order)]),
        ),
      ]),
      select(t("imports.decimal"), "decimal", [found, ["point", "1.5"], ["comma", "1,5"]]),
      input(t("imports.fillDown"), "fill_down", { hint: t("imports.fillDownHint") }),
      input(t("imports.passWords"), "word.pass", { hint: t("imports.wordsHint") }),
      input(t("imports.failWords"), "word.fail", { hint: t("imports.wordsHint") }),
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
    [t("imports.read"), Object.values(columns).join(", ")],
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
 * @param {ImportProfile["definition"]} options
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

/**
 * @param {Import} record
 * @param {() => unknown} commit
 */
function verdict(record, commit) {
  const doubts = record.preview?.columns.filter((column) => column.doubtful) ?? [];
  // The server's own words name the options of the command.
  if (doubts.length) {
    const names = doubts.map(({ letter, header }) => header || letter).join(", ");
    return [
      notice("warn", t("imports.doubts", { count: doubts.length, names })),
      record.detail?.includes("--encoding") && notice("info", t("imports.needsEncoding")),
    ];
  }
  return [
    summary(record),
    record.errors?.some(({ detail }) => detail.includes("--word")) && notice("info", t("imports.needsWords")),
    table((record.errors ?? []).slice(0, 10), errorColumns),
    record.bad > 10 &&
      h("a", { href: path`/imports/${record.id}` }, t("imports.allErrors", { count: record.bad })),
    record.state === "checked" &&
      record.added > 0 &&
      button(t("imports.commit", { count: record.added }), commit, { kind: "primary", icon: "upload" }),
  ];
}

/**
 * @param {string[]} products
 * @param {ImportProfile[]} profiles
 */
function uploadCards(products, profiles) {
  const outcome = h("div", { class: "stack", role: "status" });
  const [options, profileChoice, columns] = [
    h("div", { class: "stack" }),
    h("div", { class: "slot" }),
    h("div", { class: "slot" }),
  ];
  /** @type {Values | null} The use of every column, once the user has changed one. */
  let mapping = null;
  let checks = 0;
  const element = form(
    [
      select(
        t("imports.kind"),
        "kind",
        KINDS.map((kind) => [kind, term("importKind", kind)]),
        { onchange: () => showOptions() },
      ),
      input(t("imports.file"), "file", {
        type: "file",
        required: true,
        accept: ".csv,.tsv,.txt,.log,.xlsx,.xlsm,.xls,.ods,.xml,.htm,.html",
        hint: t("imports.fileHint"),
      }),
      profileChoice,
      options,
      readingFields(),
    ],
    { submit: t("imports.check") },
    () => check(),
  );

  /** What the form and the mapping say, over what the profile says. */
  function allOptions() {
    const { profile, ...given } = valuesOf(element);
    const saved = Object.entries(profiles.find(({ id }) => id === profile)?.definition ?? {});
    return {
      ...Object.fromEntries(saved.filter(([name]) => !(mapping && isMapping(name)))),
      ...given,
      ...mapping,
    };
  }

  /** @param {string} [letter] The column whose use was changed. */
  async function check(letter) {
    const values = mapping ? allOptions() : valuesOf(element);
    const file = element.file.files[0];
    const own = ++checks;
    const record = await upload(file, values, true, outcome);
    if (own !== checks) return;
    const commit = async () => go(path`/imports/${(await upload(file, values, false, outcome)).id}`);
    fill(outcome, verdict(record, commit));
    fill(columns, record.preview && record.preview.columns.length > 0 && columnsCard(record.preview));
    /** @type {HTMLElement | null} */ (columns.querySelector(`[data-letter="${letter}"]`))?.focus();
  }

  /** @param {NonNullable<Import["preview"]>} preview */
  function columnsCard(preview) {
    const { kind, profile } = valuesOf(element);
    const chosen = mappingTable(preview, ["serials", "packing", "receipt"].includes(kind), (changed, letter) => {
      mapping = changed;
      check(letter).catch((error) => fill(outcome, notice("bad", messageOf(error))));
    });
    const save = () =>
      askToSave(profile, allOptions(), (saved) => {
        profiles = [...profiles.filter(({ id }) => id !== saved.id), saved];
        showProfiles(saved.id);
      });
    return card(t("imports.columns"), chosen, button(t("imports.saveProfile"), save, { kind: "small" }));
  }

  /** @param {string} [value] */
  function showProfiles(value) {
    const names = profiles
      .filter(({ definition }) => definition.kind === valuesOf(element).kind)
      .map(({ id }) => id);
    const removed = () => {
      profiles = profiles.filter(({ id }) => id !== value);
      showProfiles();
      reset();
    };
    const choice = select(t("imports.profile"), "profile", [["", t("imports.noProfile")], ...names], {
      value,
      onchange: () => {
        showProfiles(valuesOf(element).profile);
        profileChoice.querySelector("select")?.focus();
      },
    });
    if (value)
      choice.append(
        h(
          "div",
          {},
          button(t("imports.removeProfile"), () => askToRemove(value, removed), { kind: "quiet small" }),
        ),
      );
    fill(profileChoice, names.length > 0 && choice);
  }

  function showOptions() {
    fill(options, kindFields(valuesOf(element).kind, products));
    showProfiles();
  }

  // A check holds only for the file and the options that it was made with.
  function reset() {
    checks++;
    fill(outcome, empty("upload", t("imports.idle"), t("imports.idleAdvice")));
    fill(columns);
  }
  element.addEventListener("input", (event) => {
    if (
      ["kind", "file", "profile", "sheet", "separator"].includes(
        /** @type {HTMLInputElement} */ (event.target).name,
      )
    )
      mapping = null;
    reset();
  });
  showOptions();
  reset();
  return h(
    "div",
    { class: "halves" },
    card(t("imports.upload"), element),
    h("div", { class: "stack" }, card(t("common.result"), outcome), columns),
  );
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
  const [products, profiles, earlier] = await Promise.all([
    list("/products"),
    list("/import-profiles"),
    pagedTable("/imports", { limit: 15 }, columns),
  ]);
  return [
    pageHead(t("nav.imports"), {
      under: t("imports.lead"),
      actions: may("quality") && button(t("imports.words"), askForWords),
    }),
    uploadCards(
      products.map((product) => product.id),
      profiles,
    ),
    earlier.hasChildNodes() && card(t("imports.earlier"), earlier),
  ];
}

/** @param {View} view */
export async function importPage({ params: [id], signal, refresh }) {
  /** @type {Import} */
  const record = await get(routeTo("/imports/{id}", id));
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
