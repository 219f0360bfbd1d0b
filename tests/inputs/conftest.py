import pytest
import soundfile


@pytest.fixture(scope="session")
def speech(example_corpus):
    """The synthetic samples of "The boy found a yellow shell.", and their rate."""
    return soundfile.read(example_corpus / "bass/bass_01.flac")
