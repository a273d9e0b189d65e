// Calls the API of the server in a data folder. Node's fetch would take longer than the server does.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";

/**
 * Gives the answer, and throws when the call is refused. A text is sent as a file, and anything else as JSON.
 * @typedef {(method: string, path: string, body?: object | string, token?: string) => Promise<any>} Api
 */

/**
 * @param {string} folder
 * @returns {{url: string, api: Api}}
 */
export function connect(folder) {
  const [url, admin] = ["server.url", "admin.token"].map((name) => readFileSync(join(folder, name), "utf8").trim());
  const agent = new Agent({ keepAlive: true });

  /** @type {Api} */
  async function api(method, path, body, token = admin) {
    const file = typeof body === "string";
    const headers = { Authorization: `Bearer ${token}`, "Content-Type": file ? "text/csv" : "application/json" };
    const call = request(`${url}/api/v1${path}`, { method, headers, agent });
    const [response] = await once(call.end(file ? body : JSON.stringify(body)), "response");
    let text = "";
    await once(response.setEncoding("utf8").on("data", (/** @type {string} */ part) => (text += part)), "end");
    const answer = JSON.parse(text);
    if (response.statusCode >= 300) throw new Error(`${method} ${path}: ${answer.detail}`);
    return answer;
  }

  return { url, api };
}
