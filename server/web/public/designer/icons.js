// The designer's own line drawings, on the grid of ui/icons.js.
import { h } from "../ui/dom.js";
import { drawing } from "../ui/icons.js";

/** @type {Record<string, string>} */
const paths = {
  text: "M5 7V4h14v3M12 4v16M9 20h6",
  field:
    "M8 4C5 4 6.5 8 6 10c-.3 1.3-1.5 2-2.5 2 1 0 2.2.7 2.5 2 .5 2-1 6 2 6M16 4c3 0 1.5 4 2 6 .3 1.3 1.5 2 2.5 2-1 0-2.2.7-2.5 2-.5 2 1 6-2 6M12 12h.01",
  barcode: "M4 5v14M8 5v14M9 5v14M13 5v14M16.5 5v14M20 5v14",
  code2d: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h2.5v2.5M20 14v.01M14 20h.01M17.5 20H20v-2.5",
  image: "M3 5h18v14H3zM3 16l5-5 5 5 3-3 5 5M16 9h.01",
  line: "M3 12h18",
  frame: "M4 5h16v14H4z",
  list: "M4 6h6M4 12h6M4 18h6M14 6h6M14 12h6M14 18h3",
  handling: "M8 16V4M5 7l3-3 3 3M16 16V4M13 7l3-3 3 3M4 20h16",
  undo: "M9 4L4 9l5 5M4 9h10a5.5 5.5 0 0 1 0 11h-3",
  redo: "M15 4l5 5-5 5M20 9H10a5.5 5.5 0 0 0 0 11h3",
  duplicate: "M9 9h11v11H9zM5 15H4V4h11v1",
  remove: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5",
  turn: "M20 4v6h-6M19.5 10A8 8 0 1 0 19 16",
  left: "M4 3v18M8 6h12v4H8zM8 14h7v4H8z",
  center: "M12 3v3M12 10v4M12 18v3M5 6h14v4H5zM8 14h8v4H8z",
  right: "M20 3v18M4 6h12v4H4zM9 14h7v4H9z",
  top: "M3 4h18M6 8h4v12H6zM14 8h4v7h-4z",
  middle: "M3 12h3M10 12h4M18 12h3M6 5h4v14H6zM14 8h4v8h-4z",
  bottom: "M3 20h18M6 4h4v12H6zM14 9h4v7h-4z",
  across: "M4 4v16M20 4v16M10 8h4v8h-4z",
  down: "M4 4h16M4 20h16M8 10h8v4H8z",
  "align-left": "M4 6h16M4 12h9M4 18h13",
  "align-center": "M4 6h16M8 12h8M6 18h12",
  "align-right": "M4 6h16M11 12h9M7 18h13",
  "align-top": "M4 4h16M12 20V9M8 13l4-4 4 4",
  "align-middle": "M4 12h16M12 2v6M9 5l3 3 3-3M12 22v-6M9 19l3-3 3 3",
  "align-bottom": "M4 20h16M12 4v11M8 11l4 4 4-4",
  snap: "M5 4h4v8a3 3 0 0 0 6 0V4h4v8a7 7 0 0 1-14 0zM5 8h4M15 8h4",
  smaller: "M5 12h14",
  larger: "M12 5v14M5 12h14",
  keys: "M2 6h20v12H2zM6 10h.01M10 10h.01M14 10h.01M18 10h.01M7 14h10",
};

/** @param {string} name */
export const sign = (name) => drawing(paths[name] ?? paths.frame);

/**
 * A button that shows only a drawing.
 * @param {string} name
 * @param {string} label
 * @param {() => void} onclick
 */
export const signButton = (name, label, onclick) =>
  h(
    "button",
    { type: "button", class: "sign-button", "aria-label": label, title: label, onclick },
    sign(name),
  );
