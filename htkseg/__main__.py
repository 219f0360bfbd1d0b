"""`python -m htkseg`."""

from htkseg.cli import main

main()
