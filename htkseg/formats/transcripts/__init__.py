"""Readers of transcripts, a file for each format. `corpus/readers.py` lists them."""
