import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["build/", "build-*/", "demo/"] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  {
    files: ["server/web/public/**"],
    languageOptions: { globals: globals.browser },
    rules: {
      // Users' text must stay text.
      "no-restricted-properties": [
        "error",
        { property: "innerHTML" },
        { property: "outerHTML" },
        { property: "insertAdjacentHTML" },
      ],
    },
  },
  { ignores: ["server/web/public/**"], languageOptions: { globals: globals.node } },
  // These tests hand functions to the page.
  { files: ["tests/browser/**"], languageOptions: { globals: globals.browser } },
];
