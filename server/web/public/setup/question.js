// The questions that the set-up asks before it changes something.
import { t } from "../core/text.js";
import { h } from "../ui/dom.js";
import { dialog } from "../ui/forms.js";
import { button } from "../ui/parts.js";

/** @import { Child } from "../ui/dom.js" */

/**
 * @param {string} title
 * @param {(close: () => void) => Child} draw
 */
export function wideDialog(title, draw) {
  const element = dialog(title, draw);
  element.classList.add("wide");
  return element;
}

/**
 * A question. A second Enter must not agree to a loss, so a dangerous answer never has the focus.
 * @param {string} title
 * @param {Child} body
 * @param {[answer: string, text: string, kind: string][]} answers
 * @returns {Promise<string>} Empty if the user cancels.
 */
export function choose(title, body, answers) {
  let chosen = "";
  const element = wideDialog(title, (close) => {
    const buttons = answers.map(([answer, text, kind]) =>
      button(text, () => ((chosen = answer), close()), { kind }),
    );
    return [body, h("div", { class: "row" }, buttons, button(t("common.cancel"), close))];
  });
  const safe = element.querySelectorAll(":scope > * > .row:last-child > button:not(.danger)")[0];
  if (safe instanceof HTMLElement) safe.focus({ preventScroll: true });
  return new Promise((resolve) => element.addEventListener("close", () => resolve(chosen)));
}

/**
 * Whether the user wants to replace what has this name.
 * @param {string} name
 * @param {string} text
 */
export const mayReplace = async (name, text) =>
  !!(await choose(t("setup.replaceTitle", { name }), h("p", {}, text), [["yes", t("setup.replace"), "danger"]]));
