"""Models to and from HTK's own files."""
