"""`python -m htkseg`."""

from htkseg.cli import run

run()
