// Line drawings on a grid of 24. Words always stand beside them, so they are hidden from screen readers.
import { svg } from "./dom.js";

const RING = "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z";

const paths = {
  scan: "M3 8V4h4M17 4h4v4M21 16v4h-4M7 20H3v-4M8 8v8M12 8v8M16 8v8",
  box: "M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9",
  pallet: "M3 18h18M5 18v3M12 18v3M19 18v3M5 15V9h14v6zM12 9v6M8.5 9V3h7v6",
  module: "M3 5h18v12H3zM9 21h6M12 17v4",
  lot: "M12 3l9 5-9 5-9-5zM3 12l9 5 9-5M3 16l9 5 9-5",
  shipment:
    "M4 17H2V6h12v11H9M14 10h4l4 4v3h-2M6.5 15.5a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM17.5 15.5a2 2 0 1 0 0 4 2 2 0 0 0 0-4z",
  search: "M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM16 16l5 5",
  tag: "M3 3h8l10 10-8 8L3 11zM7.5 7.5h.01",
  printer: "M7 8V3h10v5M7 17H3V8h18v9h-4M7 13h10v8H7z",
  chart: "M4 4v16h17M9 16v-5M14 16V7M19 16v-7",
  flask: "M9 3h6M10 3v6L4.5 19a1.4 1.4 0 0 0 1.2 2h12.6a1.4 1.4 0 0 0 1.2-2L14 9V3M7 15h10",
  lock: "M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4",
  recall: "M4 4v6h6M4.5 10A8 8 0 1 1 5 16",
  undo: "M9 4L4 9l5 5M4 9h10a6 6 0 0 1 0 12h-3",
  upload: "M12 16V4M7 9l5-5 5 5M4 16v4h16v-4",
  download: "M12 4v12M7 11l5 5 5-5M4 16v4h16v-4",
  sliders: "M4 6h16M4 12h16M4 18h16M9 3.5v5M16 9.5v5M8 15.5v5",
  home: "M4 11l8-7 8 7v9h-5v-6H9v6H4z",
  user: "M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM4 21a8 6 0 0 1 16 0",
  leave: "M10 4H4v16h6M15 8l4 4-4 4M9 12h10",
  menu: "M4 6h16M4 12h16M4 18h16",
  check: "M4.5 12.5l5 5L19.5 7",
  cross: "M6 6l12 12M18 6L6 18",
  ban: `${RING}M5.7 5.7l12.6 12.6`,
  clock: `${RING}M12 7v5l3.5 2`,
  info: `${RING}M12 11v5M12 8h.01`,
  warning: "M12 3.5l10 17H2zM12 10v4.5M12 17.5h.01",
  plus: "M12 5v14M5 12h14",
  next: "M9 6l6 6-6 6",
  dot: "M12 9a3 3 0 1 0 0 6 3 3 0 0 0 0-6z",
  link: "M10 14l4-4M11 6l1-1a5 5 0 0 1 7 7l-1 1M13 18l-1 1a5 5 0 0 1-7-7l1-1",
  globe: `${RING}M3 12h18M12 3c-5 5-5 13 0 18M12 3c5 5 5 13 0 18`,
  chip: "M7 7h10v10H7zM10 3v4M14 3v4M10 17v4M14 17v4M3 10h4M3 14h4M17 10h4M17 14h4",
};

/** @typedef {keyof typeof paths} IconName */

/** @param {string} d A path on the grid. */
export const drawing = (d) =>
  svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d }));

/** @param {IconName} name */
export const icon = (name) => drawing(paths[name]);
