"""Refining and fusing the labels of any aligner."""
