"""The training steps of a recipe, and fitting its refiners."""
