// What the editors of products, serial formats and label templates share.
//
//     const editor = await openEditor(view, { part: "templates", blank: () => ({ format: 1, elements: [] }) });
//     editor.addEventListener("replace", drawEverything);
//     editor.addEventListener("change", drawPreview);
//     return editor.page(body);
//
// Register the page as /setup/PART/*. The address /setup/PART/new begins a file from `blank`, or with ?from=ID
// from a copy of another. Link to a stored file with fileAddress.
//
// `editor.definition` is the file. Change its members in place, and then call `editor.change()`. Never build it
// anew from a form: that is how members that an editor does not know stay whole. `editor.replace(definition)`
// puts another file in its place, as an import, an earlier version and "Discard" do; an undo may use it too.
//
// Events: "change" after every change; "replace" before that, when `definition` is another object, which may
// hold anything that a user can type as JSON; "saving" before a save reads the file; "saved"; "merged" when a
// colleague's version has been taken in. For a preview, whenQuiet follows the changes without asking the server at
// every key.
//
// `editor.page(body)` adds the heading, with the buttons JSON (show, export and import), Versions, Save as and
// Save, which is also Ctrl+S. A new file is asked for its name when it is saved, unless the page shows
// `editor.idField()`.
//
// Every change is kept in this browser until it is saved or discarded. A save names the version that it began
// from, so the server refuses to replace a name in use or a colleague's newer version, and the user decides.
//
// Give a control or a group the attribute data-path, such as "elements[2].x". A refusal is shown beside the
// longest path that begins its `field`, and otherwise under the heading. A save shows its own refusal; show
// others, such as a preview's, with `editor.showFault(error)`. The next change clears them.
import { ApiError, get, messageOf, path, withQuery, write } from "../core/api.js";
import { minuteOf } from "../core/clock.js";
import { go } from "../core/router.js";
import { saved } from "../core/saved.js";
import { currentUser } from "../core/session.js";
import { t, term } from "../core/text.js";
import { fill, h, live } from "../ui/dom.js";
import { ask, input } from "../ui/forms.js";
import { badge, button, notice, pageHead, toast } from "../ui/parts.js";
import { changesOf, changeTable, combine, same } from "./changes.js";
import { showJson, showVersions } from "./editor-dialogs.js";
import { choose, mayReplace } from "./question.js";
import { besideField, clearFaults, markFault, placeOf } from "./faults.js";

/** @import { View } from "../core/router.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Path } from "./changes.js" */

/** @typedef {"products" | "schemes" | "templates"} Part */
/** @typedef {Record<string, any>} Definition */
/** @typedef {{id: string, version: number, builtin: boolean, saved_by: string, saved_at: string, definition: Definition} & Definition} Stored */
/** @typedef {{id: string, version: number, definition: Definition}} Draft `version` is the one that it began from. */

/**
 * @typedef {object} Options
 * @property {Part} part
 * @property {() => Definition | Promise<Definition>} blank What a new file begins as.
 * @property {string} [id] The name to offer for a new file.
 * @property {Child} [actions] More buttons for the heading.
 * @property {() => Child | Promise<Child>} [review] If this gives something, a change to a stored file is shown
 *   above it and confirmed before it is saved. It may throw a refusal.
 * @property {(stored: Stored) => string | void | Promise<string | void>} [afterSave] May give the address to go to.
 * @property {(error: ApiError) => string | undefined} [locate] The path of a refusal that has no `field`. It is
 *   called for each refusal before its place is sought, so it may bring that place onto the page. To read the
 *   refusal's words, use englishOf from faults.js.
 * @property {(path: Path) => string} [describe] What users call a member, for lists of changes.
 * @property {(version: number) => Child} [picture] Shows a stored version in the list of versions.
 */

const ID = /^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$/;
const QUIET_MS = 250;

export const FIRST_STEPS = "/setup/first-steps";

/**
 * @param {Part} part
 * @param {string | null | undefined} id Without one, the address of a new file.
 * @param {Record<string, string | undefined>} [query]
 */
export const fileAddress = (part, id, query) =>
  withQuery(path`/setup/${part}/${id ?? "new"}`, { ...query, stored: id === "new" || null });

/**
 * The page that sent the user here with ?back=ADDRESS.
 * @param {View} view
 */
