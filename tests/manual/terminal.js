// One reader's bash, in a folder of its own, with the servers that it starts and a receiver for webhooks.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, resolve } from "node:path";
import { createInterface } from "node:readline";
import { environment, program, scratchFolder, startPlant, waitUntil } from "../compatibility/plant.js";
import { redirect } from "./reach.js";

const PATIENCE_MS = 120_000;
let newPlant;

/** Copying a plant that has been started once is much quicker than making one. */
async function copyNewPlant(data) {
  const plant = await (newPlant ??= startPlant(`${scratchFolder()}/data`, "--timezone", "Asia/Seoul").then((started) =>
    started.stop().then(() => started),
  ));
  execFileSync("cp", ["-a", plant.folder, data]);
}

/** Writes each call to `file`, as nc would show it. */
async function startReceiver(file) {
  const receiver = createServer(async (request, response) => {
    const headers = request.rawHeaders.map((text, place) => text + (place % 2 ? "\r\n" : ": ")).join("");
    writeFileSync(`${file}.part`, `${headers}\r\n${Buffer.concat(await request.toArray())}`);
    renameSync(`${file}.part`, file);
    response.writeHead(204, { Connection: "close" }).end();
  });
  await once(receiver.listen(0, "127.0.0.1"), "listening");
  return receiver.unref();
}

function startBash(home, folder) {
  const env = {
    ...Object.fromEntries(Object.entries(environment).filter(([name]) => !/_proxy$|^XDG_/i.test(name))),
    PATH: `${dirname(program)}:${process.env.PATH}`,
    HOME: home,
    CURL_HOME: home,
    LOTMARK_DATA_DIR: `${home}/data`,
    LOTMARK_LISTEN: "127.0.0.1:0",
    LOTMARK_BUILD_DIR: dirname(program),
  };
  const bash = spawn("bash", ["--norc"], { cwd: folder, env, detached: true, stdio: ["pipe", "pipe", "inherit"] });
  bash.stdin.write(`set -E -o pipefail; trap 'ended_with=$?' ERR; source "${resolve("tests/manual/plant.sh")}"\n`);
  return bash;
}

export async function openTerminal() {
  const home = scratchFolder();
  const folder = `${home}/work`;
  for (const name of ["mnt", "srv"]) mkdirSync(`${folder}/${name}`, { recursive: true });
  for (const name of ["docs", "scripts"]) symlinkSync(resolve(name), `${folder}/${name}`);
  const receiver = await startReceiver(`${home}/call`);
  const places = { folder, service: "", receiver: `127.0.0.1:${receiver.address().port}` };
  const bash = startBash(home, folder);
  const statuses = createInterface(bash.stdout)[Symbol.asyncIterator]();
  const end = () => bash.exitCode ?? bash.signalCode ?? process.kill(-bash.pid);
  process.prependListener("exit", end);
  const logs = [];

  /** curl fails when it is refused, and reaches no other address, whichever one it is given. */
  function pointAt(address) {
    places.service = address;
    writeFileSync(`${home}/.curlrc`, `fail-with-body\nconnect-to = "::${address}"\n`);
  }
  pointAt(places.receiver);

  /** The variable `typed` holds the standard input of the next command. */
  async function send(text) {
    writeFileSync(`${home}/command`, `${text}\n`);
    bash.stdin.write(
      `ended_with=0 input=$typed typed=; source ~/command >~/output 2>&1 <<<"$input"; echo $ended_with\n`,
    );
    const timer = setTimeout(end, PATIENCE_MS);
    const { value, done } = await statuses.next();
    clearTimeout(timer);
    const output = readFileSync(`${home}/output`, "utf8");
    assert.ok(!done, `the shell ended, or this command did not: ${text}\n${output}`);
    return { status: Number(value), output };
  }

  async function serve(text) {
    const log = `${home}/server-${logs.length}.log`;
    writeFileSync(log, "");
    const pid = (await send(`${text.replace(/\s#.*/, "")} >${log} 2>&1 & echo $!`)).output.trim();
    logs.push({ log, pid });
    await waitUntil("the server is ready", () => {
      const output = readFileSync(log, "utf8");
      assert.doesNotMatch(output, /^lotmark: /m);
      const address = output.match(/is ready at http:\/\/([\d.:]+)/)?.[1];
      if (address) pointAt(address);
      return address;
    });
    return { status: 0, output: readFileSync(log, "utf8").replace(/^\{.*\n/gm, "") };
  }

  return {
    save: (name, text) => writeFileSync(`${folder}/${name}`, text),
    run: (text) => (/^lotmark serve\b/.test(text) ? serve : send)(redirect(text, places)),

    async serveNewPlant() {
      await copyNewPlant(`${home}/data`);
      await serve("lotmark serve");
    },

    async close() {
      try {
        for (const { log, pid } of logs) {
          const { status } = await send(`! kill ${pid} || wait ${pid}`);
          assert.equal(status, 0, readFileSync(log, "utf8").slice(-5000));
        }
      } finally {
        process.off("exit", end);
        end();
        receiver.close();
      }
    },
  };
}
