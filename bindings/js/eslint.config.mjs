import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    files: ["decoder.js"],
    languageOptions: { ecmaVersion: 5, sourceType: "script" },
    // ECMAScript 5 has no `catch` without a variable.
    rules: { eqeqeq: "error", "no-unused-vars": ["error", { caughtErrorsIgnorePattern: "^_" }] },
  },
  { files: ["*.mjs"], languageOptions: { globals: { Buffer: "readonly", process: "readonly", URL: "readonly" } } },
];
