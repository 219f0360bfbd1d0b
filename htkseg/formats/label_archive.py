"""Label files inside a zip archive, such as the review page saves. Nothing is unpacked."""

import lzma
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from htkseg.core.errors import InputError
from htkseg.fileio.files import MEGABYTE, size_of_file
from htkseg.fileio.limits import LABELS_OF_ONE_BYTES

ARCHIVE_SUFFIX = ".zip"

# RuntimeError is for a password or an unknown compression, and ValueError for a damaged name.
_ZIP_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError),
)


def archived_files(path: Path, suffixes: Collection[str]) -> dict[PurePosixPath, bytes]:
    """Return the content of each member that has one of these suffixes and is not hidden."""
    size_of_file(path)  # refuses pipes and devices
    try:
        with zipfile.ZipFile(path) as archive:
            members = {
                name: member
                for member in archive.infolist()
                if (name := _name_of(member)).suffix.lower() in suffixes
                and not any(part.startswith((".", "__MACOSX")) for part in name.parts)
            }
            if sum(member.file_size for member in members.values()) > LABELS_OF_ONE_BYTES:
                limit = f"{LABELS_OF_ONE_BYTES // MEGABYTE} MB"
                raise InputError(path, f"holds more than {limit} of labels; unzip it")
            return {name: _content(archive, member) for name, member in members.items()}
    except _ZIP_ERRORS as error:
        raise InputError(path, f"cannot be read as a zip archive: {error}") from error


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(member.file_size)  # without a size, all is inflated before it is checked


def _name_of(member: zipfile.ZipInfo) -> PurePosixPath:
    """macOS writes names in UTF-8 without saying so, and Windows may write backslashes."""
    try:
        name = member.filename.encode("cp437").decode()
    except UnicodeError:
        name = member.filename
    return PurePosixPath(name.replace("\\", "/").lstrip("/"))
