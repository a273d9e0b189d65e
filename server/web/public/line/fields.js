// Fields of a form that take a scanner's keys, separators included. The key that ends a scan never sends the form.
import { input, textArea } from "../ui/forms.js";
import { readScans } from "./scanner.js";

/** @import { Options } from "../ui/forms.js" */

/** A key that follows another sooner than this comes from a scanner. */
const SCANNER_GAP_MS = 100;
const MOST_ROWS = 6;

/**
 * @param {HTMLInputElement | HTMLTextAreaElement} control
 * @param {string} text
 */
function put(control, text) {
  control.value = text;
  control.dispatchEvent(new Event("input"));
}

/**
 * A field for one code or label. The end of a scan moves on to the next field.
 * @param {string} label
 * @param {string} name
 * @param {Options} [options]
 * @param {string[]} [suggestions]
 */
export function scannedInput(label, name, options, suggestions) {
  const element = input(label, name, { spellcheck: "false", ...options }, suggestions);
  const control = /** @type {HTMLInputElement} */ (element.querySelector("input"));
  readScans(control, (code) => {
    put(control, code);
    const controls = /** @type {HTMLElement[]} */ ([...(control.form?.elements ?? [])]);
    controls[controls.indexOf(control) + 1]?.focus();
  });
  put(control, control.value);
  return element;
}

/**
 * A field for one entry a line, which grows with them. Enter on an empty last line sends the form.
 * @param {string} label
 * @param {string} name
 * @param {string[]} entries
 * @param {Options & {rows?: number}} [options]
 */
export function scannedList(label, name, entries, { rows = 1, ...options } = {}) {
  const element = textArea(label, name, { wrap: "off", ...options });
  const control = /** @type {HTMLTextAreaElement} */ (element.querySelector("textarea"));
  let lastKey = -Infinity;
  control.addEventListener("keydown", (event) => {
    const byHand = event.timeStamp - lastKey > SCANNER_GAP_MS;
    lastKey = event.timeStamp;
    const atEnd = control.selectionStart === control.value.length;
    if (event.key === "Enter" && byHand && atEnd && control.value.endsWith("\n")) {
      event.preventDefault();
      control.form?.requestSubmit();
    } else if (!(event.key === "Tab" && byHand) && !(event.key === "Enter" && !atEnd)) return;
    // These keys edit and move on as in any text, so the reader of scans must not see them.
    event.stopImmediatePropagation();
  });
  readScans(control, (lines) => {
    put(control, `${lines}\n`);
    control.scrollTo(0, control.scrollHeight);
  });
  control.addEventListener("input", () => {
    control.rows = Math.max(rows, control.value.split("\n", MOST_ROWS).length);
  });
  put(control, entries.join("\n"));
  return element;
}
