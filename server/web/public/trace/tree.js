// Pallets, their boxes, and their modules. A branch is fetched when it is opened.
import { get, list, messageOf, routeTo } from "../core/api.js";
import { t, term } from "../core/text.js";
import { fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { badge, codeLink, muted, notice } from "../ui/parts.js";

/** @import { Query } from "../core/api.js" */
/** @import { Container, Module } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */

const MAX_LEAVES = 1000;

/**
 * @param {"box" | "pallet"} kind
 * @param {string} id
 * @param {Child} notes
 * @param {() => Child | Promise<Child>} children
 */
function branch(kind, id, notes, children) {
  const inside = h("div", { class: "branch", hidden: true });
  const toggle = h(
    "button",
    { type: "button", class: "twisty", "aria-expanded": "false", "aria-label": t("tree.contents", { id }) },
    icon("next"),
  );
  toggle.onclick = async () => {
    inside.hidden = !inside.hidden;
    toggle.setAttribute("aria-expanded", String(!inside.hidden));
    try {
      if (!inside.hidden) fill(inside, await children());
    } catch (error) {
      fill(inside, notice("bad", messageOf(error)));
    }
  };
  return h(
    "li",
    {},
    h(
      "div",
      { class: "row" },
      toggle,
      icon(kind),
      h("span", { class: "unseen" }, term("kind", kind)),
      h("div", { class: "row grow" }, codeLink(id), notes),
    ),
    inside,
  );
}

/**
 * @param {Pick<Container, "id" | "supplier">} box
 * @param {Query} [match] Which of its modules to list.
 */
export async function leaves({ id, supplier }, match = {}) {
  /** @type {Module[]} */
  const found = await list("/modules", { ...match, container: id, limit: MAX_LEAVES });
  // The filter also finds the panels that came in a supplier's box and have left it.
  const modules = supplier ? found.filter(({ box }) => box === id) : found;
  return h(
    "ul",
    { class: "leaves" },
    modules.map(({ serial, held }) =>
      h("li", {}, codeLink(serial), " ", held && badge("bad", t("common.onHold"), "lock")),
    ),
  );
}

/** @param {Container} container */
export function containerBadges({ closed, held, shipment }) {
  return [
    !closed && badge("warn", t("common.open"), "dot"),
    held && badge("bad", t("common.onHold"), "lock"),
    shipment && badge("good", term("place", "shipped"), "shipment"),
  ];
}

/**
 * @param {Container} box
 * @param {Query} match
 */
const boxBranch = (box, match) =>
  branch(
    "box",
    box.id,
    [
      muted(t("common.countOf", { count: box.count, total: box.capacity })),
      containerBadges({ ...box, shipment: box.pallet ? null : box.shipment }),
    ],
    () => leaves(box, match),
  );

/**
 * @param {Container[]} boxes
 * @param {Query} [match] Which of their modules to list.
 */
export const boxTree = (boxes, match = {}) =>
  h(
    "ul",
    { class: "tree" },
    boxes.map((box) => boxBranch(box, match)),
  );

/**
 * A lot's boxes, under their pallets.
 * @param {Container[]} boxes
 * @param {string} lot
 */
export function lotTree(boxes, lot) {
  const pallets = [...new Set(boxes.flatMap((box) => box.pallet ?? []))].map((id) => {
    const own = boxes.filter((box) => box.pallet === id);
    const notes = [
      muted(t("common.boxes", { count: own.length })),
      containerBadges({ ...own[0], held: own.some((box) => box.held) }),
    ];
    return branch("pallet", id, notes, () => boxTree(own, { lot }));
  });
  return h(
    "ul",
    { class: "tree" },
    pallets,
    boxes.filter((box) => !box.pallet).map((box) => boxBranch(box, { lot })),
  );
}

/**
 * A shipment's containers, of which only the ids are known.
 * @param {string[]} ids
 */
export function shipmentTree(ids) {
  /** @param {string} id */
  async function contents(id) {
    const { kind, supplier = null, boxes = [] } = await get(routeTo("/trace/{code}", id));
    return kind === "pallet" ? boxTree(boxes) : leaves({ id, supplier });
  }
  return h(
    "ul",
    { class: "tree" },
    ids.map((id) => branch(/PL\d{8,}$/.test(id) ? "pallet" : "box", id, null, () => contents(id))),
  );
}
