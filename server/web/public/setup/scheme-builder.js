// Builds a scheme file from a real serial. All that it says about the format comes from the server.
import { list, messageOf, request, withQuery } from "../core/api.js";
import { dayOf, now } from "../core/clock.js";
import { saved } from "../core/saved.js";
import { said, t } from "../core/text.js";
import { fill, h, live } from "../ui/dom.js";
import { input, linesOf, textArea } from "../ui/forms.js";
import { button, card, columns, facts, mono, notice } from "../ui/parts.js";
import { same } from "./changes.js";
import { backAddress, openEditor, whenQuiet } from "./editor.js";
import { entryLines, flushAdders, moveItem } from "./entries.js";
import { englishOf } from "./faults.js";
import { hint, Sheet } from "./members.js";
import { continueCounters, MOST_SAMPLES, sampleOf } from "./samples.js";
import { formatFields, partFields } from "./scheme-fields.js";
import { outlookFacts, readings } from "./scheme-outlook.js";
import {
  cellsOf,
  fieldsOf,
  firstGuess,
  fits,
  INPUT_KINDS,
  markStretch,
  marksOf,
  printedOf,
} from "./scheme-parts.js";
import { serialStrip, titleOf } from "./scheme-strip.js";

/** @import { ApiError } from "../core/api.js" */
/** @import { View } from "../core/router.js" */
/** @import { Definition, Editor, Stored } from "./editor.js" */
/** @import { Entry } from "./entries.js" */
/** @import { Member } from "./members.js" */
/** @import { Outlook } from "./scheme-outlook.js" */

const LONGEST_SERIAL = 64;

/** The first of those that accept the most real serials is taken. */
const CHECKS = [
  { algorithm: "gs1" },
  { algorithm: "luhn" },
  { algorithm: "iso7064" },
  { algorithm: "iso7064", alphabet: "0-9A-Z" },
  { algorithm: "luhn", alphabet: "0-9A-Z" },
];

/**
 * A scheme's refusal names its field by number, and the member in quotes.
 * @param {ApiError} error
 */
function locate(error) {
  const message = englishOf(error);
  const [, place, member] = /^scheme[^:]*: field (\d+)(?: \(\w+\))?(?:: "(\w+)")?/.exec(message) ?? [];
  if (place) return `fields[${Number(place) - 1}]${member ? `.${member}` : ""}`;
  return (
    /^scheme[^:]*: "?(title|description|pairs_with)/.exec(message)?.[1] ??
    (message.startsWith("scheme") ? "fields" : undefined)
  );
}

/** @param {string} printed */
function faultOf(printed) {
  const [stray] = /[^0-9A-Z/._-]/u.exec(printed) ?? [];
  if (stray) return t("builder.stray", { mark: stray });
  return marksOf(printed).length > LONGEST_SERIAL ? t("builder.tooLong", { count: LONGEST_SERIAL }) : "";
}

/** Whether one serial leaves open how a part is written. @param {Definition} field */
const isGuess = ({ kind, alphabet }) => kind === "check" || (!!alphabet && !INPUT_KINDS.includes(kind));

class Builder {
  /** @type {Outlook | null} */
  outlook = null;
  strip = serialStrip((from, to, role) => this.mark(from, to, role));
  showStrip = live(
    h("div"),
    (/** @type {[Definition[], import("./scheme-parts.js").Cell[]]} */ [fields, cells]) => {
      this.strip.element.hidden = cells.length === 0;
      if (cells.length > 0) this.strip.show(fields, cells);
      return null;
    },
  );
  verdict = h("div", { class: "slot" });
  /** On a narrow screen the outlook is far below, so the next serial is also shown under the strip. */
  next = h("div", { class: "slot when-stacked" });
  future = h("div", { class: "stack" });
  read = h("div", { class: "slot" });

  /**
   * @param {Editor} editor
   * @param {Stored[]} schemes
   */
  constructor(editor, schemes) {
    this.editor = editor;
    this.memory = saved(`builder.${editor.stored?.id ?? ""}`, { sample: "", others: "" });
    const known = { sample: (editor.stored && sampleOf(editor.id).get()?.input) || "", others: "" };
    this.typed = editor.dirty ? this.memory.get() : known;
    this.sheet = new Sheet(editor, (file) => this.drawSheet(file, schemes));
    editor.addEventListener("change", () => this.drawStrip());
    editor.addEventListener("saving", () => flushAdders(this.sheet.element));
  }

  get fields() {
    return fieldsOf(this.editor.definition);
  }

  get sample() {
    return printedOf(this.typed.sample);
  }

  /** The real serial lends its marks if it can, and otherwise the next one. */
  get cells() {
    const { fields, sample } = this;
    return cellsOf(
      fields,
      [sample, this.outlook?.next[0] ?? ""].find((one) => !faultOf(one) && fits(fields, one)) ?? "",
    );
  }

