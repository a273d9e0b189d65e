// Finds the error codes in the source.
import { readFileSync } from "node:fs";
import { filesIn } from "../../scripts/language/source.js";

const SOURCES = ["server", "schemas/sql", "barcode", "printers"]
  .flatMap((folder) => filesIn(folder, /\.(c|sql)$/))
  .filter((file) => !file.includes("/migrations/"));
const STATUS = String.raw`(?:[45]\d\d : )?[45]\d\d`;
const LITERAL = new RegExp(String.raw`\b(${STATUS}),\s*(?:'code', )?['"](?!body['"])([a-z_]*[a-z])['"]`, "g");
/** The beginning of a call that makes a problem. */
const CALL = { c: /\bproblem_(?:set|adopt)\((?!GError)[^;]{0,120}/g, sql: /\b(?:refuse|problem)\(\s*\w+,[^;]{0,60}/g };

/** The calls whose code is not a literal: a part of each, and the status and pattern of its codes. */
const COMPUTED = {
  "lm_error_name(cause)": [422, "barcode/error.c", /\[LM_ERROR_\w+\] = "(\w+)"/g],
  "codes[cause->code]": [422, "server/plant/labels/records.c", /\[LABEL_ERROR_\w+\] = "(\w+)"/g],
  "kind->code": [401, "server/api/auth.c", /\.code = "(\w+)"/g],
  "request->fault_status": [400, "server/api/dispatch.c", /"unavailable" : "(\w+)"/g],
};
const DOCUMENT_KINDS = ["product", "scheme", "template"];
/** These pass on a code that stands elsewhere. */
const PASSED_ON = /problem_code\(|problems\[cause|status, code,|"status"\)\), ""|'unknown_' \|\| of_kind/;

export const found = (file, pattern) => [...readFileSync(file, "utf8").matchAll(pattern)];

/** Gives the HTTP `statuses` by code, and the calls whose code is `unclear`. */
export function problemsInSource() {
  const statuses = {};
  const note = (code, status) => (statuses[code] = [...new Set([...(statuses[code] ?? []), status])].sort());
  const unclear = [];
  for (const file of SOURCES) {
    for (const [, given, code] of found(file, LITERAL))
      for (const status of given.split(" : ")) note(code, Number(status));
    for (const [call] of found(file, CALL[file.split(".").at(-1)]))
      if (!call.match(LITERAL) && !PASSED_ON.test(call) && !Object.keys(COMPUTED).some((part) => call.includes(part)))
        unclear.push(`${file}: ${call}`);
  }
  for (const [status, file, pattern] of Object.values(COMPUTED))
    for (const [, code] of found(file, pattern)) note(code, status);
  for (const kind of DOCUMENT_KINDS) note(`unknown_${kind}`, 404);
  return { statuses, unclear };
}
