"""Comparing segmentations with reference labels."""

from htkseg.evaluate.scores import Score, evaluate

__all__ = ["Score", "evaluate"]
