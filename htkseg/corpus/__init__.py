"""Finding recordings, their transcripts and their speakers."""

from htkseg.corpus.discovery import Corpus, find_corpus

__all__ = ["Corpus", "find_corpus"]
