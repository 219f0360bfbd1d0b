"""The base of everything that a recipe can set."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from pydantic import (
    BaseModel,
    ConfigDict,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)
from pydantic_core import PydanticCustomError


class Settings(BaseModel):
    """A group of recipe keys.

    It is frozen, hashable where its fields are, and refuses unknown keys.
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    # Keys that version 1 of the model file lacks. They are stored only where they are set, so a
    # model that needs none of them can still be read by the first release.
    later_keys: ClassVar[tuple[str, ...]] = ()

    @model_serializer(mode="wrap")
    def _without_unused_later_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        unused = [key for key in self.later_keys if self._is_default(key)]
        return {key: value for key, value in dump(self).items() if key not in unused}

    def _is_default(self, key: str) -> bool:
        return getattr(self, key) == type(self).model_fields[key].get_default(
            call_default_factory=True
        )

    def needs_version_2(self) -> bool:
        """Return whether it, or anything in it, sets one of the `later_keys`."""
        values = [each for _, own in self for each in (own if isinstance(own, tuple) else [own])]
        return not all(map(self._is_default, self.later_keys)) or any(
            value.needs_version_2() for value in values if isinstance(value, Settings)
        )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        complete = dict(given)
        for key, value in given.items():
            if key not in cls.model_fields:
                raise unknown("key", key, cls.model_fields)
            default = cls.model_fields[key].default
            # Setting one key of a nested group leaves its others as this class has them.
            if isinstance(value, dict) and isinstance(default, Settings):
                group = {} if isinstance(default, Method) else default.model_dump()
                complete[key] = group | value
        return complete


class Method(Settings):
    """An entry of a recipe's list, written `name`, `name: value` or `name: {key: value}`.

    A lone value sets the field that `shorthand` names.
    """

    name: ClassVar[str]
    shorthand: ClassVar[str | None] = None
    later: ClassVar[bool] = False  # whether version 1 of the model file lacks it

    def needs_version_2(self) -> bool:
        return self.later or super().needs_version_2()

    def as_written(self) -> dict[str, Any]:
        return {self.name: self.model_dump(mode="json")}


def parse_method(written: Any, methods: Mapping[str, type[Method]], kind: str) -> Method:
    """Return the one of `methods` that an entry of a recipe's list names, with its settings.

    `kind` is the word for it in errors, such as "refiner".
    """
    if isinstance(written, Method):
        return written
    if isinstance(written, str):
        written = {written: None}
    if not isinstance(written, dict) or len(written) != 1:
        raise ValueError(f"write each {kind} as 'name' or 'name: settings', its settings indented")
    ((name, value),) = written.items()
    if name not in methods:
        raise unknown(kind, name, methods)
    method = methods[name]
    if value is not None and not isinstance(value, dict):
        if method.shorthand is None:
            raise ValueError(f"'{name}' takes its settings as key: value")
        value = {method.shorthand: value}
    return method.model_validate(value or {})


def unknown(kind: str, name: object, valid: Iterable[str]) -> PydanticCustomError:
    """Make the error for a misspelt name. The recipe reader finds its line by the `key`."""
    nearest = difflib.get_close_matches(str(name)[:100], list(valid), n=1, cutoff=0)
    advice = f"the nearest valid one is '{nearest[0]}'" if nearest else "there are none here"
    context = {"kind": kind, "advice": advice, "key": _encodable(str(name))}
    return PydanticCustomError("unknown_name", "unknown {kind} '{key}'; {advice}", context)


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()
