// Debian's Chromium in its lighter form without a window, and the checks that every page must pass.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { eventually, PATIENCE_MS } from "./plant.js";

export const STATION_PC = { width: 1366, height: 768 };
export const HANDHELD = { width: 360, height: 640 };

/** A name for loopback that the browser treats as it does a plain-HTTP server on the LAN. */
export const LAN_HOST = "plant.test";

export function onPath(program) {
  const found = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
  assert.ok(found, `${program} is not on PATH`);
  return found;
}

export function launch() {
  const args = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
    "--no-proxy-server",
    `--host-resolver-rules=MAP ${LAN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`,
  ];
  return chromium.launch({ executablePath: onPath("chromium-headless-shell"), args, timeout: PATIENCE_MS * 2 });
}

/**
 * A page in a fresh profile, for one test, which fails if the console shows an error. Chromium itself logs
 * one for each API call that is refused or cut off: a test that brings those about says so with `refusals`.
 */
export async function openPage(test, browser, baseURL, { refusals = false, ...options } = {}) {
  const context = await browser.newContext({
    baseURL,
    viewport: STATION_PC,
    timezoneId: "America/Chicago",
    reducedMotion: "reduce",
    ...options,
  });
  context.setDefaultTimeout(PATIENCE_MS);
  const errors = [];
  context.on("weberror", (event) => errors.push(event.error().stack));
  context.on("console", (message) => {
    const expected = refusals && message.text().startsWith("Failed to load resource");
    if (message.type() === "error" && !expected) errors.push(`${message.text()} (${message.location().url})`);
  });
  test.after(async () => {
    await context.close();
    assert.deepEqual(errors, []);
  });
  return context.newPage();
}

/** Waits until the page has been drawn. */
export async function drawn(page) {
  await page.locator("main:not([aria-busy]) h1").waitFor();
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

export async function visit(page, address) {
  await page.goto(address);
  await drawn(page);
}

/** Opens an address with a one-time link. */
export async function signIn(page, plant, address = "/", user = undefined) {
  const { link } = await plant.api("POST", "/sign-in-links", { user });
  await visit(page, `${address}#signin=${link}`);
}

/** The events of one key, with its place on a US keyboard if it is a letter or a digit. */
function keyEvents(key) {
  if (typeof key === "object") return [{ type: "keyDown", ...key }];
  const named = {
    Enter: { code: "Enter", text: "\r", windowsVirtualKeyCode: 13 },
    Tab: { code: "Tab", windowsVirtualKeyCode: 9 },
    " ": { code: "Space", text: " ", windowsVirtualKeyCode: 32 },
    EOT: { key: "d", code: "KeyD", modifiers: 2 },
  };
  const code = /\d/.test(key) ? `Digit${key}` : /[a-z]/i.test(key) ? `Key${key.toUpperCase()}` : "";
  const event = { key, ...(named[key] ?? { code, text: key, modifiers: /[A-Z]/.test(key) ? 8 : 0 }) };
  return [{ type: "keyDown", ...event }, ...(key === " " ? [{ type: "keyUp", ...event }] : [])];
}

/** Fires keys without waiting for the page. Their times are given, so that a busy machine does not make them look like typing. */
export async function fire(page, keys) {
  const input = await page.context().newCDPSession(page);
  const timestamp = Date.now() / 1000;
  await Promise.all(
    keys.flatMap(keyEvents).map((event) => input.send("Input.dispatchKeyEvent", { timestamp, ...event })),
  );
  await input.detach();
}

/** Types a code wherever the focus is, as a scanner does. */
export const scan = (page, code, end = "Enter") => fire(page, [...code, end]);

/** Scans one code after another, faster than any scanner. */
export const burst = (page, codes) => fire(page, codes.flatMap((code) => [...code, "Enter"]));

/** Notes the pitch of each sound from now on. Gives a function that lists them. */
export async function listen(page) {
  await page.evaluate(() => {
    const { start } = OscillatorNode.prototype;
    window.heard = new Set();
    OscillatorNode.prototype.start = function (at) {
      window.heard.add(this.frequency.value);
      start.call(this, at);
    };
  });
  return () => page.evaluate(() => [...window.heard]);
}

/** Waits until what a selector finds has the text. */
export function shows(page, selector, expected) {
  return eventually(async () => {
    const text = (await page.locator(selector).allInnerTexts()).join(" ").replace(/\s+/g, " ");
    assert.ok(
      expected instanceof RegExp ? expected.test(text) : text.includes(expected),
      `${selector} shows “${text}”, not “${expected}”`,
    );
  });
}

/** Fills in fields by their labels, in the open dialog if there is one, and presses a button. */
export async function submit(page, values, button) {
  const scope = page.locator("dialog[open], body:not(:has(dialog[open])) main").last();
  for (const [label, value] of Object.entries(values)) {
    const control = scope.getByLabel(label, { exact: true });
    if (await control.evaluate((element) => element.tagName === "SELECT")) await control.selectOption(value);
    else await control.fill(value);
  }
  await scope.getByRole("button", { name: button, exact: true }).click();
}

/** Presses a button, fills in the dialog that it opens, and waits for that to close. */
export async function answer(page, opener, values, button = opener) {
  await page.getByRole("button", { name: opener, exact: true }).click();
  const dialog = await page.waitForSelector("dialog[open]");
  await submit(page, values, button);
  await dialog.waitForElementState("hidden");
}

/** No axe-core finding of any weight, and nothing that sticks out of the screen. */
export async function checkAccessible(page) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const findings = await page.evaluate(async () => {
    const { violations } = await window.axe.run({ resultTypes: ["violations"], preload: false });
    const { scrollWidth, clientWidth } = document.documentElement;
    return [
      ...violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.target).join(", ")}`),
      ...(scrollWidth > clientWidth ? [`${scrollWidth} px wide on a screen of ${clientWidth}`] : []),
    ];
  });
  assert.deepEqual(findings, [], `${page.url()}: ${findings.join("; ")}`);
}
