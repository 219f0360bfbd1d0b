"""The engine that drives the real HTK binaries."""
