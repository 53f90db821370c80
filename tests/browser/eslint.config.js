import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: { eqeqeq: "error", "prefer-const": "error" },
  },
  // A page's scripts are checked joined, as they are shipped. Their names hide those of the window.
  { files: ["page.js"], rules: { "no-redeclare": ["error", { builtinGlobals: false }] } },
];
