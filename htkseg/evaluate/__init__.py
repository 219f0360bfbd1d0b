"""Comparing segmentations with reference labels."""

from htkseg.evaluate.scores import Score, evaluate_labels

__all__ = ["Score", "evaluate_labels"]