  drawStrip() {
    this.showStrip([this.fields, this.cells]);
  }

  /**
   * @param {Definition} definition
   * @returns {Promise<Outlook>}
   */
  async ask(definition) {
    const samples = [this.typed.sample.trim(), ...linesOf(this.typed.others).slice(0, MOST_SAMPLES)].filter(Boolean);
    const id = this.editor.fitId ?? "new";
    /** @type {Outlook} */
    const outlook = await request("POST", "/scheme-previews", { body: { id, definition: { ...definition, id: undefined }, samples } });
    // A refusal begins with the id of its format. This page has only one, which may have no name yet.
    for (const one of outlook.samples) if (one.refusal?.startsWith(id)) one.refusal = one.refusal.slice(id.length).replace(/^[:：]\s*/, "");
    return outlook;
  }

  /** @param {Definition[]} fields */
  setFields(fields) {
    this.editor.definition.fields = fields;
    this.sheet.reshape();
  }

  /** @param {string} text */
  onSample(text) {
    // Until the user has marked something, the parts follow what is typed.
    const untouched =
      this.fields.length === 0 || (!this.editor.stored && same(this.fields, firstGuess(this.sample)));
    this.memory.set((this.typed = { ...this.typed, sample: text }));
    if (untouched) this.setFields(faultOf(this.sample) ? [] : firstGuess(this.sample));
    else this.editor.change();
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {string} role
   */
  async mark(from, to, role) {
    const year = Number(dayOf(now()).slice(0, 4));
    const { fields, made } = markStretch(this.fields, this.cells, { from, to, role, year });
    // No method could be tried while the format had a fault, such as a week without its year.
    const check = role === "check" || !this.outlook ? fields.find(({ kind }) => kind === "check") : undefined;
    const method = check && (await this.findCheck(fields, check));
    if (method) {
      delete check.alphabet;
      Object.assign(check, method);
    }
    const opens = INPUT_KINDS.includes(made.kind) && role !== "model";
    fields.forEach((field, place) =>
      this.sheet.unfold(`fields[${place}]`, field === made && (opens || isGuess(made))),
    );
    this.setFields(fields);
  }

  /**
   * @param {Definition[]} fields
   * @param {Definition} check
   */
  async findCheck(fields, check) {
    let best;
    let most = -1;
    for (const members of CHECKS) {
      const tried = fields.map((field) => (field === check ? { ...check, alphabet: undefined, ...members } : field));
      const outlook = await this.ask({ fields: tried }).catch(() => null);
      const count = outlook?.samples.filter(({ refusal }) => !refusal).length ?? -1;
      if (count === outlook?.samples.length) return members;
      if (count > most) [best, most] = [members, count];
    }
    return best;
  }

  /** @param {number} place */
  digest(place) {
    const { cells } = this;
    const marks = cells
      .filter(({ field }) => field === place)
      .map(({ mark }) => mark)
      .join("");
    const offset = marksOf(
      cells
        .filter(({ field }) => field < place)
        .map(({ mark }) => mark)
        .join(""),
    ).length;
    const meaning = this.outlook?.samples[0]?.decoded?.parts.find(
      (part) => part.offset === offset && part.mark === marks,
    )?.meaning;
    return meaning && meaning !== marks && this.fields[place]?.kind !== "constant"
      ? `${marks} = ${said(meaning)}`
      : marks;
  }

  /**
   * @param {Member} file
   * @param {Stored[]} schemes
   */
  drawSheet(file, schemes) {
    const parts = file.at("fields").called(t("builder.parts"));
    /** @type {(field: Definition, place: number) => Entry} */
    const entryOf = (field, place) => ({
      member: parts.entry(place),
      name: titleOf(field),
      title: () => titleOf(field),
      digest: () => this.digest(place),
      body: partFields(parts.entry(place)),
      remove: () => parts.items.splice(place, 1),
      move: (by) => moveItem(parts, place, by),
    });
    return [
      card(t("builder.about"), formatFields(file, schemes)),
      this.fields.length > 0 &&
        card(t("builder.parts"), [hint(t("builder.partsHint")), entryLines(parts, this.fields.map(entryOf))]),
      h("div", { class: "row" }, this.editor.saveButton(t("builder.save"))),
    ];
  }

  /** @param {() => boolean} isCurrent */
  async preview(isCurrent) {
    const answer = this.fields.length ? await this.ask(this.editor.definition).catch((error) => error) : null;
    if (!isCurrent()) return;
    this.outlook = answer instanceof Error ? null : answer;
    const first = this.sample ? this.outlook?.samples[0] : undefined;
    const fault =
      faultOf(this.sample) || (first?.refusal && t("builder.sampleMisfit", { detail: first.refusal }));
    const restart =
      !faultOf(this.sample) &&
      button(t("builder.restart"), () => this.setFields(firstGuess(this.sample)), { kind: "small" });
    const guesses = !this.editor.stored && this.outlook?.samples.length === 1 ? this.fields.filter(isGuess) : [];
    fill(
      this.verdict,
      fault
        ? notice("warn", fault, restart)
        : guesses.length > 0 && notice("info", t("builder.guessed", { names: guesses.map(titleOf).join(", ") })),
    );
    if (this.outlook) fill(this.future, outlookFacts(this.outlook, this.editor.definition));
    else if (!answer) fill(this.future, hint(t("builder.noOutlook")));
    else if (!this.fields.some(({ kind }) => kind === "sequence"))
      fill(this.future, notice("warn", t("builder.noCounter")));
    else
      fill(
        this.future,
        notice("warn", this.editor.showFault(answer) ? t("productForm.hasFault") : messageOf(answer)),
      );
    fill(this.next, this.outlook?.next[0] && facts([[t("productForm.next"), mono(this.outlook.next[0])]]));
    fill(this.read, readings(this.outlook?.samples ?? []));
    this.drawStrip();
    this.sheet.refresh();
  }

  page() {
    /** @param {{target: HTMLTextAreaElement}} event */
    const onOthers = ({ target }) => (
      this.memory.set((this.typed = { ...this.typed, others: target.value })),
      this.editor.change()
    );
    const sample = input(t("builder.sample"), "sample", {
      class: "code",
      value: this.typed.sample,
      autofocus: !this.editor.stored,
      spellcheck: "false",
      maxlength: 200,
      hint: t("builder.sampleHint"),
      oninput: ({ target }) => this.onSample(target.value),
    });
    const others = textArea(t("builder.others"), "others", {
      class: "code",
      rows: 3,
      value: this.typed.others,
      hint: t("builder.othersHint", { count: MOST_SAMPLES }),
      oninput: onOthers,
    });
    this.sheet.draw();
    this.drawStrip();
    return this.editor.page(
      columns(
        [
          card(
            t("builder.markTitle"),
            h(
              "div",
              { class: "stack", "data-path": "fields" },
              sample,
              this.strip.element,
              this.verdict,
              this.next,
            ),
          ),
          this.sheet.element,
        ],
        [card(t("builder.next"), this.future), card(t("builder.try"), [others, this.read])],
      ),
    );
  }
}

/**
 * The products that have a format, each with its place among their serials.
 * @param {string} id
 */
async function usersOf(id) {
  /** @type {Stored[]} */
  const products = await list("/products");
  /** @param {Definition} serial */
  const isIt = ({ scheme }) => scheme === id;
  return products
    .map((product) => ({ product, place: Number(product.definition.serials.findIndex(isIt)) }))
    .filter(({ place }) => place >= 0);
}

/**
 * Notes the real serials. A changed format may count so that it comes to them again.
 * @param {string} id
 * @param {Outlook} outlook
 */
async function keepSamples(id, { samples }) {
  const read = samples.filter(({ decoded }) => decoded);
  const [known, users] = [sampleOf(id).get(), await usersOf(id)];
  const input = read[0]?.input ?? known?.input;
  if (!input) return;
  const real = [...new Set([...(known?.real ?? []), ...read.map((one) => one.input)])].slice(-MOST_SAMPLES);
  sampleOf(id).set({ input, real, marks: users.length ? undefined : read[0]?.marks });
  for (const { product, place } of users) await continueCounters(product, place, false);
}

/** @param {Editor} editor */
async function review(editor) {
  const users = await usersOf(editor.id);
  return users.length
    ? notice("warn", t("builder.usedBy", { names: users.map(({ product }) => product.id).join(", ") }))
    : notice("info", t("builder.unused"));
}

/** @param {View} view */
export async function schemePage(view) {
  /** @type {Stored[]} */
  const schemes = await list("/schemes");
  /** @type {Editor} */
  const editor = await openEditor(view, {
    part: "schemes",
    blank: () => ({ format: 1, fields: [] }),
    locate,
    describe: (steps) => builder.sheet.describe(steps),
    review: () => review(editor),
    async afterSave({ id, definition }) {
      await keepSamples(id, await builder.ask(definition));
      const back = backAddress(view);
      if (!back?.startsWith("/setup/products/")) return back;
      const { pathname, searchParams } = new URL(back, location.origin);
      return withQuery(pathname, { ...Object.fromEntries(searchParams), scheme: id });
    },
  });
  /** @type {Builder} */
  const builder = new Builder(editor, schemes);
  whenQuiet(editor, view.signal, (isCurrent) => builder.preview(isCurrent));
  return builder.page();
}
