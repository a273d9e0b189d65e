// Finds the serials in a pasted list, or in cells that were copied from a spreadsheet.
import { t } from "../core/text.js";
import { scannedList } from "../line/fields.js";
import { fill, h } from "../ui/dom.js";
import { checkbox } from "../ui/forms.js";

/** @typedef {{title: string, serials: string[], above: string[], wanted: boolean}} PastedColumn */

const MOST_SERIALS = 10_000;
const SERIAL_HEADING = /serial|^s\/?n\b/i;
const DATE = /^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?)(?!\d)/;
const ROUNDED = /^\d([.,]\d+)?E\+\d+$/i;
/** A 2D label may hold commas and spaces of its own. */
const LABEL = /^(\]\w\d)?(\[\)|https?:|\(\d\d\))|␝/i;

/** @param {string} cell */
const bare = (cell) => cell.normalize("NFKC").replace(/[^\p{L}\d]/gu, "");

/**
 * The schemes are on the server, so any code of some length with a digit counts.
 * @param {string} cell
 */
const looksLikeSerial = (cell) =>
  ROUNDED.test(cell) || (bare(cell).length >= 6 && /\d/.test(bare(cell)) && !DATE.test(cell));

/**
 * @param {string} line
 * @param {boolean} tabbed
 */
function cellsOf(line, tabbed) {
  if (!tabbed && (LABEL.test(line) || ROUNDED.test(line))) return [line];
  const words = line.trim().split(/ +/);
  const spaced = !/[\t,;]/.test(line) && words.every(looksLikeSerial);
  const cells = spaced ? words : line.split(tabbed ? "\t" : /[,;]/);
  return cells.map((cell) => cell.trim().replace(/^=?"(.*)"$|^'/, "$1"));
}

/**
 * Only what stands above the first serial is left out. The server judges every cell below it.
 * @param {string[]} cells
 * @returns {PastedColumn}
 */
function columnOf(cells) {
  const first = Math.max(cells.findIndex(looksLikeSerial), 0);
  const above = cells.slice(0, first);
  return { title: above.at(-1) ?? cells[0], serials: [...new Set(cells.slice(first))], above, wanted: true };
}

/**
 * The columns that may hold serials. The likeliest is wanted, with any that is like it.
 * @param {string} text
 * @returns {PastedColumn[]}
 */
export function pastedColumns(text) {
  const lines = text.split(/[\r\n]+/).filter((line) => line.trim());
  const tabbed = text.includes("\t");
  const rows = lines.map((line) => cellsOf(line, tabbed));
  const cells = rows.flat().filter(Boolean);
  if (cells.length === 0) return [];
  if (rows.length === 1 || (!tabbed && cells.every(looksLikeSerial)) || !cells.some(looksLikeSerial))
    return [columnOf(cells)];
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const columns = Array.from({ length: width }, (_, place) => rows.map((row) => row[place]).filter(Boolean))
    .filter((column) => column.some(looksLikeSerial))
    .map(columnOf);
  /** @param {PastedColumn} column */
  const named = ({ above }) => Number(SERIAL_HEADING.test(above.at(-1) ?? ""));
  /** @param {PastedColumn} column */
  const length = ({ serials }) => bare(serials[serials.length >> 1]).length;
  const [best] = [...columns].sort(
    (a, b) => named(b) - named(a) || b.serials.length - a.serials.length || length(b) - length(a),
  );
  return columns.map((column) => ({
    ...column,
    wanted: named(best) ? named(column) === 1 : length(column) === length(best),
  }));
}

/**
 * A field for the list, which says at once what it has read.
 * @param {string} label
 * @param {string[]} known
 */
export function serialList(label, known) {
  const field = scannedList(label, "", known, { rows: 3, class: "code", hint: t("recall.listHint") });
  const control = /** @type {HTMLTextAreaElement} */ (field.querySelector("textarea"));
  const [choices, tally] = [h("div", { class: "row slot" }), h("p", { class: "small slot", role: "status" })];
  /** @type {PastedColumn[]} */
  let columns = [{ title: "", serials: known, above: [], wanted: true }];
  const wanted = () => columns.filter((column) => column.wanted);
  const serials = () => [...new Set(wanted().flatMap((column) => column.serials))];

  function count() {
    const above = wanted().flatMap((column) => column.above);
    fill(
      tally,
      control.value.trim() && h("strong", {}, t("recall.listRead", { count: serials().length })),
      above.length > 0 && [" ", t("recall.listHeadings", { headings: above.join(", ") })],
    );
  }
  /** @param {PastedColumn} column */
  function choice(column) {
    const onchange = () => {
      column.wanted = !column.wanted;
      count();
    };
    return checkbox(t("recall.listColumn", { title: column.title }), "", { checked: column.wanted, onchange });
  }
  control.addEventListener("input", () => {
    columns = pastedColumns(control.value);
    fill(choices, columns.length > 1 && columns.map(choice));
    count();
  });
  count();

  /** Throws if the list cannot be what was meant. */
  function take() {
    const list = serials();
    const rounded = list.find((serial) => ROUNDED.test(serial));
    if (rounded) throw new Error(t("recall.listRounded", { text: rounded }));
    if (list.length > MOST_SERIALS)
      throw new Error(t("recall.listLong", { count: list.length, most: MOST_SERIALS }));
    if (list.length === 0 && control.value.trim()) throw new Error(t("recall.listNoColumn"));
    return list;
  }
  return { element: h("div", { class: "serial-list" }, field, choices, tally), take };
}
