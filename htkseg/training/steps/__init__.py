"""The steps of a recipe's `train` list."""
