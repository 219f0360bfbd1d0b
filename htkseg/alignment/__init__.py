"""Aligning with a model: speaker adaptation, search, refinement and quality checks."""
