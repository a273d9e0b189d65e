// Differences from a release that are allowed, because the release gave a wrong result. Each is a row of
// { pattern, reason }. The pattern matches the line that the failing test prints, and as little else as possible.
export const CORRECTIONS = [];
