// A template while it is being designed: what is selected, what can be undone, and how the server lays it out.
// Events: "edit" after any change to the template, also in the middle of a drag; "select"; "layout".
import { isVerdict, messageOf, request } from "../core/api.js";
import { isObject, same } from "../setup/changes.js";
import { KINDS, namesUsed } from "./elements.js";
import { boxOf, clamp, LARGEST } from "./geometry.js";
import { setValue, valueAt } from "./values.js";

/** @import { Definition, Editor } from "../setup/editor.js" */
/** @import { Piece } from "./elements.js" */
/** @import { Box, Size } from "./geometry.js" */

/**
 * @typedef {{code: string, detail: string, member?: string, other?: number, needs?: Size, check_dpi?: number}} Problem
 * @typedef {{shown: boolean, problems: Problem[], ink?: Box, quiet_zone?: Box, module?: number,
 *   module_dots?: number, size?: number}} Report
 * @typedef {{png?: string, dots_per_mm: number, data: Definition, sample: Definition, problems: Problem[],
 *   elements: Report[]}} Layout
 * @typedef {Report & {drawnAt: Box}} Drawn `drawnAt` is the area that the element had when the server was asked.
 * @typedef {{definition: Definition, selected: number[]}} Step
 */

const MOST_STEPS = 200;
const RETRY_MS = 3000;

/**
 * A copy that shares its texts, since a logo is long and the steps are many.
 * @template T
 * @param {T} value
 * @returns {T}
 */
function copyOf(value) {
  if (Array.isArray(value)) return /** @type {T} */ (value.map(copyOf));
  if (!isObject(value)) return value;
  return /** @type {T} */ (
    Object.fromEntries(Object.entries(value).map(([name, own]) => [name, copyOf(own)]))
  );
}

/** @param {string} base64 */
const pictureOf = (base64) =>
  createImageBitmap(new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]));

export class Design extends EventTarget {
  /** @type {Piece[]} */
  selection = [];
  /** @type {Layout | undefined} The latest that has arrived. */
  layout;
  /** @type {ImageBitmap | undefined} */
  picture;
  /** Why the latest layout did not arrive. */
  failure = "";
  /** @type {{dpi: number, data?: Definition, rare?: boolean}} What the label is shown with. */
  view;
  snapping = true;

  /** @type {Map<Piece, Drawn>} */
  #reports = new Map();
  /** @type {Step[]} */
  #past = [];
  /** @type {Step[]} */
  #future = [];
  /** @type {Step} */
  #now;
  /** Changes that follow each other with the same name are undone together. */
  #run = "";
  #asking = false;
  #stale = false;
  #signal;

  /**
   * @param {Editor} editor
   * @param {Design["view"]} view
   * @param {AbortSignal} signal
   */
  constructor(editor, view, signal) {
    super();
    this.editor = editor;
    this.view = view;
    this.#signal = signal;
    this.#now = this.#step();
    editor.addEventListener("replace", () => {
      this.#remember("");
      this.#ask();
      this.#pick(this.#now.selected);
      this.dispatchEvent(new Event("edit"));
    });
    // The earlier steps lack the colleague's changes, so an undo would remove those unseen.
    editor.addEventListener("merged", () => {
      [this.#past, this.#future] = [[], []];
      this.dispatchEvent(new Event("edit"));
    });
  }

  get definition() {
    return this.editor.definition;
  }

  /** @returns {Piece[]} */
  get elements() {
    return this.#listed.filter(isObject);
  }

  /** @returns {any[]} */
  get #listed() {
    return Array.isArray(this.definition.elements) ? this.definition.elements : [];
  }

  /** @returns {Size} */
  get size() {
    /** @param {unknown} side */
    const usable = (side) => clamp(Number(side) || 0, 10, LARGEST);
    return { width: usable(this.definition.width), height: usable(this.definition.height) };
  }

  /** @returns {string} */
  get kind() {
    return KINDS.includes(this.definition.kind) ? this.definition.kind : "module";
  }

  /** Those that the label has with the data that is shown. */
  get shown() {
    return this.elements.filter((element) => this.report(element)?.shown !== false);
  }

