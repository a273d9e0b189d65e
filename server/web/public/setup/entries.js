// The lists of a form: each entry is one line, which unfolds to its members.
import { t } from "../core/text.js";
import { inOrder } from "../inspection/measurements.js";
import { h } from "../ui/dom.js";
import { ask, entriesOf, input, linesOf } from "../ui/forms.js";
import { button } from "../ui/parts.js";
import { clearFaults, markFault } from "./faults.js";

/** @import { Child } from "../ui/dom.js" */
/** @import { IconName } from "../ui/icons.js" */
/** @import { Member } from "./members.js" */

/**
 * @typedef {object} Entry
 * @property {Member} member
 * @property {string} name
 * @property {() => string} [title] Its name, if that can be changed in its body.
 * @property {() => string | undefined} [digest] What its line says beside the name.
 * @property {Child} body
 * @property {() => void} remove
 * @property {(name: string) => void} [rename]
 * @property {(by: number) => void} [move]
 */

/**
 * @typedef {object} Adding
 * @property {string} label
 * @property {string} [placeholder]
 * @property {(name: string) => Member | void} add May give the new entry, which then unfolds.
 * @property {boolean} [several] Commas separate several names.
 */

/**
 * @param {string} key
 * @param {string} label
 * @param {IconName} sign
 * @param {() => void} work
 */
function tool(key, label, sign, work, kind = "") {
  const element = button("", work, { icon: sign, kind: `quiet small ${kind}`, label });
  Object.assign(element, { title: label }).dataset.key = key;
  return element;
}

/**
 * @param {string} name
 * @param {string[]} names
 */
function checkFree(name, names) {
  if (names.includes(name)) throw new Error(t("members.taken", { name }));
}

/**
 * @param {Entry} entry
 * @param {string[]} names
 */
function renameButton({ member, name, rename }, names) {
  const field = () => input(t("common.name"), "name", { required: true, value: name });
  const title = t("members.renameNamed", { name });
  const open = () =>
    ask({ title, submit: t("members.rename") }, field(), ({ name: next = name }) => {
      if (next === name) return;
      checkFree(next, names);
      rename?.(next);
      member.sheet.reshape();
    });
  return h("div", {}, button(t("members.rename"), open, { kind: "small", label: title }));
}

/**
 * @param {Member} list
 * @param {Entry[]} entries
 */
export function entryLines(list, entries) {
  const { sheet } = list;
  const names = entries.map(({ name }) => name);
  /** @type {(entry: Entry, place: number) => Child} */
  function line(entry, place) {
    const { member, name, title, digest, body, remove, rename, move } = entry;
    /** @type {(way: "up" | "down", by: number) => Child} */
    const mover = (way, by) =>
      tool(
        `${way} ${list.key} ${name}`,
        t(`members.${way}`, { name }),
        "next",
        () => {
          if (!entries[place + by]) return;
          move?.(by);
          sheet.reshape();
        },
        way,
      );
    function drop() {
      remove();
      for (const later of entries.slice(place)) sheet.unfold(later.member.key, false);
      sheet.reshape(`add ${list.key}`);
    }
    const summary = [
      h("strong", {}, title ? sheet.watch(title) : name),
      digest && sheet.watch(digest, "muted small"),
    ];
    const fold = sheet.fold(
      member.called(name).key,
      summary,
      [body, rename && renameButton(entry, names)],
      "",
    );
    const movers = move && entries.length > 1 && [mover("up", -1), mover("down", 1)];
    const tools = [movers, tool(`remove ${member.key}`, t("setup.removeNamed", { name }), "cross", drop)];
    return h(
      "li",
      { "data-path": member.key, class: movers ? "movable" : null },
      fold,
      h("div", { class: "entry-tools" }, tools),
    );
  }
  return entries.length > 0 && h("ol", { class: "entries" }, entries.map(line));
}

/**
 * A name that is typed and not yet added is added when the file is saved.
 * @param {Member} list
 * @param {string[]} names
 * @param {Adding} adding
 */
