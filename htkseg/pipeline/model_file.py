"""The model file: a zip archive of one JSON description and plain arrays. No pickle."""

import io
import json
import tempfile
import zipfile
import zlib
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from htkseg.core.errors import InputError, OutputError
from htkseg.core.hmm import Codebook, Contexts, Hmm, HmmSet, Mixtures, Stream
from htkseg.engines.filler_training import validate_fillers
from htkseg.features.speakers import Norm
from htkseg.formats.atomic import open_atomically, writing_to
from htkseg.pipeline.recipe import Recipe
from htkseg.pipeline.recipe_file import describe_mistake
from htkseg.pipeline.refinement import Taught
from htkseg.pipeline.trained import Trained
from htkseg.text.lexicon import Layered, Lexicon, shipped_lexicon

FORMAT_VERSION = 1

_DESCRIPTION = "htkseg-model.json"
_STREAMS: dict[str, type[Stream]] = {"mixtures": Mixtures, "codebook": Codebook}
_LARGEST = 2 << 30  # bytes, unpacked
# What zipfile, json and numpy raise, by where the damage lies.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)

_Arrays = dict[str, NDArray[Any]]


def check_destination(path: Path, overwrite: bool) -> None:
    """Raise unless a model may be written here. An earlier model may be replaced."""
    with writing_to(path):
        if path.is_dir():
            raise OutputError(f"{path}: is a folder, but a model is one file")
        if path.exists() and not overwrite and not _is_model(path):
            raise OutputError(
                f"{path}: exists and is not an htkseg model; use --overwrite to replace it"
            )
        # Better to learn now than after training that the folder takes no files.
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        tempfile.TemporaryFile(dir=folder).close()


def write_model(trained: Trained, path: Path) -> None:
    data = model_bytes(trained)
    with open_atomically(path) as output:
        output.write(data)


def model_bytes(trained: Trained) -> bytes:
    hmms = trained.hmms
    kinds = {kind: name for name, kind in _STREAMS.items()}
    description: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "engine": trained.engine,
        "notes": trained.notes,
        "recipe": trained.recipe.model_dump(mode="json"),
        "phones": hmms.phones,
        "transitions": [matrix.tolist() for matrix in hmms.transitions],
        "variance_floor": hmms.variance_floor.tolist(),
        "streams": [kinds[type(stream)] for stream in hmms.streams],
    }
    members: dict[str, bytes] = {}
    for folder, streams in (("streams", hmms.streams), ("fillers", trained.fillers)):
        for number, stream in enumerate(streams):
            arrays = {field.name: getattr(stream, field.name) for field in fields(stream)}
            members |= _packed(f"{folder}/{number}/", arrays)
    if hmms.order is not None:
        description["stream_order"] = hmms.order.tolist()
    if contexts := hmms.contexts:
        description["contexts"] = {"hmms": contexts.hmms, "across_words": contexts.across_words}
        members |= _packed("contexts/", {"table": contexts.table})
    for number, (_, knowledge) in enumerate(trained.refiners):
        members |= _packed(f"refiners/{number}/", knowledge)
    if trained.average_norm is not None:
        members |= _packed("average_norm/", trained.average_norm._asdict())
    if trained.lexicon is not None:
        description["lexicons"] = names = []
        for number, layer in enumerate(trained.lexicon.layers):
            names.append(layer.shipped_as or f"lexicons/{number}.txt")
            if not layer.shipped_as:
                members[names[-1]] = layer.to_text().encode()
    description["members"] = list(members)  # a zip's own list of names has no checksum
    members = {_DESCRIPTION: json.dumps(description).encode(), **members}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            # A bare ZipInfo has a fixed date, so the same model is the same bytes.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def read_model(path: Path) -> Trained:
    try:
        if not path.is_file():
            raise InputError(path, "is a folder, not a model" if path.is_dir() else "no such model")
        path.open("rb").close()
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None
    if not _is_model(path):
        raise InputError(path, "is not an htkseg model, or is incomplete")
    try:
        with zipfile.ZipFile(path) as archive:
            return _read(archive, path)
    except ValidationError as error:
        raise InputError(path, f"its recipe is not valid: {describe_mistake(error)[1]}") from None
    except _DAMAGE as error:
        raise InputError(path, f"the model is damaged ({error})") from None


def _is_model(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return _DESCRIPTION in archive.namelist()
    except _DAMAGE:
        return False


def _read(archive: zipfile.ZipFile, path: Path) -> Trained:
    if sum(member.file_size for member in archive.infolist()) > _LARGEST:
        raise InputError(path, f"unpacks to more than {_LARGEST >> 30} GB")
    description = json.loads(archive.read(_DESCRIPTION))
    if (version := description["format_version"]) != FORMAT_VERSION:
        raise InputError(path, f"has format version {version}; upgrade htkseg to read it")
    if missing := set(description["members"]).difference(archive.namelist()):
        raise ValueError(f"it lacks {min(missing)}")
    recipe = Recipe.model_validate(description["recipe"])
    hmms = HmmSet(
        {name: Hmm(tuple(states), row) for name, (states, row) in description["phones"].items()},
        tuple(np.array(matrix, float) for matrix in description["transitions"]),
        tuple(
            _STREAMS[kind](**_unpacked(archive, f"streams/{number}/"))
            for number, kind in enumerate(description["streams"])
        ),
        np.array(description["variance_floor"], float),
        _contexts(description.get("contexts"), archive),
        np.array(description["stream_order"], int) if "stream_order" in description else None,
    )
    hmms.validate(recipe.features.size)
    refiners = tuple(
        Taught(refiner, _unpacked(archive, f"refiners/{number}/"))
        for number, refiner in enumerate(recipe.refine)
    )
    lexicon = None
    if "lexicons" in description:
        lexicon = Layered(
            shipped_lexicon(name) or Lexicon.from_text(archive.read(name).decode(), path)
            for name in description["lexicons"]
        )
    notes = tuple(map(str, description["notes"]))
    arrays = _unpacked(archive, "average_norm/")
    if any(array.shape != (recipe.features.size,) for array in arrays.values()):
        raise ValueError("inconsistent speaker norms")
    norm = Norm(**arrays) if arrays else None
    fillers = tuple(
        type(stream)(**states)
        for number, stream in enumerate(hmms.streams)
        if (states := _unpacked(archive, f"fillers/{number}/"))
    )
    validate_fillers(fillers, hmms)
    engine = str(description["engine"])
    return Trained(recipe, engine, hmms, refiners, lexicon, notes, norm, fillers)


def _contexts(described: dict[str, Any] | None, archive: zipfile.ZipFile) -> Contexts | None:
    if described is None:
        return None
    hmms = tuple(Hmm(tuple(states), row) for states, row in described["hmms"])
    table = _unpacked(archive, "contexts/")["table"].astype(np.int32)
    return Contexts(table, hmms, bool(described["across_words"]))


def _packed(folder: str, arrays: _Arrays) -> dict[str, bytes]:
    members = {}
    for name, array in arrays.items():
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        members[f"{folder}{name}.npy"] = buffer.getvalue()
    return members


def _unpacked(archive: zipfile.ZipFile, folder: str) -> dict[str, Any]:
    return {
        name.removeprefix(folder).removesuffix(".npy"): np.load(
            io.BytesIO(archive.read(name)), allow_pickle=False
        )
        for name in archive.namelist()
        if name.startswith(folder)
    }
