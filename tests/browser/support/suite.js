import { after } from "node:test";
import { launch, openPage, signIn } from "./browser.js";
import { startPlant } from "./plant.js";

/** One server and one browser for a file of tests. `open` gives a test its own signed-in page. */
export async function startSuite() {
  const [plant, browser] = await Promise.all([startPlant(), launch()]);
  after(() => Promise.all([browser.close(), plant.stop()]));

  async function open(test, address, { origin = plant.url, user, ...options } = {}) {
    const page = await openPage(test, browser, origin, { serviceWorkers: "block", ...options });
    await signIn(page, plant, address, user);
    return page;
  }
  return { plant, browser, open };
}
