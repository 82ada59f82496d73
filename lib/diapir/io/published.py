"""The numbers printed in the five works, as tables. data/README.md credits each one."""

from pathlib import Path

import pandas as pd

from diapir.errors import require_choice
from diapir.paths import DATA


def published_path(name: str) -> Path:
    """The path of a published table, named without its `.csv`."""
    tables = {path.stem: path for path in sorted((DATA / "published").glob("*.csv"))}
    return tables[require_choice("published table", name, tables)]


def published(name: str) -> pd.DataFrame:
    """A published table, in the units of its header.

    >>> len(published("thesis_table_4-05"))
    7
    """
    return pd.read_csv(published_path(name))
