"""VCTK, where `txt/p225/p225_001.txt` transcribes `wav48/p225/p225_001.wav`."""

import re
from pathlib import Path

from htkseg.corpus.folder import Folder
from htkseg.corpus.layouts.listing import Entry, Listing
from htkseg.corpus.transcript_file import CorpusReader
from htkseg.fileio.tree import list_folder, walk_folders

_MICROPHONE = re.compile(r"_mic\d$")


def find_listing(folder: Folder, reader: CorpusReader) -> Listing | None:
    subfolders = [] if folder.recordings else list_folder(folder.path)[1]
    if "txt" not in subfolders:
        return None
    entries = []
    for audio in (folder.path / name for name in subfolders if name.startswith(("wav", "flac"))):
        for path, names in walk_folders(audio):
            speaker = path.relative_to(audio)
            for recording in Folder(path, names).recordings:
                source = (
                    folder.path / "txt" / speaker / f"{_MICROPHONE.sub('', recording.stem)}.txt"
                )
                if source.is_file():
                    file = Path(audio.name, speaker, recording.name).as_posix()
                    entries.append(Entry(file, source, speaker=speaker.name or None))
    return Listing(folder.path, entries, {entry.source for entry in entries}) if entries else None
