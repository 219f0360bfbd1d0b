"""Finding recordings, their transcripts and their speakers."""
