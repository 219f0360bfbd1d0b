"""The model file: a zip archive of one JSON description and plain arrays. No pickle."""

import json
import re
import tempfile
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from htkseg.alignment.refinement import FittedRefiner
from htkseg.core.consistency import require, require_array
from htkseg.core.errors import InputError, OutputError
from htkseg.core.resources import MODELS, shipped_models
from htkseg.features.speakers import Norm
from htkseg.fileio.atomic import open_atomically, writing_to
from htkseg.fileio.files import MEGABYTE
from htkseg.formats.array_archive import (
    DAMAGE,
    Archive,
    archive_bytes,
    open_archive,
    packed,
    unpacked,
)
from htkseg.hmm.filler_training import FillerStates
from htkseg.hmm.neural_model import FEATURES, NeuralModel
from htkseg.models.stored_hmms import CONTEXT_TABLE, StoredHmms, read_hmms, store_hmms
from htkseg.models.trained import TrainedModel, stored_pauses
from htkseg.recipe.loading import describe_mistake
from htkseg.recipe.schema import Recipe
from htkseg.text.lexicon import Layered, Lexicon, shipped_lexicon

FORMAT_VERSION = 2  # the newest

_DESCRIPTION = "htkseg-model.json"

# In bytes, unpacked.
_LARGEST = 2 << 30
_LARGEST_DESCRIPTION = 100 * MEGABYTE
_LARGEST_LEXICONS = 500 * MEGABYTE
_ALWAYS_PLAUSIBLE, _MAX_PACKING = 250 * MEGABYTE, 100
_DEEPEST = 40  # above a recipe file's limit, since a stored recipe has its defaults spelt out
_MAX_LAYERS = 1000
# What a terminal would obey, or could not show.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")

_Arrays = dict[str, NDArray[Any]]
_Keys = TypeVar("_Keys", bound=BaseModel)


class _Description(BaseModel):
    model_config = ConfigDict(defer_build=True)

    engine: str = Field(pattern=r"^\w+$")
    notes: list[Any]  # pydantic refuses text with the undecoded bytes of a file's name
    recipe: dict[str, Any]
    lexicons: list[str] | None = Field(default=None, max_length=_MAX_LAYERS)
    members: list[str]
    # Since version 2.
    network: bool = False
    licence: str = ""
    training_data: list[str] = Field(default_factory=list)


def check_destination(path: Path, overwrite: bool) -> None:
    """Raise unless a model may be written here. An earlier model may be replaced."""
    with writing_to(path):
        if path.is_dir():
            raise OutputError(f"{path}: is a folder, but a model is one file")
        if path.exists() and not overwrite and not _is_replaceable(path):
            raise OutputError(
                f"{path}: exists and is not an htkseg model; use --overwrite to replace it"
            )
        # Better to learn now than after training that the folder takes no files.
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        tempfile.TemporaryFile(dir=folder).close()


def write_model(trained: TrainedModel, path: Path) -> None:
    data = model_bytes(trained)
    with open_atomically(path) as output:
        output.write(data)


def format_version(trained: TrainedModel) -> int:
    """Return the oldest version of the file that can hold this model."""
    is_described = trained.licence or trained.training_data
    return 2 if trained.network or is_described or trained.recipe.needs_version_2() else 1


def model_bytes(trained: TrainedModel) -> bytes:
    """Return the contents of the model's file."""
    description: dict[str, Any] = {
        "format_version": format_version(trained),
        "engine": trained.engine,
        "notes": trained.notes,
        "recipe": trained.full_recipe.model_dump(mode="json"),
    }
    if description["format_version"] > 1:
        description |= {
            "network": trained.network is not None,
            "language": trained.recipe.language,
            "licence": trained.licence,
            "training_data": trained.training_data,
        }
    if network := trained.network:
        members = packed("", network.arrays())
    else:
        keys, members = store_hmms(trained.hmms, trained.fillers)
        description |= keys
    for number, (_, parameters) in enumerate(trained.refiners):
        members |= packed(f"refiners/{number}/", parameters)
    if trained.average_norm is not None:
        members |= packed("average_norm/", trained.average_norm._asdict())
    if trained.lexicon is not None:
        description["lexicons"] = names = []
        for number, layer in enumerate(trained.lexicon.layers):
            names.append(layer.shipped_as or f"lexicons/{number}.txt")
            if not layer.shipped_as:
                members[names[-1]] = layer.to_text().encode()
    description["members"] = list(members)  # a zip's own list of names has no checksum
    return archive_bytes({_DESCRIPTION: json.dumps(description).encode(), **members})


def find_model(name: str | PathLike[str]) -> TrainedModel:
    """Read a model file or, given a name such as "english" that no file has, a shipped model."""
    is_shipped = str(name) in shipped_models() and not Path(name).is_file()
    if not is_shipped and re.fullmatch("[A-Za-z_-]{1,30}", str(name)) and not Path(name).exists():
        shipped = " and ".join(shipped_models())
        advice = f"the shipped ones are {shipped}, and a language goes to --language"
        raise InputError(name, f"no such model; {advice}")
    return read_model(MODELS / f"{name}.model" if is_shipped else Path(name))


