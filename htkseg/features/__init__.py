"""Acoustic features, compatible with HTK's."""
