// What this browser remembers across reloads and shares among its tabs.

/**
 * @template T
 * @param {string} name
 * @param {T} usual
 * @param {"browser" | "tab"} [scope] What is kept for a tab ends with it, and no other tab sees it.
 * @returns {{get(): T, set(value: T): void}}
 */
export function saved(name, usual, scope = "browser") {
  const storage = () => (scope === "tab" ? sessionStorage : localStorage);
  const key = `lotmark.${name}`;
  // Stands in where the browser's storage is full or forbidden.
  let fallback = usual;
  return {
    get() {
      try {
        const text = storage().getItem(key);
        return text === null ? fallback : JSON.parse(text);
      } catch {
        return fallback;
      }
    },
    set(value) {
      try {
        storage().setItem(key, JSON.stringify(value));
      } catch {
        fallback = value;
      }
    },
  };
}
