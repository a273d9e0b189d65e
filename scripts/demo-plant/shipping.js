// Plans how finished modules are packed, and how the pallets leave.
import { CUSTOMERS } from "./setup.js";
/** @import { Module, Order } from "./line.js" */
/** @import { Task } from "./timeline.js" */

/** @typedef {{id?: string, closed: number, items: (Module | Container)[]}} Container */

/**
 * Packs items in the order in which they are ready. Gives the containers, of which the last may never close.
 * @param {Task[]} tasks
 * @param {Order} order
 * @param {"box" | "pallet"} kind
 * @param {{item: Module | Container, hour: number, code: () => string | undefined}[]} ready
 */
function fill(tasks, { product, line, holds }, kind, ready) {
  const station = `packing-${line}`;
  const capacity = holds[kind];
  /** @type {Container[]} */
  const containers = [];
  for (const [index, { item, hour, code }] of ready.sort((a, b) => a.hour - b.hour).entries()) {
    if (index % capacity === 0) containers.push({ closed: Infinity, items: [] });
    const container = containers[containers.length - 1];
    if (container.items.push(item) === capacity) container.closed = hour;
    tasks.push({
      hour,
      by: station,
      uses: index % capacity === 0 ? [item, container, kind] : [item, container],
      // A box is opened as soon as its first module is ready, so that many can be filled together.
      stage: kind === "box" && index % capacity === 0 ? "testing" : "packing",
      run: async (send) => {
        const body = { code: code(), station };
        if (container.id) await send("POST", `/containers/${container.id}/items`, body);
        else container.id = (await send("POST", "/containers", { kind, product, capacity, ...body })).id;
      },
    });
  }
  return containers;
}

/**
 * @param {Task[]} tasks
 * @param {Order} order
 * @param {Module[]} modules
 */
export function pack(tasks, order, modules) {
  const finished = modules.filter(({ finished }) => finished < 0);
  const boxes = fill(tasks, order, "box", finished.map((item) => ({ item, hour: item.finished + 0.6, code: item.serial })));
  const closed = boxes.filter(({ closed }) => closed < 0);
  const pallets = fill(tasks, order, "pallet", closed.map((item) => ({ item, hour: item.closed + 0.1, code: () => item.id })));
  return { boxes, pallets };
}

/**
 * One truck leaves each day, to each customer in turn, with the pallets that have waited for a day.
 * @param {Task[]} tasks
 * @param {Container[]} pallets
 * @param {number} days
 */
export function ship(tasks, pallets, days) {
  for (let day = 1; day <= days; day++) {
    const hour = (day - days) * 24 - 5 - (day % 4) * 0.4;
    const load = pallets.filter(({ closed }) => closed < hour - 24);
    if (!load.length) continue;
    pallets = pallets.filter((pallet) => !load.includes(pallet));
    const shipment = { customer: CUSTOMERS[day % CUSTOMERS.length].name, order: `PO-${4400 + 5 * day}`, station: "dock" };
    tasks.push({
      hour,
      by: "dock",
      uses: ["dock", ...load],
      stage: "packing",
      run: (send) => send("POST", "/shipments", { ...shipment, containers: load.map(({ id }) => id) }),
    });
  }
}
