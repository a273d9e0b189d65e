// Seeded random numbers, so that every run of the demo tells the same story.

/** @param {number} seed */
export function seeded(seed) {
  // The minimal standard generator of Park and Miller.
  const next = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return {
    /** @type {(share: number) => boolean} */
    happens: (share) => next() < share,
    /** @type {(low: number, high: number) => number} */
    between: (low, high) => low + (high - low) * next(),
    /** @type {(mean: number, deviation: number) => number} */
    normal: (mean, deviation) => mean + deviation * Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next()),
  };
}

/** @typedef {ReturnType<typeof seeded>} Chance */
