// How each picture of the manual is set up.
import { scan, shows, visit } from "../../tests/browser/support/browser.js";
/** @import { Locator, Page } from "playwright-core" */
/** @import { Api } from "../demo-plant/api.js" */

/**
 * Gives the part of the page to take, or nothing for the whole window.
 * @typedef {(page: Page, api: Api) => Promise<Locator | void>} Scene
 */

/** @type {(address: string, height?: number) => Scene} */
const pageAt = (address, height = 768) => async (page) => {
  await page.setViewportSize({ width: 1366, height });
  await visit(page, address);
};

/**
 * Lays labels side by side on a grey ground, all at the same scale.
 * @param {Page} page
 * @param {string[][]} columns The paths of the labels, under /labels/.
 * @param {number} scale
 */
async function layOut(page, columns, scale) {
  /** @param {string} path */
  async function image(path) {
    const png = await (await page.request.get(`/api/v1/labels/${path}?format=png&dpi=300`)).body();
    return `<img style="zoom: ${scale}; display: block" src="data:image/png;base64,${png.toString("base64")}">`;
  }
  let html = "";
  for (const paths of columns)
    html += `<div style="display: grid; gap: 20px; justify-items: center">${(await Promise.all(paths.map(image))).join("")}</div>`;
  await page.goto("about:blank");
  await page.setContent(`<main style="display: flex; width: max-content; gap: 20px; padding: 20px; align-items: center; background: #ccc">${html}</main>`);
  return page.locator("main");
}

/** @type {(api: Api, filters: string) => Promise<any[]>} */
const modules = async (api, filters) => (await api("GET", `/modules?${filters}`)).items;

/** @type {Record<string, Scene>} */
export const OF_THE_DEMO = {
  overview: pageAt("/", 1040),
  measurements: pageAt("/quality/reports/measurements?product=EX-320&name=white_luminance&by=component_lot", 1240),
  chamber: pageAt("/quality/runs/RT00000002", 1140),

  async commonality(page, api) {
    await pageAt("/quality/reports", 1004)(page, api);
    await page.getByRole("link", { name: "Find the cause of line-defect" }).click();
    await shows(page, "main", "IC-2205 Stands out");
  },

  async trace(page, api) {
    const [{ serial }] = await modules(api, "defect=line-defect&component_lot=IC-2205&place=shipped");
    await pageAt(`/trace/${serial}`, 1100)(page, api);
  },

  async labels(page, api) {
    const [lg] = await modules(api, "product=LC320WUD-SBA1");
    const [cmo] = await modules(api, "product=M220Z1-L01");
    return layOut(page, [[lg.serial, cmo.serial], [lg.box], [lg.pallet], [lg.shipment]], 0.375);
  },

  async designer(page, api) {
    const [{ serial }] = await modules(api, "product=EX-320");
    const settled = () => page.locator(".design-canvas[aria-busy=false]").waitFor();
    const { definition } = await api("GET", "/templates/module");
    await page.setViewportSize({ width: 1440, height: 810 });
    await visit(page, "/setup/templates/module");
    await page.getByLabel("Real module or box").fill(serial);
    await page.keyboard.press("Enter");
    await page.waitForLoadState("networkidle");
    await settled();
    const barcode = definition.elements.findIndex((/** @type {any} */ element) => element.symbology === "code128");
    await page.locator(`[data-element="${barcode}"]`).click();
    await settled();
  },

  async "serial-builder"(page) {
    const character = (/** @type {number} */ place) => page.locator(".strip button").nth(place);
    await visit(page, "/setup/schemes/new");
    await page.getByLabel("A real serial", { exact: true }).fill("AX215-G-2612-0042");
    for (const [name, [from, to]] of Object.entries({ "Model code": [2, 4], Year: [8, 9], Week: [10, 11] })) {
      await character(from).click();
      await character(to).click();
      await page.getByRole("button", { name, exact: true }).click();
      await shows(page, "main", "Drag over some characters");
    }
    await page.getByLabel("Name", { exact: true }).fill("house-serial");
    await character(6).click();
    await shows(page, "main", "Serials in a week");
  },

  // It is the last, because its scans change the plant.
  async "scan-station"(page, api) {
    const { code } = await api("POST", "/badges", { user: "op-202" });
    const waiting = (await modules(api, "product=EX-320&place=on_line&limit=200")).filter(({ due }) => due === "assembly");
    await visit(page, "/station/assembly-2a/assembly?product=EX-320");
    await scan(page, code);
    await shows(page, "main", "op-202");
    for (const { serial } of waiting.slice(-5)) {
      await scan(page, serial);
      await shows(page, ".verdict", new RegExp(`Passed ${serial}`));
    }
  },
};

/** @type {Record<string, Scene>} */
export const OF_THE_TUTORIAL = {
  "tutorial-label": (page) => layOut(page, [["TP000001"]], 0.5),
  "tutorial-cause": pageAt(`/quality/reports/commonality?${[27, 29, 33, 36, 41, 44].map((number) => `serial=TP0000${number}`).join("&")}`, 900),
  "tutorial-recall": pageAt("/quality/recall?component_lot=IC-1002", 960),
};
