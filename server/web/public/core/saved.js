// What this browser remembers across reloads and shares among its tabs.

/**
 * @template T
 * @param {string} name
 * @param {T} usual
 * @returns {{get(): T, set(value: T): void}}
 */
export function saved(name, usual) {
  const key = `lotmark.${name}`;
  // Stands in where the browser's storage is full or forbidden.
  let fallback = usual;
  return {
    get() {
      try {
        const text = localStorage.getItem(key);
        return text === null ? fallback : JSON.parse(text);
      } catch {
        return fallback;
      }
    },
    set(value) {
      try {
        localStorage.setItem(key, JSON.stringify(value));
      } catch {
        fallback = value;
      }
    },
  };
}
