// Reads all that a plant has stored, and compares such readings.

/** Sentences for people. They must still be there, in any words. */
const WORDING = ["summary", "where", "detail", "title", "message", "meaning", "warnings", "shortfalls"];
/** These follow the clock, the printers or the end of the feed. */
const PASSING = ["year_candidates", "checked_at", "printer_status", "status", "behind", "next"];
/** A start or an upgrade may add to these lists. */
const GROWING = /^GET \/(audit|tokens)\b[^.]*\.items$/;

/** Gives the answers by request. */
export async function readPlant({ api }) {
  const answers = {};
  const read = async (path) => (answers[`GET ${path}`] = await api(`GET ${path}`));
  const list = async (path) => (await read(path)).items;

  for (const lot of await list("/lots?limit=1000")) {
    for (const path of [`/trace/${lot.id}`, `/lots/${lot.id}/reliability`, `/recall?lot=${lot.id}`])
      await read(path);
    for (const { serials } of await list(`/modules?lot=${lot.id}`))
      for (const serial of serials) await read(`/trace/${serial}`);
  }
  for (const kind of ["containers", "shipments"])
    for (const { id } of await list(`/${kind}?limit=1000`)) await read(`/trace/${id}`);
  for (const kind of ["holds", "reliability-runs", "print-jobs"])
    for (const { id } of await list(`/${kind}?limit=1000`)) await read(`/${kind}/${id}`);
  // Imports that changed nothing are forgotten after some days.
  for (const { id, state } of (await api("GET /imports")).items)
    if (state === "done") await read(`/imports/${id}`);
  for (const kind of ["schemes", "templates", "products"])
    for (const { id, version } of (await api(`GET /${kind}`)).items)
      for (let each = 1; each <= version; each++) await read(`/${kind}/${id}?version=${each}`);
  for (const path of [
    ...["/stations", "/printers", "/users", "/tokens", "/webhooks", "/settings/gs1", "/settings/epcis"],
    ...["/audit?limit=1000", "/events?after=0&limit=1000", "/print-labels?limit=1000"],
    ...[
      "/reports/yield",
      "/reports/yield?by=line",
      "/reports/defects",
      "/modules?field.source_driver_ic=NEC",
    ],
    ...["HX-2209-A", "BL-0457", "CELL-77"].flatMap((lot) => [
      `/recall?component_lot=${lot}`,
      `/components?component_lot=${lot}`,
    ]),
    "/recall?component_serial=TC-0001",
  ])
    await read(path);
  return answers;
}

const typeOf = (value) => (value === null ? "null" : Array.isArray(value) ? "array" : typeof value);

function* listDifferences(old, now, at) {
  if (GROWING.test(at)) now = now.filter((item) => old.some(({ id }) => id === item.id));
  // A history may show further kinds of event.
  else if (at.endsWith(".events")) now = now.filter((item) => old.some(({ kind }) => kind === item.kind));
  if (old.length !== now.length) yield `${at}: had ${old.length} items, and has ${now.length}`;
  else
    for (const [index, item] of old.entries()) yield* valueDifferences(item, now[index], `${at}[${index}]`);
}

/** Today's value may have further members. All else must be the same. */
export function* valueDifferences(old, now, at) {
  const name = at.slice(at.lastIndexOf(".") + 1);
  const isLoose = WORDING.includes(name) || PASSING.includes(name);
  if (now === undefined) yield `${at}: is gone`;
  else if (isLoose && !at.includes(".definition.") && (old === null || typeOf(old) === typeOf(now))) return;
  else if (typeOf(old) === "array" && typeOf(now) === "array") yield* listDifferences(old, now, at);
  else if (typeOf(old) === "object" && typeOf(now) === "object")
    for (const [member, value] of Object.entries(old))
      yield* valueDifferences(value, now[member], `${at}.${member}`);
  else if (old !== now) yield `${at}: was ${JSON.stringify(old)}, and is ${JSON.stringify(now)}`;
}

export async function storedDifferences({ send }, answers) {
  const differences = [];
  for (const [request, old] of Object.entries(answers)) {
    const { status, text, json } = await send(request);
    differences.push(...(status === 200 ? valueDifferences(old, json, request) : [`${request}: ${text}`]));
  }
  return differences;
}
