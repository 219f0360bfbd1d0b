"""Where the shipped recipes and data are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries both folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE.parent if (_PACKAGE.parent / "recipes/default.yaml").is_file() else None
_SHIPPED = _ROOT or _PACKAGE / "_shipped"

RECIPES = _SHIPPED / "recipes"
DATA = _SHIPPED / "data"
MODELS = DATA / "models"


def shipped_models() -> list[str]:
    return sorted(path.stem for path in MODELS.glob("*.model"))
