// What the parts of Set-up share.
import { list, messageOf } from "../core/api.js";
import { t, term } from "../core/text.js";
import { h } from "../ui/dom.js";
import { ask, dialog, field, input } from "../ui/forms.js";
import { button, notice, pageHead, tabs } from "../ui/parts.js";
import { mayReplace } from "./question.js";

const PARTS = [
  "first-steps",
  "stations",
  "lists",
  "printers",
  "products",
  "schemes",
  "templates",
  "customers",
  "numbers",
  "users",
  "badges",
  "tokens",
  "webhooks",
  "backups",
  "history",
  "audit",
];

/** @param {string} current */
export function setupHead(current) {
  const links = PARTS.map((part) => ({
    text: term("setup", part),
    href: `/setup/${part}`,
    current: part === current,
  }));
  return [pageHead(t("nav.setup")), tabs(t("nav.setup"), links)];
}

/** @param {string | undefined} name That of what is edited, which cannot change. */
export const nameField = (name) =>
  input(t("common.name"), "name", { required: true, value: name, readonly: !!name });

/**
 * Asks before something new is saved under a name that is in use. Throws if the user says no.
 * @param {string} route The list that the name would join.
 * @param {string} name
 */
export async function confirmName(route, name) {
  if (!(await list(route)).some((one) => one.id === name || one.name === name)) return;
  if (!(await mayReplace(name, t("setup.replaceText")))) throw new Error(t("setup.notReplaced", { name }));
}

/**
 * @param {string} name
 * @param {() => unknown} edit
 */
export const editButton = (name, edit) =>
  button(t("common.edit"), edit, { kind: "small", label: t("setup.editNamed", { name }) });

/**
 * @param {string} name
 * @param {string} consequence
 * @param {() => unknown} remove
 */
export function removeButton(name, consequence, remove) {
  const [submit, title] = [t("common.remove"), t("setup.removeNamed", { name })];
  return button(submit, () => ask({ title, text: consequence, submit, kind: "danger" }, null, remove), {
    kind: "small",
    label: title,
  });
}

/**
 * Shows what the server gives only once.
 * @param {string} title
 * @param {string} secret
 * @param {string} advice
 */
export function showSecret(title, secret, advice) {
  const box = h("input", { class: "code", readonly: true, value: secret, onfocus: () => box.select() });
  dialog(title, (close) => [
    notice("warn", advice),
    field(t("setup.secret"), box),
    button(t("common.done"), close, { kind: "primary" }),
  ]);
}

/** @param {string} text */
export function parseFile(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(t("setup.badJson", { detail: messageOf(error) }), { cause: error });
  }
}

/**
 * JSON as the shipped files have it: whatever holds no list or object stands on one line.
 * @param {unknown} value
 * @returns {string}
 */
export function formatFile(value, indent = "") {
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const isList = Array.isArray(value);
  const first = [
    "format",
    "type",
    "id",
    "scheme",
    "name",
    "description",
    "kind",
    "x",
    "y",
    "width",
    "height",
  ];
  /** @param {[string, unknown]} member */
  const rank = ([name]) => (first.includes(name) ? first.indexOf(name) : first.length);
  const members = Object.entries(value)
    .sort((a, b) => rank(a) - rank(b))
    .map(([name, member]) => (isList ? "" : `${JSON.stringify(name)}: `) + formatFile(member, `${indent}  `));
  const [open, close] = isList ? "[]" : "{}";
  const flat =
    indent && Object.values(value).every((member) => member === null || typeof member !== "object");
  return flat
    ? open + members.join(", ") + close
    : `${open}\n${indent}  ${members.join(`,\n${indent}  `)}\n${indent}${close}`;
}
