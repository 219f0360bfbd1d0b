"""Putting classes, and other refiners' parameters, into a refiner's own."""

from collections.abc import Mapping, Sequence

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Ints
from htkseg.core.consistency import require, require_array
from htkseg.refine.protocol import Parameters

SILENCE_CLASS = "silence"
NO_CLASS = "other"


def nested(name: str, parameters: Parameters) -> Parameters:
    """Return the parameters with `name/` before each key, so that another refiner can hold them."""
    return {f"{name}/{key}": value for key, value in parameters.items()}


def part(parameters: Parameters, name: str) -> Parameters:
    """Return the parameters that `nested` put under this name."""
    start = f"{name}/"
    return {key.removeprefix(start): v for key, v in parameters.items() if key.startswith(start)}


def class_table(classes: Mapping[str, str]) -> Parameters:
    """Return the phones' classes as arrays that a model can store.

    `class_names` lists the classes, among them silence and one for all other phones.
    """
    # Sorted, since the phones may come from a set, whose order differs from run to run.
    whole = dict(sorted({**classes, SILENCE: SILENCE_CLASS}.items()))
    names = sorted({NO_CLASS, *whole.values()})
    return {
        "class_names": np.array(names),
        "classified_phones": np.array(list(whole)),
        "phone_classes": np.array([names.index(name) for name in whole.values()]),
    }


def validate_class_table(parameters: Parameters) -> int:
    """Raise ValueError unless it holds a class table. Returns the number of classes."""
    names = require_array(parameters.get("class_names"), "classes", (None,), "text")
    phones = require_array(parameters.get("classified_phones"), "classes", (None,), "text")
    numbers = parameters.get("phone_classes")
    require_array(numbers, "classes", phones.shape, "int", (0, len(names) - 1))
    require(NO_CLASS in names.tolist(), "classes")
    return len(names)


def class_numbers(parameters: Parameters, labels: Sequence[str]) -> Ints:
    """Return each label's place in the `class_names` of a class table."""
    phones, numbers = parameters["classified_phones"].tolist(), parameters["phone_classes"].tolist()
    known, other = (
        dict(zip(phones, numbers, strict=True)),
        parameters["class_names"].tolist().index(NO_CLASS),
    )
    return np.array([known.get(label, other) for label in labels], int)
