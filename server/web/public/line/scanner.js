// Reads a scanner that acts as a keyboard (docs/guides/scanners.md). The server cleans the code; this only makes
// sure that every key of it arrives.
import { saved } from "../core/saved.js";
import { t } from "../core/text.js";
import { readNumbers } from "../inspection/measurements.js";
import { h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";

/** Read keys by their place on a US keyboard, whatever layout or input method the computer has. */
export const physicalKeys = saved("physical-keys", false);

/** A text field cannot hold GS, RS and EOT. The server takes their pictures for them. */
const PICTURES = new Map([
  [29, "␝"],
  [30, "␞"],
  [4, "␄"],
]);

/** Ctrl+], Ctrl+^ and Ctrl+D, by the key's place and by its character. */
const CONTROLS = new Map([
  ["BracketRight", 29],
  ["]", 29],
  ["Digit6", 30],
  ["^", 30],
  ["KeyD", 4],
]);

/** @type {Record<string, string>} Without and with Shift. */
const US_KEYS = {
  Space: "  ",
  Minus: "-_",
  Equal: "=+",
  BracketLeft: "[{",
  BracketRight: "]}",
  Backslash: "\\|",
  Semicolon: ";:",
  Quote: "'\"",
  Backquote: "`~",
  Comma: ",<",
  Period: ".>",
  Slash: "/?",
};

// No one types this fast for this long.
const BURST = { keys: 8, meanGapMs: 70, pauseMs: 350 };

/**
 * The character that a key gives on a US keyboard, or "".
 * @param {KeyboardEvent} event
 */
export function usCharacter({ code, shiftKey }) {
  if (/^Key[A-Z]$/.test(code)) return shiftKey ? code[3] : code[3].toLowerCase();
  if (/^Digit\d$/.test(code)) return shiftKey ? ")!@#$%^&*("[Number(code[5])] : code[5];
  if (/^Numpad\d$/.test(code)) return code[6];
  return US_KEYS[code]?.[Number(shiftKey)] ?? "";
}

/**
 * Enter or Tab; or CR or LF, sent as control keys.
 * @param {KeyboardEvent} event
 * @param {boolean} physical
 */
export function endsScan(event, physical) {
  if (event.ctrlKey) return event.code === "KeyM" || event.code === "KeyJ";
  const key = physical && event.code ? event.code.replace("Numpad", "") : event.key;
  return (key === "Enter" || (key === "Tab" && !event.shiftKey)) && (physical || !event.isComposing);
}

/**
 * Makes a text field take a scanner's keys, and hands each whole scan over.
 * @param {HTMLElement & (HTMLInputElement | HTMLTextAreaElement)} field
 * @param {(code: string) => void} onScan
 */
export function readScans(field, onScan) {
  // What physical keys have typed. An input method writes into the field whatever is prevented.
  let typed = "";
  let altCode = "";
  let expectEcho = false;

  /** @param {string} text */
  function insert(text) {
    if (physicalKeys.get() && typed !== field.value) field.value = typed;
    field.setRangeText(text, field.selectionStart ?? 0, field.selectionEnd ?? 0, "end");
    typed = field.value;
  }

  function finish() {
    const code = (physicalKeys.get() ? typed : field.value).trim();
    field.value = typed = "";
    if (code) onScan(code);
  }

  /**
   * Gives whether the key has been dealt with.
   * @param {KeyboardEvent} event
   */
  function take(event) {
    const physical = physicalKeys.get();
    const control = event.ctrlKey && !event.altKey && (CONTROLS.get(event.code) ?? CONTROLS.get(event.key));
    if (endsScan(event, physical)) {
      // In an empty field Tab moves on, so that the rest of the page can be reached.
      if (event.key === "Tab" && !field.value) return false;
      finish();
    } else if (event.altKey && /^Numpad\d$/.test(event.code)) altCode += event.code[6];
    else if (control) insert(PICTURES.get(control) ?? "");
    else if (physical && !event.ctrlKey && !event.altKey && !event.metaKey && usCharacter(event))
      insert(usCharacter(event));
    else return false;
    return true;
  }

  field.addEventListener("keydown", (event) => {
    expectEcho = false;
    if (take(event)) event.preventDefault();
  });
  field.addEventListener("keyup", (event) => {
    if (event.key !== "Alt" || !altCode) return;
    event.preventDefault();
    const point = Number(altCode);
    altCode = "";
    // Windows types the character too.
    expectEcho = true;
    if ([9, 10, 13].includes(point)) finish();
    else insert(PICTURES.get(point) ?? String.fromCharCode(point));
  });
  field.addEventListener("beforeinput", (event) => {
    if (expectEcho && event.inputType === "insertText") event.preventDefault();
    expectEcho = false;
  });
  field.addEventListener("input", (event) => {
    if (!(event instanceof InputEvent && event.isComposing)) typed = field.value;
  });
  field.addEventListener("compositionend", () => physicalKeys.get() && (field.value = typed));
  return finish;
}

/**
 * Catches a scan that is fired into another field, such as a measurement's, and puts that field back.
 * @param {HTMLInputElement} scanField
 * @param {(code: string) => void} onScan
 * @param {AbortSignal} signal
 */
function catchStrayScans(scanField, onScan, signal) {
  let run = { text: "", before: "", first: 0, last: -Infinity };
  /** @param {KeyboardEvent} event */
  function watch(event) {
    const field = event.target;
    if (!(field instanceof HTMLInputElement) || field === scanField || field.type === "password") return;
    const physical = physicalKeys.get();
    if (event.timeStamp - run.last > BURST.pauseMs)
      run = { text: "", before: field.value, first: event.timeStamp, last: 0 };
    run.last = event.timeStamp;
    if (!endsScan(event, physical)) {
      const control = event.ctrlKey && PICTURES.get(CONTROLS.get(event.code) ?? 0);
      if (control) event.preventDefault();
      run.text += control || (physical ? usCharacter(event) : event.key.length === 1 ? event.key : "");
      return;
    }
    const { text, before, first, last } = run;
    run.last = -Infinity;
    const fast = text.length >= BURST.keys && (last - first) / text.length < BURST.meanGapMs;
    // A gauge's reading and a defect's barcode come as fast, and belong where they are.
    if (!fast || readNumbers(text) || text.replace(/\D/g, "").length < 6) return;
    event.preventDefault();
    event.stopPropagation();
    field.value = before;
    scanField.focus();
    onScan(text);
  }
  document.addEventListener("keydown", watch, { capture: true, signal });
}

const isTypingElsewhere = () =>
  document.querySelector("dialog[open]") ||
  document.activeElement?.matches("input:not([type=checkbox], [type=radio]), textarea, select");

/**
 * Brings keys to the field from wherever the focus has gone, except from other fields and dialogs.
 * @param {HTMLInputElement} field
 * @param {AbortSignal} signal
 */
export function attractKeys(field, signal) {
  /** @param {KeyboardEvent} event */
  function redirect(event) {
    const typing = event.key.length === 1 ? event.key !== " " : ["Dead", "Process"].includes(event.key);
    if (!typing || event.ctrlKey || event.metaKey || event.target === field || isTypingElsewhere()) return;
    field.focus({ preventScroll: true });
    // The key's character now goes to the field, but its keydown would not.
    if (!field.dispatchEvent(new KeyboardEvent("keydown", event))) event.preventDefault();
  }
  document.addEventListener("keydown", redirect, { signal });
}

/**
 * Takes the focus back after every click and dialog, for scanners that insert their text without keys.
 * @param {HTMLInputElement} field
 * @param {AbortSignal} signal
 */
function holdFocus(field, signal) {
  const refocus = () =>
    setTimeout(
      () => !isTypingElsewhere() && getSelection()?.type !== "Range" && field.focus({ preventScroll: true }),
    );
  document.addEventListener("click", refocus, { signal });
  document.addEventListener("close", refocus, { capture: true, signal });
  addEventListener("focus", refocus, { signal });
}

/**
 * The field of a page that is worked with a scanner alone.
 * @param {string} label
 * @param {(code: string) => void} onScan
 * @param {AbortSignal} signal
 */
export function scanField(label, onScan, signal) {
  const field = h("input", {
    class: "code",
    "aria-label": label,
    placeholder: label,
    autocomplete: "off",
    autocapitalize: "characters",
    spellcheck: "false",
    enterkeyhint: "send",
    inputmode: "none",
    autofocus: true,
  });
  const finish = readScans(field, onScan);
  catchStrayScans(field, onScan, signal);
  attractKeys(field, signal);
  holdFocus(field, signal);
  // A handheld's keyboard would cover the verdict, so it comes up only when the field is touched.
  field.addEventListener("pointerdown", () => (field.inputMode = "text"));
  field.addEventListener("blur", () => (field.inputMode = "none"));
  const away = h("p", { class: "scan-away", hidden: true }, icon("warning"), t("scanner.away"));
  addEventListener("blur", () => (away.hidden = false), { signal });
  addEventListener("focus", () => (away.hidden = true), { signal });
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    finish();
  };
  return h("form", { class: "scan-field", onsubmit }, icon("scan"), field, away);
}
