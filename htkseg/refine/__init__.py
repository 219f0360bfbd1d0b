"""Refiners move the boundaries of a segmentation, and never its labels."""
