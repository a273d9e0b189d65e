// The test of the manual finds each kind of fault that it is meant to find.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { scratchFolder } from "../compatibility/plant.js";
import { matches } from "./output.js";
import { testPage } from "./page.js";
import { obstacle, redirect } from "./reach.js";

const block = (language, ...lines) => ["```" + language, ...lines, "```"].join("\n");
const DECODE = "lotmark decode --json 3209300000042 | jq -r .scheme";
const path = `${scratchFolder()}/page.md`;

for (const [text, fault] of [
  [block("console", `$ ${DECODE}`, "lg-lot-mark"), undefined],
  [block("console", `$ ${DECODE}`, "cmo-serial"), /but the command wrote:\nlg-lot-mark/],
  [block("sh", "lotmark decode 42 | cat"), /ended with status 1, and not 0/],
  [block("sh", "lotmark decode 42  # ends with status 1"), undefined],
  [block("sh", "lotmark decode 3209300000042  # ends with status 1"), /ended with status 0, and not 1/],
  [block("console", "$ sudo lotmark seal", "5f1c"), /output cannot be compared, because it calls sudo/],
  [`<!-- not run: needs root -->\n${block("console", "$ sudo lotmark seal", "5f1c")}`, undefined],
  [block("", "5f1c"), /needs a language/],
  [block("text", "$ lotmark seal", "5f1c"), /must be a console block/],
  [block("text", "lotmark: There is no hold."), /belong in an sh or console block/],
  ["```sh\nlotmark seal", /not closed/],
  [block("json", '{"a": 1,}'), /not JSON/],
  [block("sh", "sudo lotmark printer add dock"), /is not a command/],
  [block("sh", "sudo lotmark check --digests 5f1c"), /has no option --digests/],
  [block("sh", "sudo lotmark check --digest"), /needs a value/],
  [block("sh", "docker compose exec lotmark lotmark product lst"), /is not a command/],
  [block("sh", "sudo lotmark backup"), /got 0 operands/],
  ["Run `lotmark seel`.", /is not a command/],
  ["Run `user add NAME --rank ROLE`.", /has no option --rank/],
  ["[Gone](gone.md)", /there is no file/],
  ["# Here\n\n[Here](#here), [there](#there)", /has no heading #there/],
])
  test(JSON.stringify(text), async () => {
    writeFileSync(path, `${text}\n`);
    const { faults } = await testPage(path);
    assert.equal(faults.length, fault ? 1 : 0, faults.join("\n"));
    if (fault) assert.match(faults[0], fault);
  });

test("only what varies may differ", () => {
  const today = new Date().toISOString().slice(0, 10);
  for (const [shown, real, same] of [
    ["At  2009-03-15 08:15", `At ${today} 23:59`, true],
    ["2009-03-15", "2009-03-16", false],
    ["5f1c0e6b7a9d4c3e8f20b1a6", "0a1b2c3d4e5f60718293a4b5", true],
    ["CM22Z11A6CTN3TNB61I0007", "CM22Z11A6CTN3TNB61I0008", false],
    ["Count 24", "Count 23", false],
    ["a.c", "abc", false],
    ["one", "one\ntwo", false],
    ["one\n...\nfour ... six", "one\ntwo\nthree\nfour five six", true],
    ["  ^", "   ^", false],
  ])
    assert.equal(matches(shown.split("\n"), real), same, `${shown} and ${real}`);
});

test("the manual's example addresses are redirected, or not run", () => {
  const places = { folder: "/own", service: "SERVICE", receiver: "RECEIVER" };
  for (const [text, run] of [
    ["lotmark printer put a socket://zebra-1:9100 --dpi 300", "lotmark printer put a folder:zebra-1 --dpi 300"],
    ["lotmark webhook put erp http://127.0.0.1:9000/in", "lotmark webhook put erp http://RECEIVER/in"],
    ["lotmark backup /mnt/a", "lotmark backup /own/mnt/a"],
    ["lotmark webhook put erp https://erp.example/in"],
    ["lotmark webhook put erp http://127.0.0.1:9001/in"],
    ["lotmark printer put a device:///dev/usb/lp0"],
    ["lotmark label 3209300000042 -o /dev/usb/lp0"],
    ["lotmark serve --listen 0.0.0.0:8420"],
    ['echo "$(ssh db1 true)"'],
    ["cat a.zpl | nc zebra-1 9100"],
  ])
    assert.equal(obstacle(text) ? undefined : redirect(text, places), run);
});
