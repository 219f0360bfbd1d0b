"""Corpora whose transcripts do not lie beside their recordings. `registry.py` lists them."""
