// Differences from a release that are allowed, because the release gave a wrong result. Each is a row of
// { pattern, reason }. The pattern matches the line that the failing test prints, and as little else as possible.
export const CORRECTIONS = [
  {
    pattern: /^GET \/trace\/LT00000001\.(boxes: had 3 items, and has 4|(shipped: was 4|in_boxes: was 5|box_count: was 3), and is \d)$/,
    reason: "A lot's module that left inside another module was not counted as packed or shipped.",
  },
  {
    pattern: /^GET (\/trace\/3204300000006|\/modules\?lot=LT00000001\.items\[5\])\.(customer|shipment|shipped_at): was null/,
    reason: "A module that left inside another module named no shipment or customer.",
  },
  {
    pattern: /^GET \/products\/L[^.]*\.serials\[0\]\.fields\[1\]\.alphabet: was "0123456789", and is "1234567890ABCDEFGHJK"$/,
    reason: "LG marks the years 2011 to 2020 with letters.",
  },
];
