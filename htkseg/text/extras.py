"""The optional packages that some languages need, and how to install them."""

from importlib.util import find_spec

from htkseg.core.errors import HtksegError

# For each extra of pyproject.toml, its packages and the module that each installs.
PACKAGES = {
    "espeak": {"espeakng-loader": "espeakng_loader"},
    "japanese": {"fugashi": "fugashi", "unidic-lite": "unidic_lite"},
    "chinese": {"pypinyin": "pypinyin", "rjieba": "rjieba", "ToJyutping": "ToJyutping"},
    "thai": {"pythainlp": "pythainlp"},
}


def is_installed(extra: str) -> bool:
    """Return whether the packages of one of htkseg's extras can be imported."""
    return all(map(find_spec, PACKAGES[extra].values()))


def install_command(extra: str) -> str:
    """Return the command that adds an extra, however htkseg itself was installed."""
    return f"pip install {' '.join(PACKAGES[extra])}"


def missing_extra(extra: str, purpose: str) -> str:
    """Return the sentence that tells the user to install what `purpose` needs."""
    return (
        f"{purpose} needs the extra htkseg[{extra}], which is not installed. "
        f"Run: {install_command(extra)}   (or, in htkseg's checkout: pip install '.[{extra}]')"
    )


def require_extra(extra: str, purpose: str) -> None:
    """Raise an error with the install command unless the extra is installed."""
    if not is_installed(extra):
        raise HtksegError(missing_extra(extra, purpose))
