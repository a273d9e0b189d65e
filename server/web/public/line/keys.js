// What the keys of a scanner that acts as a keyboard stand for (docs/guides/scanners.md).
import { saved } from "../core/saved.js";

/** Read keys by their place on a US keyboard, whatever layout or input method the computer has. */
export const physicalKeys = saved("physical-keys", false);

export const [END, EOT] = ["\r", "\x04"];

/** A text field cannot hold GS and RS. The server takes their pictures for them. */
export const [GS, RS] = ["␝", "␞"];

/** @type {Record<string, string>} With Ctrl, by the key's place or its character. */
const CONTROLS = { BracketRight: GS, "]": GS, Digit6: RS, "^": RS, KeyD: EOT, KeyM: END, KeyJ: END };

/** @type {Record<number, string>} */
const ALT_CODES = { 4: EOT, 9: END, 10: END, 13: END, 29: GS, 30: RS };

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

/** @param {string} digits What was typed on the number pad while Alt was down. */
export const altCharacter = (digits) => ALT_CODES[Number(digits)] ?? String.fromCharCode(Number(digits));

/**
 * What a scanner means by a key: a character, a separator, END or EOT. Gives "" for any other key.
 * @param {KeyboardEvent} event
 */
export function characterOf(event) {
  const { key, code, ctrlKey, altKey, metaKey, shiftKey } = event;
  // Windows reports AltGr as Ctrl and Alt.
  if (metaKey || (altKey && !ctrlKey)) return "";
  if (ctrlKey && !altKey) return CONTROLS[code] ?? CONTROLS[key] ?? "";
  if (key === "Enter" || code.endsWith("Enter")) return END;
  if (key === "Tab" || code === "Tab") return shiftKey ? "" : END;
  // No barcode holds what an input method makes of its keys.
  const byPlace = physicalKeys.get() || /^(Process|Dead|\p{Script=Hangul})$/u.test(key);
  return (byPlace && usCharacter(event)) || (key.length === 1 ? key : "");
}
