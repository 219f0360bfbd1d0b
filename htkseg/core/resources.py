"""Where the shipped recipes and data are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries both folders inside the package; a checkout has them beside it.
_SHIPPED = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent

RECIPES = _SHIPPED / "recipes"
DATA = _SHIPPED / "data"
MODELS = DATA / "models"


def shipped_models() -> list[str]:
    """Return the names of the models that come with htkseg."""
    return sorted(path.stem for path in MODELS.glob("*.model"))
