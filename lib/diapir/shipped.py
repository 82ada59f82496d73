"""What comes with diapir: the notebooks, and the data that data/README.md credits."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from diapir.errors import require_choice

if TYPE_CHECKING:
    import pandas as pd

_PACKAGE = Path(__file__).resolve().parent
_BUNDLED = _PACKAGE / "_workbook"
_ROOT = _BUNDLED if _BUNDLED.is_dir() else _PACKAGE.parents[1]

NOTEBOOKS = _ROOT / "notebooks"
DATA = _ROOT / "data"
REFERENCE = DATA / "reference"  # each chapter's results.json, as committed in figures/
CHAPTER_FILES = "[0-9][0-9]_*.ipynb"


def find_notebooks() -> list[Path]:
    """The chapters in order: those of a folder `notebooks` that we are in or beside, else ours."""
    own = Path() if Path.cwd().name == "notebooks" else Path("notebooks")
    return sorted(own.glob(CHAPTER_FILES)) or sorted(NOTEBOOKS.glob(CHAPTER_FILES))


def published_path(name: str) -> Path:
    """The path of a published table, named without its `.csv`."""
    tables = {path.stem: path for path in sorted((DATA / "published").glob("*.csv"))}
    return tables[require_choice("published table", name, tables)]


def published(name: str) -> "pd.DataFrame":
    """A published table, in the units of its header.

    >>> len(published("thesis_table_4-05"))
    7
    """
    return _read(name).copy()


@cache
def _read(name: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.read_csv(published_path(name))
