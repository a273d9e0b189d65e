// Fields, forms and dialogs.
import { messageOf } from "../core/api.js";
import { nameOf, t } from "../core/text.js";
import { fill, h, newId } from "./dom.js";
import { button, notice } from "./parts.js";

/** @import { Attributes, Child } from "./dom.js" */
/** @typedef {Record<string, string>} Values What is filled in, by name. Empty fields are left out. */
/** @typedef {string | [value: string, text: string]} Choice */
/** @typedef {Attributes & {hint?: string}} Options */

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export function field(label, control, hint) {
  control.id = newId();
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h(
    "div",
    { class: "field" },
    h("label", { for: control.id }, label),
    control,
    hint && h("p", { class: "hint", id: `${control.id}-hint` }, hint),
  );
}

/**
 * @param {string} label
 * @param {string} name
 * @param {Options} [options]
 * @param {string[]} [suggestions]
 */
export function input(label, name, { hint, ...attributes } = {}, suggestions = []) {
  const offered = suggestions.length
    ? h(
        "datalist",
        { id: newId() },
        suggestions.map((value) => h("option", { value })),
      )
    : null;
  const element = field(
    label,
    h("input", { name, autocomplete: "off", list: offered?.id, ...attributes }),
    hint,
  );
  if (offered) element.append(offered);
  return element;
}

/**
 * @param {string} label
 * @param {string} name
 * @param {Options} [options]
 */
export function textArea(label, name, { hint, value, ...attributes } = {}) {
  return field(label, h("textarea", { name, spellcheck: "false", ...attributes }, String(value ?? "")), hint);
}

/** A step or a part as a choice. @param {string} name @returns {Choice} */
export const named = (name) => [name, nameOf(name)];

/**
 * @param {string} label
 * @param {string} name
 * @param {Choice[]} choices
 * @param {Options} [options]
 */
export function select(label, name, choices, { hint, value, ...attributes } = {}) {
  const options = choices.map((choice) => {
    const [own, text] = typeof choice === "string" ? [choice, choice] : choice;
    return h("option", { value: own, selected: own === String(value) }, text);
  });
  return field(label, h("select", { name, ...attributes }, options), hint);
}

/**
 * @param {string} label
 * @param {string} name
 * @param {Attributes} [attributes]
 */
export function checkbox(label, name, attributes = {}) {
  return h(
    "label",
    { class: "check" },
    h("input", { type: "checkbox", name, ...attributes }),
    h("span", {}, label),
  );
}

/**
 * Fields side by side, as many as fit.
 * @param {Child[]} children
 */
export const fields = (...children) => h("div", { class: "fields" }, children);

/**
 * What few need, folded away.
 * @param {string} title
 * @param {Child[]} children
 */
export const more = (title, ...children) =>
  h("details", { class: "more" }, h("summary", {}, title), h("div", { class: "stack" }, children));

export const reasonField = () => input(t("common.reason"), "reason", { required: true, maxlength: 500 });

/**
 * @param {HTMLFormElement} element
 * @returns {Values}
 */
export function valuesOf(element) {
  /** @type {Values} */
  const values = {};
  for (const [name, value] of new FormData(element)) {
    if (typeof value === "string" && value.trim())
      values[name] = name.endsWith("password") ? value : value.trim();
  }
  return values;
}

/**
 * The values whose names are `group.NAME`, by NAME.
 * @template T
 * @param {Values} values
 * @param {string} group
 * @param {(text: string) => T} read
 */
export function groupOf(values, group, read) {
  const own = Object.entries(values).filter(([name]) => name.startsWith(`${group}.`));
  return Object.fromEntries(own.map(([name, text]) => [name.slice(group.length + 1), read(text)]));
}

/** @param {string | undefined} text */
export const numberOrNone = (text) => (text === undefined ? undefined : Number(text));

/**
 * The entries of a list that was typed with commas, or scanned a line at a time.
 * @param {string | undefined} text
 * @param {string | RegExp} separator
 */
export const entriesOf = (text = "", separator = /[,，、\n]/) =>
  text
    .split(separator)
    .map((entry) => entry.trim())
    .filter(Boolean);

/** @param {string | undefined} text */
export const linesOf = (text) => entriesOf(text, "\n");

/** @param {string[]} entries Each is NAME=VALUE. */
export const namedValues = (entries) =>
  Object.fromEntries(
    entries.map((line) => {
      const [name, ...rest] = line.split("=");
      if (rest.length === 0) throw new Error(t("values.bad", { line }));
      return [name.trim(), rest.join("=").trim()];
    }),
  );

/**
 * A form that shows its refusal in place, and keeps what was typed.
 * @param {Child} body
 * @param {{submit: string, kind?: string, beside?: Child}} look
 * @param {(values: Values) => unknown} work
 */
export function form(body, { submit, kind = "primary", beside }, work) {
  const fault = h("div", { class: "slot" });
  const send = h("button", { type: "submit", class: `button ${kind}` }, submit);
  const element = h(
    "form",
    { class: "stack" },
    body,
    fault,
    h("div", { class: "row form-actions" }, send, beside),
  );
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (send.hasAttribute("aria-busy")) return;
    send.setAttribute("aria-busy", "true");
    fill(fault);
    try {
      await work(valuesOf(element));
    } catch (error) {
      fill(fault, notice("bad", messageOf(error)));
    } finally {
      send.removeAttribute("aria-busy");
    }
  });
  return element;
}

/**
 * A modal dialog, which leaves the document when it closes.
 * @param {string} title
 * @param {(close: () => void) => Child} draw
 */
export function dialog(title, draw) {
  const heading = h("h2", { id: newId() }, title);
  const element = h("dialog", { "aria-labelledby": heading.id, onclose: () => element.remove() });
  fill(
    element,
    h(
      "div",
      { class: "stack" },
      heading,
      draw(() => element.close()),
    ),
  );
  document.body.append(element);
  element.showModal();
  return element;
}

/**
 * A form in a dialog, which closes once `work` has succeeded.
 * @param {{title: string, text?: string, submit: string, kind?: string}} look
 * @param {Child} body
 * @param {(values: Values) => unknown} work
 */
export function ask({ title, text, submit, kind }, body, work) {
  dialog(title, (close) =>
    form(
      [text && h("p", { class: "muted" }, text), body],
      { submit, kind, beside: button(t("common.cancel"), close) },
      async (values) => {
        await work(values);
        close();
      },
    ),
  );
}
