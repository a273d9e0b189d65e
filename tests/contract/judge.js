// Compares what a server said with the document. Ajv does the comparing.
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { bodyAt, EVENT, follow, kindsOf, operationsOf, PROBLEM, schemasFrom, sentBodies, WEBHOOK } from "./document.js";

/** The published document leaves room for later members and kinds. This copy leaves none. */
function closed(document) {
  const copy = structuredClone(document);
  for (const { schema, role } of schemasFrom(copy, sentBodies(copy))) {
    if (role !== "part" && (!schema.type || schema.type.includes("object"))) schema.unevaluatedProperties = false;
  }
  // Some tests append events of their own kinds, without data.
  const event = follow(copy, EVENT);
  const isDescribed = { properties: { kind: { enum: kindsOf(event) } } };
  event.allOf.push({ if: isDescribed, else: { properties: { data: { additionalProperties: false } } } });
  return copy;
}

function faultText({ instancePath, message, params, data }) {
  const place = instancePath.replace(/\/\d+/g, "[]").replaceAll("/", ".");
  const member = params.unevaluatedProperty ?? params.additionalProperty;
  const fault = member === undefined ? `${place} ${message}` : `${place}.${member} is not described`;
  return { fault, value: member === undefined ? data : data[member] };
}

/** Gives a function that lists the faults of a value, for the schema at an address. */
export function validator(document) {
  const options = { strict: false, logger: false, allErrors: true, verbose: true, inlineRefs: false };
  const ajv = addFormats(new Ajv({ ...options, code: { optimize: false } }));
  ajv.addSchema(closed(document), "api");
  return (address, value) => {
    const validate = ajv.getSchema(`api${address}`);
    if (validate(value)) return [];
    // Ajv counts no member of a part as described if that part has a fault, so the deepest faults are the causes.
    const errors = validate.errors.filter(({ keyword }) => keyword !== "if");
    const isEcho = (error) =>
      error.keyword === "unevaluatedProperties" &&
      errors.some(
        ({ keyword, instancePath }) =>
          instancePath.startsWith(`${error.instancePath}/`) ||
          (instancePath === error.instancePath && keyword !== error.keyword),
      );
    return errors.filter((error) => !isEcho(error)).map(faultText);
  };
}

/** Takes the lines that recorder.c writes. `faults` has an instance of each fault, and `reached` the names of
 * the operations that have succeeded. */
export function openJudge(document) {
  const [faultsOf, operations] = [validator(document), operationsOf(document)];
  const [faults, reached] = [new Map(), new Set()];
  const note = (fault, instance) => faults.has(fault) || faults.set(fault, instance);

  function check(name, address, body, suite) {
    for (const { fault, value } of faultsOf(address, body))
      note(`${name}: ${fault}`, `${JSON.stringify(value).slice(0, 200)} in ${suite}`);
  }

  function answer([method, route, status, type], text, suite) {
    const name = `${method} ${route.replace("*}", "}")}`;
    const operation = operations.get(name);
    // The files of the pages have no operation.
    if (!operation && status < 400) return;
    const isListed = operation && follow(document, operation).responses[status];
    const response = isListed ? `${operation}/responses/${status}` : status >= 400 && PROBLEM;
    const address = response && bodyAt(document, response, type);
    if (!address) return note(`${name}: the answer ${status} of type ${type} is not described`, `in ${suite}`);
    if (status < 300) reached.add(name);
    if (type.endsWith("json")) check(`${name} ${status}`, address, JSON.parse(text), suite);
  }

  function take(line, suite) {
    const tab = line.indexOf("\t");
    const [[what, ...details], text] = [line.slice(0, tab).split(" "), line.slice(tab + 1)];
    if (what === "answer") answer(details, text, suite);
    else if (what === "events") for (const event of JSON.parse(text)) check(`event ${event.kind}`, EVENT, event, suite);
    else {
      reached.add("webhook");
      check("webhook", bodyAt(document, WEBHOOK, "application/json"), JSON.parse(text), suite);
    }
  }
  return { take, faults, reached };
}
