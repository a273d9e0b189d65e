// Imports and exports at two sizes, to show that their time and memory grow no faster than the file.
import assert from "node:assert/strict";
import { api, lotmark, run, seconds, serverPeakMegabytes, writeLines } from "./plant.js";

const FILES = {
  serials: { header: "serial", row: (serial) => serial, options: (product) => ["--product", product] },
  results: {
    header: "serial;step;result;time;white_luminance",
    row: (serial) => `${serial};assembly;OK;15.03.2019 08:30;450,5`,
    options: () => [],
  },
  components: {
    header: "serial,part,lot",
    row: (serial, i) => `${serial},backlight,BL-${Math.floor(i / 5000)}`,
    options: () => [],
  },
  packing: {
    header: "serial,box,pallet",
    row: (serial, i, size) => `${serial},C${size}N${Math.floor(i / 5)},P${size}N${Math.floor(i / 25)}`,
    options: () => [],
  },
};

async function measureSize(count, size) {
  const product = `import-${size}`;
  await api("PUT", `/products/${product}`, {
    serials: [{ scheme: "lg-lot-mark", fields: { size } }],
    route: ["assembly"],
    packing: { modules_per_box: 5, boxes_per_pallet: 5 },
    inspection: { limits: { white_luminance: { min: 400 } } },
  });
  const serials = Array.from({ length: count }, (_, i) => `${size}93${`${i + 1}`.padStart(8, "0")}`);
  const rows = [];
  const measure = async (work, ...words) => {
    let output;
    serverPeakMegabytes();
    const time = await seconds(async () => (output = await run(lotmark, ...words)));
    rows.push(
      { work: `${work}, ${count.toLocaleString("en")} rows`, figure: time, unit: "s" },
      { work: "  the server's peak memory", figure: serverPeakMegabytes(), unit: "MB" },
    );
    return output;
  };
  for (const [kind, file] of Object.entries(FILES)) {
    const name = writeLines("import.csv", [file.header, ...serials.map((serial, i) => file.row(serial, i, size))]);
    assert.equal(JSON.parse(await measure(`Import ${kind}`, "import", kind, name, "--json", ...file.options(product))).added, count);
  }
  for (const format of ["xlsx", "csv"]) {
    await measure(`Export modules as ${format}`, "export", "modules", "--product", product, "-o", `export.${format}`);
  }
  assert.equal(Number(await run("grep", "-c", product, "export.csv")), count);
  return rows;
}

export async function transfers() {
  return [...(await measureSize(100_000, "400")), ...(await measureSize(1_000_000, "420"))];
}
