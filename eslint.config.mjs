import js from "@eslint/js";
import globals from "globals";

export default [
  {
    files: ["htkseg/**/*.js", "docs/**/*.js"],
    languageOptions: { sourceType: "script", globals: globals.browser },
    rules: {
      ...js.configs.recommended.rules,
      eqeqeq: "error",
      "no-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Labels and file names must stay text.",
        })),
      ],
    },
  },
];
