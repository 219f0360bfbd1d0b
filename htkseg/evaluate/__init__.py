"""Comparing segmentations with reference labels."""
