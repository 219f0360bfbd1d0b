"""Scripts that make the shipped data. They are not part of the installed package."""
