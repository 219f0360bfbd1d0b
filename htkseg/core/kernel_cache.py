"""Keeps compiled kernels on disk, each in a file named by the digest of all that it was made from.

numba's own cache looks only at the file that defines a kernel, so it goes stale when a helper in
another file changes. Here an entry never changes once written. Any number of installs, versions
and processes can therefore share a folder, and an edit recompiles only the kernels that it reaches.
"""

import logging
import multiprocessing
import os
import pickle
import sys
import time
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from platformdirs import user_cache_path

from htkseg.core.code_digest import code_digest

SUFFIX = ".kernel"
_COMPILING = (
    "htkseg is compiling its inner loops for this computer. That can take half a minute, and "
    "later runs will not need it."
)
_DAY = 24 * 3600
_KEPT_UNUSED = 60 * _DAY
_LAYOUT = 2  # of an entry
_VERSIONS = _LAYOUT, sys.version, np.__version__, numba.__version__, llvmlite.__version__

_log = logging.getLogger(__name__)


def cache_folders() -> list[Path]:
    """Return where kernels are looked for. They are saved in the first that can be written."""
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(named).expanduser() / "htkseg-kernels"]
    beside_install = Path(__file__).parent / "__pycache__" / "kernels"
    return [user_cache_path("htkseg-kernels", appauthor=False), beside_install]


class KernelCache:
    """Stands in for the cache of a numba dispatcher, which calls these methods.

    They lean on numba's internals. Whatever goes wrong in them is logged, and the kernel is
    compiled instead.
    """

    cache_path = None

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel for these argument types, or None if there is none."""
        try:
            if path := self._find(signature, context):
                return _load(path, context)
        except Exception:
            _log.debug("Could not load the kernel %s", self._function.__name__, exc_info=True)
        _announce_compiling()
        context.refresh()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store a kernel that has just been compiled, and delete those long unused."""
        try:
            from numba.core.serialize import dumps

            if compiled.library.has_dynamic_globals:  # addresses that hold in this process alone
                return
            name = self._file_name(signature, compiled.codegen)
            # zlib's checksum keeps a damaged file from being run.
            content = zlib.compress(dumps((_symbols_needed(compiled), compiled._reduce())), 1)
            for folder in cache_folders():
                with suppress(OSError):
                    _write(folder / name, content)
                    _delete_unused(folder)
                    return
        except Exception:
            _log.debug("Could not save the kernel %s", self._function.__name__, exc_info=True)

    def holds(self, dispatcher: Any, arguments: tuple[Any, ...]) -> bool:
        """Return whether a call of the kernel with these arguments would need no compiling."""
        try:
            signature = tuple(map(numba.typeof, arguments))
            return self._find(signature, dispatcher.targetctx) is not None
        except Exception:
            _log.debug("Could not look for the kernel %s", self._function.__name__, exc_info=True)
            return False

    def flush(self) -> None:
        """Do nothing, since no entry can be out of date."""

    def _find(self, signature: Any, context: Any) -> Path | None:
        name = self._file_name(signature, context.codegen())
        paths = (folder / name for folder in cache_folders())
        return next((path for path in paths if os.access(path, os.R_OK)), None)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        settings = [getattr(numba.config, name, None) for name in ("BOUNDSCHECK", "OPT")]
        processor = codegen.magic_tuple()
        digest = code_digest(self._function, signature, processor, settings, _VERSIONS)
        return f"{self._function.__name__}-{digest}{SUFFIX}"


@cache
def _announce_compiling() -> None:
    """Explain the wait, once. Where logging is not set up, this is shown on standard error."""
    if not _log.isEnabledFor(logging.WARNING) or multiprocessing.parent_process():
        return
    record = _log.makeRecord(_log.name, logging.WARNING, "", 0, _COMPILING, (), None)
    _log.handle(record)
    # The package's own handlers, which show nothing, keep Python from doing this by itself.
    if logging.lastResort and _log.hasHandlers() and not logging.root.handlers:
        logging.lastResort.handle(record)


def _load(path: Path, context: Any) -> Any:
    from llvmlite.binding import address_of_symbol
    from numba.core.compiler import CompileResult
    from numba.core.runtime import rtsys

    symbols, parts = pickle.loads(zlib.decompress(path.read_bytes()))
    rtsys.initialize(context)
    # This imports all that numba can compile, which would be a quarter of a short run.
    if not all(map(address_of_symbol, symbols)):
        context.refresh()
    compiled = CompileResult._rebuild(context, *parts)
    with suppress(OSError):
        if path.stat().st_mtime < time.time() - _DAY:
            path.touch()
    return compiled


def _symbols_needed(compiled: Any) -> list[str]:
    """Return the functions and variables outside a kernel that its machine code refers to."""
    module = compiled.library._final_module
    declared = (
        each for each in (*module.functions, *module.global_variables) if each.is_declaration
    )
    return [each.name for each in declared if not each.name.startswith("llvm.")]


def _write(path: Path, content: bytes) -> None:
    """Write under a name of its own and rename, so that no reader sees part of a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4().hex}{SUFFIX}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _delete_unused(folder: Path) -> None:
    for path in folder.glob(f"*{SUFFIX}"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - _KEPT_UNUSED:
                path.unlink()
