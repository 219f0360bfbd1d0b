"""From a transcript's text to the pronunciations that it allows."""
