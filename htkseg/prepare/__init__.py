"""From a path to a corpus's transcripts, audio shards and corrected labels."""
