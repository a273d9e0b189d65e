// What is truly in each module and where it went, and so which modules a filter means. It knows nothing of
// how Lotmark stores that.
//
// A module is {serial, product, labels, lot, grade, pieces, former, child, formerChildren, host, scans, defects, box,
// carton, trips, tripsInside}. `carton` is the id of the supplier's box that it is still in.
// `labels` has the {serial, product, size} of each label that it has had.
// A piece is {part, lot, serial}. A trip is a shipment, {id, customer, order}, and `away` is the one under way.

export const within = (module) => (module ? [module, ...within(module.child)] : []);
export const around = (module) => (module ? [module, ...around(module.host)] : []);
export const outermost = (module) => around(module).at(-1);

const DESTINATIONS = ["container", "shipment", "customer", "order"];
const SCAN_FILTERS = ["step", "station", "operator", "scanned_from", "scanned_until"];
const hasAny = (filter, names) => names.some((name) => name in filter);

function isWanted(piece, filter) {
  return (
    (filter.component_lot?.includes(piece.lot) ?? true) &&
    (filter.component_serial?.includes(piece.serial) ?? true) &&
    (filter.component_part ?? piece.part) === piece.part
  );
}

const isWantedModule = ({ labels, lot }, filter) => labels.some(({ serial }) => isWanted({ part: "panel", lot: lot.id, serial }, filter));

function contains(module, filter) {
  return within(module).some(
    (each) => each.pieces.some((piece) => isWanted(piece, filter)) || (each !== module && isWantedModule(each, filter)),
  );
}

function contained(module, filter) {
  return (
    module.former.some((piece) => isWanted(piece, filter)) ||
    module.formerChildren.some((child) => isWantedModule(child, filter) || contains(child, filter))
  );
}

function wentThere(module, filter) {
  const isNarrowed = Object.keys(filter).some((name) => !DESTINATIONS.includes(name));
  const carriers = isNarrowed ? around(module) : [module];
  const isTrip = ({ id, customer, order }) =>
    (filter.shipment ?? id) === id && (filter.customer ?? customer) === customer && (filter.order ?? order) === order;
  return filter.container
    ? carriers.some(({ box }) => filter.container.includes(box?.id))
    : [...module.trips, ...(isNarrowed ? module.tripsInside : [])].some(isTrip);
}

function wasScanned(module, filter) {
  return module.scans.some(
    (scan) =>
      ["step", "station", "operator"].every((name) => !(name in filter) || filter[name] === scan[name]) &&
      !(scan.at < filter.scanned_from || scan.at > filter.scanned_until),
  );
}

export function matches(module, filter) {
  return (
    (filter.lot?.includes(module.lot.id) ?? true) &&
    module.labels.some(({ product, size }) => (filter.product ?? product) === product && (filter["field.size"] ?? size) === size) &&
    module.labels.some(({ serial }) => (filter.serial?.includes(serial) ?? true) && !(serial < filter.serial_from || serial > filter.serial_to)) &&
    (!filter.grade || filter.grade === module.grade) &&
    (!filter.defect || module.defects.includes(filter.defect)) &&
    (!hasAny(filter, SCAN_FILTERS) || wasScanned(module, filter)) &&
    (!hasAny(filter, DESTINATIONS) || wentThere(module, filter)) &&
    (!hasAny(filter, ["component_lot", "component_serial"]) ||
      (filter.component_removed ? contained(module, filter) && !contains(module, filter) : contains(module, filter)))
  );
}

/** Whether a hold by this filter also stops what matches later. */
export const stands = (filter) => !hasAny(filter, [...DESTINATIONS, "serial", "component_removed"]);
