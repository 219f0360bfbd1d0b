"""The rule language of the Galician hybrid segmenter. docs/rules.md is its manual."""
