"""Cut speech into words and phones."""
