"""Wires the other packages together: recipes, training, alignment and results."""