  /** Whether the layout is that of the template as it now is. */
  get settled() {
    return !this.#asking;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /**
   * @param {string} events Their names, with spaces between.
   * @param {() => void} listener
   */
  on(events, listener) {
    for (const name of events.split(" ")) this.addEventListener(name, listener);
  }

  /** @param {Piece} element */
  report = (element) => this.#reports.get(element);

  /** @param {Piece} element */
  indexOf = (element) => this.#listed.indexOf(element);

  /**
   * @param {number} number From 1, as the server counts.
   * @returns {Piece | undefined}
   */
  numbered = (number) => this.elements.find((element) => element === this.#listed[number - 1]);

  /** @param {Piece[]} elements */
  select(elements) {
    if (elements.length === this.selection.length && elements.every((one) => this.selection.includes(one)))
      return;
    this.selection = elements;
    this.#now.selected = elements.map(this.indexOf);
    this.#run = "";
    this.dispatchEvent(new Event("select"));
  }

  /** Shows a change that is not yet final. */
  preview() {
    this.#ask();
    this.dispatchEvent(new Event("edit"));
  }

  /**
   * Makes the changes so far one step that can be undone.
   * @param {string} [run]
   */
  commit(run = "") {
    this.#keepSamples();
    this.#remember(run);
    this.editor.change();
    this.preview();
  }

  /** @param {Piece[]} elements */
  add(elements) {
    this.definition.elements = [...this.#listed, ...elements];
    this.commit();
    this.select(elements);
  }

  /** @param {Piece[]} elements */
  remove(elements) {
    this.definition.elements = this.#listed.filter((element) => !elements.includes(element));
    this.commit();
    this.select([]);
  }

  undo = () => this.#travel(this.#past, this.#future);
  redo = () => this.#travel(this.#future, this.#past);

  /** @param {Partial<Design["view"]>} changes */
  show(changes) {
    Object.assign(this.view, changes);
    this.preview();
  }

  /** @returns {Step} */
  #step = () => ({ definition: copyOf(this.definition), selected: this.selection.map(this.indexOf) });

  /** @param {number[]} indexes */
  #pick(indexes) {
    this.selection = this.elements.filter((element) => indexes.includes(this.indexOf(element)));
    this.dispatchEvent(new Event("select"));
  }

  /** @param {string} run */
  #remember(run) {
    if (same(this.#now.definition, this.definition)) return;
    if (!run || run !== this.#run) this.#past = [...this.#past.slice(1 - MOST_STEPS), this.#now];
    [this.#now, this.#future, this.#run] = [this.#step(), [], run];
  }

  /**
   * @param {Step[]} from
   * @param {Step[]} to
   */
  #travel(from, to) {
    const step = from.pop();
    if (!step) return;
    to.push(this.#now);
    [this.#now, this.#run] = [step, ""];
    this.editor.replace(copyOf(step.definition));
  }

  /** A template is checked with its sample, which knows only the serial parts of a built-in product. */
  #keepSamples() {
    const { data } = this.view;
    for (const name of this.elements.flatMap(namesUsed).filter((name) => /^(field|serial_)/.test(name))) {
      const value = valueAt(data, name);
      // The layout has yet to hear of a sample that was typed just now.
      const sample = valueAt(this.definition.sample, name) ?? valueAt(this.layout?.sample, name);
      if (this.layout && value !== undefined && sample === undefined)
        setValue(this.definition, `sample.${name}`, value);
    }
  }

  /** One question is under way at a time, so a slow server sees only the latest of a drag's many changes. */
  async #ask() {
    this.#stale = true;
    if (this.#asking) return;
    this.#asking = true;
    while (this.#stale && !this.#signal.aborted) {
      this.#stale = false;
      try {
        await this.#fetchLayout();
        this.failure = "";
      } catch (error) {
        this.failure = messageOf(error);
        if (!isVerdict(error)) setTimeout(() => this.failure && this.#ask(), RETRY_MS);
      }
      this.#asking = this.#stale;
      this.dispatchEvent(new Event("layout"));
      if (!this.#asking) return;
    }
  }

  async #fetchLayout() {
    const sent = this.#listed.map((element) => ({
      element,
      drawnAt: boxOf(isObject(element) ? element : {}),
    }));
    const body = { definition: this.definition, ...this.view };
    const layout = /** @type {Layout} */ (await request("POST", "/template-layouts", { body }));
    const picture = layout.png ? await pictureOf(layout.png) : undefined;
    this.picture?.close();
    [this.layout, this.picture] = [layout, picture];
    this.#reports = new Map(
      layout.elements.map((report, at) => [sent[at].element, { ...report, drawnAt: sent[at].drawnAt }]),
    );
    // What is no object cannot be selected, so its problem is the label's.
    layout.problems.push(
      ...layout.elements.flatMap(({ problems }, at) => (isObject(sent[at].element) ? [] : problems)),
    );
  }
}
