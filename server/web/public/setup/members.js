// Controls that each change one member of an editor's file in place, and only when the user changes them.
import { t } from "../core/text.js";
import { fill, h, live } from "../ui/dom.js";
import { checkbox, entriesOf, input, linesOf, select, textArea } from "../ui/forms.js";
import { isObject, pathText } from "./changes.js";

/** @import { Child } from "../ui/dom.js" */
/** @import { Choice, Options } from "../ui/forms.js" */
/** @import { Path } from "./changes.js" */
/** @import { Editor } from "./editor.js" */

/**
 * @param {any} holder
 * @param {string | number} key
 */
const own = (holder, key) =>
  typeof holder === "object" && holder !== null && Object.hasOwn(holder, key) ? holder[key] : undefined;

/** One place in the file, which may be empty. */
export class Member {
  /**
   * @param {Sheet} sheet
   * @param {Path} path
   * @param {number} floor An object that becomes empty is removed, unless its path is this short.
   */
  constructor(sheet, path, floor) {
    this.sheet = sheet;
    this.path = path;
    this.floor = floor;
    this.key = pathText(path);
  }

  /** @param {Path} steps */
  at = (...steps) => new Member(this.sheet, [...this.path, ...steps], this.floor);

  /**
   * An entry of a list or a table, which stays even when it holds nothing.
   * @param {string | number} step
   */
  entry = (step) => new Member(this.sheet, [...this.path, step], this.path.length + 1);

  /** @returns {any} */
  get value() {
    return this.path.reduce(own, this.sheet.editor.definition);
  }

  /** @returns {any[]} */
  get items() {
    return Array.isArray(this.value) ? this.value : [];
  }

  get names() {
    return isObject(this.value) ? Object.keys(this.value) : [];
  }

  /** @param {unknown} value With undefined, the member is removed. */
  set(value) {
    const name = this.path[this.path.length - 1];
    const parent = new Member(this.sheet, this.path.slice(0, -1), this.floor);
    if (value === undefined) {
      if (!isObject(parent.value)) return;
      delete parent.value[name];
      if (parent.path.length > this.floor && parent.names.length === 0) parent.set(undefined);
      return;
    }
    if (typeof name === "number" ? !Array.isArray(parent.value) : !isObject(parent.value))
      parent.set(typeof name === "number" ? [] : {});
    // An assignment would lose a member that is named __proto__.
    Object.defineProperty(parent.value, name, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
  }

  /** @param {unknown[]} items An empty list is removed. */
  setItems = (items) => this.set(items.length ? items : undefined);

  /** @param {string} label What lists of changes call it. */
  called(label) {
    this.sheet.labels.set(this.key, label);
    return this;
  }
}

/** A form over an editor's file. Drawing it again keeps the focus and what is unfolded. */
export class Sheet {
  element = h("div", { class: "stack" });
  /** @type {Map<string, string>} */
  labels = new Map();
  /** @type {Map<string, boolean>} Whether each fold is open. */
  #folds = new Map();
  /** @type {Map<string, boolean>} */
  #wishes = new Map();
  /** @type {(() => void)[]} */
  #watchers = [];
  #draw;

  /**
   * @param {Editor} editor
   * @param {(file: Member) => Child} draw
   */
  constructor(editor, draw) {
    this.editor = editor;
    this.file = new Member(this, [], 0);
    this.#draw = draw;
    editor.addEventListener("replace", () => this.draw());
    editor.addEventListener("change", () => this.refresh());
  }

  /** @param {string} [focus] The data-key or data-path of what gets the focus. */
  draw(focus) {
    const active = /** @type {HTMLElement | null} */ (document.activeElement);
    const wanted =
      focus ?? (this.element.contains(active) ? (active?.dataset.key ?? active?.dataset.path) : null);
    const folds = [...this.element.querySelectorAll("details")];
    this.#folds = new Map([
      ...folds.map((fold) => /** @type {const} */ ([fold.dataset.fold ?? "", fold.open])),
      ...this.#wishes,
    ]);
    this.#wishes.clear();
    this.#watchers = [];
    fill(this.element, this.#draw(this.file));
    const name = wanted && CSS.escape(wanted);
    const next =
      name &&
      (this.element.querySelector(`[data-key="${name}"]`) ??
        this.element.querySelector(`[data-path="${name}"]`));
    if (next instanceof HTMLElement) next.focus();
  }

  /**
   * Opens or closes a fold at the next drawing.
   * @param {string} key
   * @param {boolean} [open]
   */
  unfold = (key, open = true) => this.#wishes.set(key, open);

  /**
   * After a change that adds or removes controls.
   * @param {string} [focus]
   */
  reshape(focus) {
    this.draw(focus);
    this.editor.change();
  }

