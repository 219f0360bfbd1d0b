"""Segmenting a few known words amid other speech."""
