"""From a corpus on disk to transcripts, decoded speech and corrected labels."""
