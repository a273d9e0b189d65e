// A plain model of one module under a product's step rules. Its state is only the list of events in force, so a
// withdrawal is the removal of one. `judge` says from the manual alone what Lotmark must answer.
export const ROUTE = ["bond", "audit", "aging", "sample"];
export const PRODUCT = {
  serials: [{ scheme: "cpt-house" }],
  route: ROUTE,
  steps: {
    audit: { optional: true },
    aging: { min_minutes: 20, max_minutes: 400, stations: ["oven"], retests: 1, max_repairs: 2 },
    sample: { optional: true },
  },
  components: { cell: { step: "bond", part_numbers: ["C-1"] } },
  grades: ["A", "B"],
};
export const MINUTE = 60_000;

const isOptional = (step) => PRODUCT.steps[step]?.optional;
const isPass = (event) => event.kind === "step" && !event.fails;

export function stateOf(events) {
  const state = { passed: 0, owed: new Set(), failures: [], scrapped: false, isVoid: false, grade: null, hasCell: false };
  const due = () => ROUTE.find((step, place) => state.owed.has(step) || (place >= state.passed && !isOptional(step))) ?? null;
  for (const event of events) {
    const place = ROUTE.indexOf(event.step);
    if (isPass(event)) {
      Object.assign(state, { passed: place + 1, failures: [] });
      state.owed.delete(event.step);
    } else if (event.kind === "step") {
      state.passed = Math.min(state.passed, place);
      if (isOptional(event.step)) state.owed.add(event.step);
    } else if (event.kind === "repaired") {
      state.passed = Math.min(state.passed, ROUTE.indexOf(event.restart ?? due() ?? "aging"));
      state.failures = [];
    }
    if (event.fails) state.failures.push(event);
    state.scrapped ||= event.kind === "scrapped";
    state.isVoid ||= event.kind === "voided";
    state.hasCell ||= Boolean(event.gotCell);
    state.grade = event.grade ?? state.grade;
  }
  return { ...state, due: due() };
}

function passRefusal(events, state, scan) {
  const before = events.findLast((event) => isPass(event) && ROUTE.indexOf(event.step) < ROUTE.indexOf(scan.step));
  const minutes = (scan.at - before?.at) / MINUTE;
  if (scan.step === "aging" && scan.station !== "oven") return "wrong_station";
  if (scan.step === "aging" && (minutes < 20 || minutes > 400)) return minutes < 20 ? "too_early" : "too_late";
  if (scan.partNumber === "C-2") return "wrong_part";
  if (scan.step === "bond" && !state.hasCell && !scan.gotCell) return "component_required";
}

function judgeScan(events, state, given) {
  const place = ROUTE.indexOf(given.step);
  const inTurn = place >= state.passed && (!state.due || place <= ROUTE.indexOf(state.due));
  const mayRetest = given.step === "aging" && state.failures.length === 1 && state.failures[0].step === "aging";
  const waits = state.failures.length > 0 && !mayRetest;
  const scan = { ...given, gotCell: given.partNumber || (given.station === "bonder" && given.step === "bond" && inTurn) };
  if (waits && (!scan.fails || place >= state.passed)) return "needs_repair";
  if (scan.fails) return [...events, scan];
  if (!inTurn) return place < state.passed ? "already_passed" : "step_out_of_order";
  return passRefusal(events, state, scan) ?? [...events, scan];
}

function judgeRepair(events, state, repair) {
  const step = state.due ?? "aging";
  if (!state.failures.length) return "not_failed";
  if (step === "aging" && events.filter((event) => event.forStep === step).length >= 2) return "too_many_repairs";
  return [...events, { ...repair, forStep: step }];
}

function judgeWithdrawal(events, state, { of }) {
  const place = events.findIndex(({ id }) => id === of);
  const { kind, grade } = events[place];
  const dependents = { step: ["step", "repaired"], repaired: ["step", "repaired"], failed: ["repaired"] }[kind] ?? [];
  const rest = events.filter(({ id }) => id !== of);
  if (events.slice(place + 1).some((event) => dependents.includes(event.kind))) return "event_has_dependents";
  return grade && state.scrapped && stateOf(rest).grade !== state.grade ? "scrapped" : rest;
}

/** The events after an operation, or the code of its refusal. */
export function judge(events, operation) {
  const state = stateOf(events);
  if (operation.kind === "withdrawal") return judgeWithdrawal(events, state, operation);
  if (operation.kind === "voided") return events.length ? events : [operation];
  if (operation.kind === "graded" && operation.grade === state.grade) return events;
  if (state.scrapped || state.isVoid) return state.scrapped ? "scrapped" : "voided";
  if (operation.kind === "step") return judgeScan(events, state, operation);
  return operation.kind === "repaired" ? judgeRepair(events, state, operation) : [...events, operation];
}
