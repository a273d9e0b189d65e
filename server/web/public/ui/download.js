// Hands a file that the page holds to the browser, as a download.
import { h } from "./dom.js";

const SAVING_MS = 60_000;

/** @param {File} file */
export function save(file) {
  const href = URL.createObjectURL(file);
  h("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVING_MS);
}
