"""Where the notebooks and their data are: inside an installed package, or in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_BUNDLED = _PACKAGE / "_workbook"
_ROOT = _BUNDLED if _BUNDLED.is_dir() else _PACKAGE.parents[1]

NOTEBOOKS = _ROOT / "notebooks"
DATA = _ROOT / "data"
