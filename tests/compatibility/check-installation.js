// Compares an installation with those of the releases. The packaging suite calls it, since that suite makes one.
// Usage: node tests/compatibility/check-installation.js PREFIX
import { resolve } from "node:path";
import { installationDifferences } from "./installation.js";
import { assertKept, releases } from "./records.js";

for (const { read } of releases())
  assertKept(installationDifferences(read("installation.json"), resolve(process.argv[2])));