  refresh() {
    for (const watcher of this.#watchers) watcher();
  }

  /**
   * A text that follows the file.
   * @param {() => string | undefined} words
   */
  watch(words, look = "") {
    const element = h("span", { class: look });
    const show = live(element, (/** @type {string | undefined} */ text) => text);
    this.#watchers.push(() => show(words()));
    show(words());
    return element;
  }

  /**
   * @param {string} key
   * @param {Child} summary
   * @param {Child} body
   */
  fold = (key, summary, body, look = "more") =>
    h(
      "details",
      { class: look, "data-fold": key, open: this.#folds.get(key) },
      h("summary", { "data-key": `fold ${key}` }, summary),
      h("div", { class: "stack" }, body),
    );

  /** @param {Path} path */
  describe = (path) =>
    path
      .map((step, place) => {
        const label = this.labels.get(pathText(path.slice(0, place + 1)));
        // An item that is added or removed has moved its neighbours, so its place says nothing.
        if (typeof step === "number") return place === path.length - 1 ? "" : (label ?? String(step + 1));
        return label ?? step;
      })
      .filter(Boolean)
      .join(" › ");
}

/** @param {unknown} value */
export const plainText = (value) =>
  typeof value === "object" && value !== null ? JSON.stringify(value) : String(value ?? "");

/**
 * A comma is a decimal point, except where it could separate thousands. Anything else stays text, for the
 * server to refuse.
 * @param {string} text
 */
export function numberOf(text) {
  const plain = text.normalize("NFKC").replace("−", "-");
  const isNumber =
    /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?$/i.test(plain) && !/^[+-]?[1-9]\d{0,2},\d{3}$/.test(plain);
  return isNumber ? Number(plain.replace(",", ".")) : text;
}

/** @typedef {Record<string, any> & {read?: (text: string) => unknown, show?: (value: any) => string, after?: () => void}} Typed */

/**
 * @param {Member} member
 * @param {string} label
 * @param {Typed} [options] With `rows`, it has several lines.
 */
export function text(member, label, { read = String, show = plainText, after, ...options } = {}) {
  /** @param {{target: HTMLInputElement}} event */
  function oninput({ target }) {
    const typed = target.value.trim();
    member.set(typed ? read(typed) : undefined);
    after?.();
    member.sheet.editor.change();
  }
  const value = member.value === undefined ? "" : show(member.value);
  const draw = options.rows || value.includes("\n") ? textArea : input;
  return draw(label, member.called(label).key, { ...options, value, oninput, "data-path": member.key });
}

/**
 * @param {Member} member
 * @param {string} label
 * @param {Typed} [options]
 */
export const number = (member, label, options) => text(member, label, { read: numberOf, ...options });

/**
 * A list with commas between its items, or with `rows` one item on each line.
 * @param {Member} member
 * @param {string} label
 * @param {Typed} [options] `read` is for one item.
 */
export function listed(member, label, { read = String, ...options } = {}) {
  const inLines = options.rows || member.items.some((item) => /[,，、]/.test(String(item)));
  /** @param {string} typed */
  function readAll(typed) {
    const items = inLines ? linesOf(typed) : entriesOf(typed);
    return items.length > 0 ? items.map((item) => read(item)) : undefined;
  }
  return text(member, label, {
    hint: t(inLines ? "members.lines" : "members.commas"),
    ...options,
    rows: inLines ? (options.rows ?? 2) : undefined,
    read: readAll,
    show: (value) =>
      [value]
        .flat()
        .map(plainText)
        .join(inLines ? "\n" : ", "),
  });
}

/**
 * The empty choice removes the member. A value that is none of the choices is kept as one more.
 * @param {Member} member
 * @param {string} label
 * @param {Choice[]} choices
 * @param {Options & {value?: string}} [options]
 * @param {() => void} [after] With this, the form is drawn again.
 */
export function choice(
  member,
  label,
  choices,
  { value = plainText(member.value), ...options } = {},
  after = undefined,
) {
  const known = choices.some((one) => (typeof one === "string" ? one : one[0]) === value);
  /** @param {{target: HTMLSelectElement}} event */
  function onchange({ target }) {
    member.set(target.value || undefined);
    after?.();
    if (after) member.sheet.reshape();
    else member.sheet.editor.change();
  }
  const all = known ? choices : [value, ...choices];
  return select(label, member.called(label).key, all, {
    ...options,
    value,
    onchange,
    "data-path": member.key,
  });
}

/**
 * @param {Member} member
 * @param {string} label
 */
export function flag(member, label) {
  /** @param {{target: HTMLInputElement}} event */
  const onchange = ({ target }) => (member.set(target.checked || undefined), member.sheet.editor.change());
  return checkbox(label, member.called(label).key, {
    checked: member.value === true,
    onchange,
    "data-path": member.key,
  });
}

/**
 * Whether a list has an item.
 * @param {Member} member
 * @param {string} item
 * @param {string} label
 */
export function among(member, item, label) {
  /** @param {{target: HTMLInputElement}} event */
  function onchange({ target }) {
    member.setItems([...member.items.filter((one) => one !== item), ...(target.checked ? [item] : [])]);
    member.sheet.editor.change();
  }
  return checkbox(label, member.key, { checked: member.items.includes(item), onchange });
}

/**
 * Controls under one heading.
 * @param {string} legend
 * @param {Child[]} children
 */
export const group = (legend, ...children) =>
  h("fieldset", { class: "group" }, h("legend", {}, legend), h("div", { class: "stack" }, children));

/** @param {Child[]} children */
export const checks = (...children) => h("div", { class: "checks" }, children);

/** @param {Child} words */
export const hint = (words) => h("p", { class: "hint" }, words);

/** @param {string} words */
export const example = (words) => t("members.example", { words });