export function adder(list, names, { label, placeholder, add, several }) {
  const key = `add ${list.key}`;
  const field = input(label, key, {
    placeholder,
    "data-key": key,
    onkeydown: (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      // It would also fold the new entry, which takes the focus.
      event.preventDefault();
      commit();
    },
  });
  const control = /** @type {HTMLInputElement} */ (field.querySelector("input"));
  function commit() {
    const wanted = [...new Set(several ? entriesOf(control.value) : linesOf(control.value))];
    const taken = wanted.find((name) => names.includes(name));
    clearFaults(field);
    if (taken) return markFault(control, t("members.taken", { name: taken }), true);
    if (wanted.length === 0) return control.focus();
    const [made] = wanted.map(add);
    if (made) list.sheet.unfold(made.key);
    list.sheet.reshape(made ? `fold ${made.key}` : key);
  }
  control.addEventListener("flush", () => control.value.trim() && commit());
  return h("div", { class: "adder" }, field, button(t("common.add"), commit, { icon: "plus", label }));
}

/** @param {ParentNode} root */
export function flushAdders(root) {
  for (const control of root.querySelectorAll(".adder input")) control.dispatchEvent(new Event("flush"));
}

/**
 * An object whose members are entries, by their names.
 * @param {Member} table
 * @param {Omit<Adding, "add">} adding
 * @param {object} each
 * @param {(entry: Member, name: string) => Child} each.draw
 * @param {(value: any) => string | undefined} [each.digest]
 * @param {(name: string, next?: string) => void} [each.follow] Changes what refers to a renamed or removed entry.
 * @param {unknown} [each.blank]
 * @param {Member} [each.order] The list that keeps the order of the rows, since an object is stored without one.
 */
export function namedEntries(table, adding, { draw, digest, follow, blank = {}, order }) {
  const names = order
    ? inOrder(table.names, order.items)
    : table.names.sort(new Intl.Collator(undefined, { numeric: true }).compare);
  /** @type {(name: string, place: number) => Entry} */
  function entryOf(name, place) {
    const member = table.entry(name);
    /** @param {string} [next] */
    function rename(next) {
      if (next) table.at(next).set(member.value);
      table.at(name).set(undefined);
      order?.setItems(names.flatMap((one) => (one === name ? (next ?? []) : one)));
      follow?.(name, next);
    }
    return {
      member,
      name,
      digest: () => digest?.(member.value ?? {}),
      body: draw(member, name),
      remove: () => rename(),
      rename,
      move: order && ((by) => (order.set([...names]), moveItem(order, place, by))),
    };
  }
  /** @param {string} name */
  function add(name) {
    table.at(name).set(structuredClone(blank));
    order?.set([...names, name]);
    return table.entry(name);
  }
  return h(
    "div",
    { class: "stack", "data-path": table.key },
    entryLines(table, names.map(entryOf)),
    adder(table, names, { ...adding, add }),
  );
}

/**
 * @param {Member} list
 * @param {number} place
 */
export const removeItem = (list, place) => list.setItems(list.items.filter((_, at) => at !== place));

/**
 * @param {Member} list
 * @param {number} place
 * @param {number} by
 */
export function moveItem({ items }, place, by) {
  items.splice(place + by, 0, ...items.splice(place, 1));
}

/**
 * An id for a name, in letters that an id may have, and not one of those taken.
 * @param {string} name
 * @param {unknown[]} taken
 * @param {string} usual For a name that has no such letters.
 */
export function idFor(name, taken, usual, joint = "-") {
  const words =
    name
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[a-z][a-z0-9]*|\d+/g) ?? [];
  const stem =
    words
      .join(joint)
      .replace(/^[^a-z]+/, "")
      .slice(0, 36) || usual;
  let id = stem;
  for (let count = 2; taken.includes(id); count++) id = `${stem}${joint}${count}`;
  return id;
}