export const backAddress = ({ query }) => /^\/(?![/\\]).*/.exec(query.get("back") ?? "")?.[0];

/** @param {{version: number, builtin: boolean}} file */
export const versionOf = ({ version, builtin }) =>
  builtin ? t("files.builtIn", { version }) : t("files.version", { version });

/** The letter of a shortcut. A Korean or Cyrillic layout has other letters on its key. @param {KeyboardEvent} event */
export const letterOf = ({ key, code }) => (/^[ -~]$/.test(key) ? key : code.replace("Key", "")).toLowerCase();

/** @param {string} id */
function checkId(id) {
  const problem = { code: "invalid_request", field: "id", detail: t(id ? "editor.badId" : "editor.noId") };
  if (!ID.test(id)) throw new ApiError(422, problem);
}

export class Editor extends EventTarget {
  #root = h("div", { class: "stack file-editor" });
  #fault = h("div", { class: "slot" });
  #restored = h("div", { class: "slot" });
  #state = h("span", { class: "row" });
  #showState = live(this.#state, (/** @type {{version: string, dirty: boolean}} */ { version, dirty }) => [
    version && badge("plain", version),
    dirty && badge("warn", t("editor.unsaved")),
    dirty && button(t("editor.discard"), () => this.#askToDiscard(), { kind: "quiet small" }),
  ]);
  #save = this.saveButton(t("common.save"));
  #original;
  #version;
  #draftName;
  #back;

  /**
   * @param {View} view
   * @param {Options} options
   * @param {Stored | null} stored
   * @param {Definition} original
   */
  constructor(view, options, stored, original) {
    super();
    this.options = options;
    this.part = options.part;
    /** The latest version that this page knows of; null for a new file. */
    this.stored = stored;
    this.#original = original;
    this.#back = backAddress(view);
    const source = stored?.id ?? ["from", "product", "kind"].map((name) => view.query.get(name));
    this.#draftName = `draft.${JSON.stringify([currentUser()?.name, this.part, source])}`;
    const draft = this.#memory().get();
    const kept = draft && !same(draft.definition, stored?.definition) ? draft : null;
    this.id = kept?.id ?? stored?.id ?? options.id ?? "";
    this.#version = kept?.version ?? stored?.version ?? 0;
    /** @type {Definition} */
    this.definition = kept?.definition ?? structuredClone(original);
    if (kept) this.#tellRestored();
    this.#keep();
    addEventListener("keydown", (event) => this.#onKey(event), { signal: view.signal });
    addEventListener("beforeunload", (event) => this.#isKept() || event.preventDefault(), {
      signal: view.signal,
    });
  }

  /** Whether there is work that is not saved. */
  get dirty() {
    return !same(this.definition, this.#original) || (!this.stored && this.id !== (this.options.id ?? ""));
  }

  /** The name, if a file can have it. */
  get fitId() {
    return ID.test(this.id) ? this.id : undefined;
  }

  change() {
    this.#keep();
    this.clearFaults();
    this.dispatchEvent(new Event("change"));
  }

  /** @param {Definition} definition */
  replace(definition) {
    this.definition = definition;
    for (const field of this.#root.querySelectorAll("input[data-path=id]"))
      /** @type {HTMLInputElement} */ (field).value = this.id;
    this.dispatchEvent(new Event("replace"));
    this.change();
  }

  /** @param {Child} body */
  page(body) {
    const above = this.#back === FIRST_STEPS ? "first-steps" : this.part;
    const head = pageHead(this.stored?.id ?? term("editor.new", this.part), {
      over: h("a", { href: `/setup/${above}` }, term("setup", above)),
      beside: this.#state,
      actions: [
        this.options.actions,
        button(t("editor.json"), () => showJson(this)),
        this.stored && button(t("editor.versions"), () => showVersions(this)),
        this.stored && button(t("editor.saveAs"), () => this.#askName("")),
        this.#save,
      ],
    });
    fill(this.#root, head, this.#restored, this.#fault, body);
    return this.#root;
  }

  /** @param {string} text */
  saveButton(text) {
    return button(text, () => this.save(), { kind: "primary" });
  }

  /**
   * The name of a new file. Null for a stored one.
   * @param {string} label
   * @param {string} [hint]
   */
  idField(label, hint = t("editor.idHint")) {
    /** @param {{target: HTMLInputElement}} event */
    const oninput = (event) => ((this.id = event.target.value.trim()), this.change());
    const options = { value: this.id, class: "code", "data-path": "id", hint, oninput };
    return this.stored ? null : input(label, "id", options);
  }

  clearFaults() {
    fill(this.#fault);
    clearFaults(this.#root);
  }

  /**
   * @param {unknown} error
   * @param {{reveal?: boolean}} [how] With `reveal`, the page goes to the fault, and one that has no place is
   *   shown under the heading.
   * @returns {boolean} Whether it has a place.
   */
  showFault(error, { reveal = false } = {}) {
    const located = error instanceof ApiError ? this.options.locate?.(error) : undefined;
    const field = error instanceof ApiError ? error.problem.field || located : undefined;
    this.clearFaults();
    const place = field ? placeOf(this.#root, field) : undefined;
    const text = messageOf(error);
    const isOwn = error instanceof ApiError && place?.dataset.path === field;
    if (place) markFault(place, isOwn ? besideField(field, error) : text, reveal);
    else if (reveal) {
      fill(this.#fault, notice("bad", text));
      this.#fault.scrollIntoView({ block: "nearest" });
    }
    return !!place;
  }

  /** @returns {Promise<boolean>} Whether it has been saved. A new file that has yet to be named is not. */
  async save() {
    this.dispatchEvent(new Event("saving"));
    if (!this.stored && !placeOf(this.#root, "id")) return (this.#askName(this.id), false);
    try {
      checkId(this.id);
      return (await this.#reviewed()) && (await this.#store(this.id, this.#version));
    } catch (error) {
      this.showFault(error, { reveal: true });
      return false;
    }
  }

  #memory = () => saved(this.#draftName, /** @type {Draft | null} */ (null));

  #keep() {
    const { id, definition, dirty, stored } = this;
    if (!dirty) this.#version = stored?.version ?? 0;
    this.#memory().set(dirty ? { id, version: this.#version, definition } : null);
    this.#showState({ version: stored ? versionOf(stored) : "", dirty });
    if (!dirty) fill(this.#restored);
  }

  /** The browser's storage may be full or forbidden. */
  #isKept = () => !this.dirty || same(this.#memory().get()?.definition, this.definition);

  async #askToDiscard() {
    const body = changeTable(changesOf(this.#original, this.definition), this.options.describe);
    if (!(await choose(t("editor.discardTitle"), body, [["yes", t("editor.discard"), "danger"]]))) return;
    this.id = this.stored?.id ?? this.options.id ?? "";
    this.replace(structuredClone(this.#original));
  }

  #tellRestored() {
    const { version = 0, saved_by: name = "" } = this.stored ?? {};
    const text =
      version > this.#version ? t("editor.restoredStale", { name, version }) : t("editor.restored");
    fill(this.#restored, notice("info", text));
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (!(event.ctrlKey || event.metaKey) || event.altKey || letterOf(event) !== "s") return;
    event.preventDefault();
    if (!document.querySelector("dialog[open]")) this.#save.click();
  }

  /** @param {string} offered */
  #askName(offered) {
    const name = input(t("common.name"), "id", {
      required: true,
      value: offered,
      class: "code",
      hint: t("editor.idHint"),
    });
    const title = t(this.stored ? "editor.saveAsTitle" : "editor.nameTitle");
    ask({ title, submit: t("common.save") }, name, async ({ id = "" }) => {
      checkId(id);
      try {
        if (!(await this.#store(id, id === this.stored?.id ? this.#version : 0)))
          throw new Error(t("setup.notReplaced", { name: id }));
      } catch (error) {
        if (!(error instanceof ApiError) || error.status !== 422) throw error;
        // The fault is in the file, which the dialog hides.
        document.querySelector("dialog")?.close();
        if (!this.stored) this.id = id;
        this.showFault(error, { reveal: true });
      }
    });
  }

  async #reviewed() {
    const { review, describe } = this.options;
    if (!review || !this.stored || !this.dirty || this.#version !== this.stored.version) return true;
    const effects = await review();
    if (!effects) return true;
    const body = [changeTable(changesOf(this.#original, this.definition), describe), effects];
    return !!(await choose(t("editor.reviewTitle", { id: this.id }), body, [
      ["save", t("common.save"), "primary"],
    ]));
  }

  /**
   * @param {string} id
   * @param {number} version The one that it is to follow; 0 for none.
   * @returns {Promise<boolean>}
   */
  async #store(id, version) {
    const route = path`/${this.part}/${id}`;
    const before = structuredClone(this.definition);
    const sent = { ...before };
    if (sent.id !== id) delete sent.id;
    try {
      await this.#settle(await write("PUT", withQuery(route, { if_version: version }), sent), before);
      return true;
    } catch (error) {
      if (!(error instanceof ApiError) || error.problem.code !== "version_conflict") throw error;
    }
    /** @type {Stored} */
    const theirs = await get(route);
    const base = version ? (await get(route, { version })).definition : null;
    const agreed = base ? await this.#resolve(base, theirs) : await mayReplace(id, t("editor.nameTaken", { id, version: theirs.version }));
    return agreed && this.#store(id, theirs.version);
  }

  /**
   * @param {Definition} base
   * @param {Stored} theirs
   */
  async #resolve(base, theirs) {
    const { id, version, saved_by: name, saved_at, definition } = theirs;
    const both = combine(base, this.definition, definition);
    /** @type {[string, string, string][]} */
    const answers = [
      ["mine", t("editor.keepMine"), "danger"],
      ["theirs", t("editor.keepTheirs"), "danger"],
    ];
    if (both) answers.unshift(["both", t("editor.keepBoth"), "primary"]);
    const body = [
      h("p", {}, t("editor.conflict", { name, version, time: minuteOf(saved_at) })),
      changeTable(changesOf(base, definition), this.options.describe),
    ];
    const answer = await choose(t("editor.conflictTitle", { id }), body, answers);
    if (answer === "theirs" || answer === "both") {
      [this.stored, this.#original, this.#version] = [theirs, definition, version];
      this.replace(structuredClone(answer === "both" ? both?.value : definition));
      this.dispatchEvent(new Event("merged"));
    }
    return answer === "mine" || answer === "both";
  }

  /**
   * @param {Stored} stored
   * @param {Definition} sent
   */
  async #settle(stored, sent) {
    const { id, version } = stored;
    const stays = id === this.stored?.id;
    toast(t(stays && version === this.stored?.version ? "editor.unchanged" : "files.saved", { id, version }));
    // What was typed while the answer was on its way is still unsaved.
    if (stays) [this.stored, this.#original, this.#version] = [stored, stored.definition, version];
    else
      [this.id, this.#original] = [
        this.stored?.id ?? this.options.id ?? "",
        structuredClone(this.definition),
      ];
    // The server fills in defaults, which are no change of the user's.
    if (stays && same(sent, this.definition) && !same(sent, stored.definition))
      this.replace(structuredClone(stored.definition));
    this.#keep();
    this.clearFaults();
    this.dispatchEvent(new Event("saved"));
    const next = await Promise.resolve(this.options.afterSave?.(stored)).catch((error) =>
      toast(messageOf(error), "bad"),
    );
    if (next || !stays) go(next || fileAddress(this.part, id), { replace: !stays });
  }
}

/**
 * Runs `work` now, and whenever the file has stopped changing for a moment. An answer that it has waited for is
 * out of date unless `isCurrent` says otherwise.
 * @param {Editor} editor
 * @param {AbortSignal} signal
 * @param {(isCurrent: () => boolean) => unknown} work
 */
export function whenQuiet(editor, signal, work) {
  let latest = 0;
  /** @param {number} pause */
  function soon(pause) {
    const mine = ++latest;
    const isCurrent = () => mine === latest && !signal.aborted;
    setTimeout(() => isCurrent() && work(isCurrent), pause);
  }
  editor.addEventListener("change", () => soon(QUIET_MS));
  soon(0);
}

/**
 * @param {View} view Its first parameter is the file's id, or "new".
 * @param {Options} options
 */
export async function openEditor(view, options) {
  const [id = "new"] = view.params;
  const from = view.query.get("from");
  /** @type {(name: string) => Promise<Stored>} */
  const load = (name) => get(path`/${options.part}/${name}`);
  const stored = id !== "new" || view.query.has("stored") ? await load(id) : null;
  const original = stored?.definition ?? (from ? (await load(from)).definition : await options.blank());
  return new Editor(view, options, stored, original);
}
