// Checks the EPCIS document on standard input against GS1's schema, whose path is in EPCIS_SCHEMA.
import { readFileSync } from "node:fs";
import Ajv from "ajv";
import addFormats from "ajv-formats";

const ajv = new Ajv({ strict: false });
addFormats(ajv);
const validate = ajv.compile(JSON.parse(readFileSync(process.env.EPCIS_SCHEMA, "utf8")));
console.log(validate(JSON.parse(readFileSync(0, "utf8"))) ? "valid" : ajv.errorsText(validate.errors));