def read_model(path: Path) -> TrainedModel:
    try:
        if not path.is_file():
            raise InputError(path, "is a folder, not a model" if path.is_dir() else "no such model")
        path.open("rb").close()
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None
    if not _is_model(path):
        raise InputError(path, "is not an htkseg model, or is incomplete")
    try:
        with open_archive(path) as archive:
            return _read(archive, path)
    except DAMAGE as error:
        cause = _printable(str(error)[:200])
        raise InputError(path, f"the model is damaged ({cause})") from None


def _is_replaceable(path: Path) -> bool:
    try:
        return path.is_file() and _is_model(path)
    except InputError:
        return False


def _is_model(path: Path) -> bool:
    try:
        with open_archive(path) as archive:
            return _DESCRIPTION in archive.sizes
    except DAMAGE:
        return False


def _read(archive: Archive, path: Path) -> TrainedModel:
    _require_plausible_size(archive, path)
    data = _description(archive, path)
    described = _validated(_Description, data)
    if missing := set(described.members).difference(archive.sizes):
        raise ValueError(f"it lacks {min(missing)}")
    try:
        recipe = Recipe.model_validate(described.recipe)
    except ValidationError as error:
        cause = _printable(describe_mistake(error)[1])
        raise InputError(path, f"its recipe is not valid: {cause}") from None
    network, fillers = None, FillerStates()
    if described.network:
        require(recipe.features == FEATURES, "features")
        network = NeuralModel.from_archive(archive)
        hmms = network.hmms_for({unit: unit for unit in network.units})
    else:
        hmms, fillers = read_hmms(_validated(StoredHmms, data), archive, recipe.features.size)
    refiners = tuple(
        FittedRefiner(refiner, unpacked(archive, f"refiners/{number}/"))
        for number, refiner in enumerate(recipe.refine)
    )
    for refiner, parameters in refiners:
        refiner.validate_parameters(parameters)
    lexicon = None if described.lexicons is None else _lexicon(described.lexicons, archive, path)
    notes = tuple(_printable(str(note)) for note in described.notes)
    norm = _norm(unpacked(archive, "average_norm/"), recipe.features.size)
    pauses = stored_pauses(recipe)
    return TrainedModel(
        recipe,
        described.engine,
        hmms,
        refiners,
        lexicon,
        notes,
        norm,
        fillers,
        pauses,
        network,
        _printable(described.licence),
        tuple(map(_printable, described.training_data)),
    )


def _require_plausible_size(archive: Archive, path: Path) -> None:
    sizes = archive.sizes
    total = sum(sizes.values())
    if total > _LARGEST:
        raise InputError(path, f"unpacks to more than {_LARGEST >> 30} GB")
    # Only the table of contexts is both large and repetitive. Its size is checked apart.
    others = total - sizes.get(CONTEXT_TABLE, 0)
    if others > max(_ALWAYS_PLAUSIBLE, _MAX_PACKING * path.stat().st_size):
        raise InputError(path, f"unpacks to more than {_MAX_PACKING} times its size")
    if sizes[_DESCRIPTION] > _LARGEST_DESCRIPTION:
        raise InputError(path, f"has a description of over {_LARGEST_DESCRIPTION // MEGABYTE} MB")


def _description(archive: Archive, path: Path) -> dict[str, Any]:
    try:
        data = json.loads(archive.read(_DESCRIPTION))
        require(isinstance(data, dict) and type(data.get("format_version")) is int, "description")
        too_deep = _is_deeper([data.get("recipe"), data.get("notes")], _DEEPEST)
    except RecursionError:
        too_deep = True
    if too_deep:
        raise InputError(path, f"has a description nested more than {_DEEPEST} deep")
    if not 1 <= (version := data["format_version"]) <= FORMAT_VERSION:
        raise InputError(path, f"has format version {version}; upgrade htkseg to read it")
    return data


def _validated(kind: type[_Keys], data: dict[str, Any]) -> _Keys:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        raise ValueError(f"inconsistent {error.errors()[0]['loc'][0]}") from None


def _is_deeper(value: Any, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return levels < 0 or any(_is_deeper(item, levels - 1) for item in items)


def _norm(arrays: _Arrays, size: int) -> Norm | None:
    if not arrays:
        return None
    return Norm(
        require_array(arrays.get("mean"), "speaker norms", (size,), within=(-1e9, 1e9)),
        require_array(arrays.get("scale"), "speaker norms", (size,), within=(1e-9, 1e9)),
    )


def _lexicon(names: Sequence[str], archive: Archive, path: Path) -> Lexicon:
    """A name is that of a shipped lexicon or of a member, and never a path."""
    own = [name for name in names if not shipped_lexicon(name)]
    require(all(name in archive.sizes for name in own), "lexicons")
    if sum(archive.sizes[name] for name in own) > _LARGEST_LEXICONS:
        raise InputError(path, f"has lexicons of over {_LARGEST_LEXICONS // MEGABYTE} MB")
    require(len(own) == len(set(own)), "lexicons")
    return Layered(
        shipped_lexicon(name) or Lexicon.from_text(archive.read(name).decode(), path)
        for name in names
    )


def _printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)
