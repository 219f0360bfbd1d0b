"""The optional packages that some languages need, and how to install them."""

from importlib.util import find_spec

from htkseg.core.errors import HtksegError

_MODULES = {
    "espeak": ("espeakng_loader",),
    "japanese": ("fugashi", "unidic_lite"),
    "chinese": ("rjieba", "pypinyin", "ToJyutping"),
    "thai": ("pythainlp",),
}


def is_installed(extra: str) -> bool:
    """Return whether the packages of one of htkseg's extras can be imported."""
    return all(map(find_spec, _MODULES[extra]))


def install_command(extra: str) -> str:
    """Return the command that adds an extra to an installed htkseg."""
    return f'pip install "htkseg[{extra}]"'


def missing_extra(extra: str, purpose: str) -> str:
    """Return the sentence that tells the user to install what `purpose` needs."""
    return f"{purpose} needs the extra '{extra}', which is not installed; run: " + (
        install_command(extra)
    )


def require_extra(extra: str, purpose: str) -> None:
    """Raise an error with the install command unless the extra is installed."""
    if not is_installed(extra):
        raise HtksegError(missing_extra(extra, purpose))
