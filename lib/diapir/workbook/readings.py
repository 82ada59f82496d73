"""Readings: other reasonable ways to fill the gaps in the five works, and their answers.

A reading is named by the notebook parameters that it changes, as in "hidden_layers=2". Those in
data/readings/list.csv that have no count of `seeds` run inside their chapter. The others take
minutes: `diapir readings` runs them, and their table is shipped with what made it.
"""

import ast
import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from diapir.errors import DiapirError, require_finite
from diapir.files import for_json, write_together
from diapir.shipped import DATA, NOTEBOOKS
from diapir.workbook.check import literal
from diapir.workbook.results import package_versions
from diapir.workbook.trials import bearing, run_trial

BASE = "base"
FOLDER = DATA / "readings"
_TABLE, _RECORD, _FORMAT_VERSION = "results.csv", "made_with.json", 1
_COLUMNS = ["chapter", "id", "reading", "ours", "low", "high", "runs"]
_CODE = "field gravity mt networks thesis squares.py units.py"
_CODE += " workbook/cascade_runs.py workbook/trials.py"

Answer = dict[str, Any]
Readings = dict[str, dict[str, Answer]]  # by claim, then by reading


def summarise(claim: str, values: ArrayLike | str) -> Answer:
    """Numbers as their median and their 5th and 95th percentile, words as the commonest."""
    runs = np.atleast_1d(values if isinstance(values, str) else np.asarray(values))
    answer: Answer = {"ours": None, "low": None, "high": None, "runs": len(runs)}
    if isinstance(runs[0], str):
        words, counts = np.unique(runs, return_counts=True)
        return answer | {"ours": str(words[counts.argmax()]), "agreeing": counts.max()}
    low, median, high = np.percentile(require_finite(claim, runs), [5, 50, 95])
    return answer | {"ours": median} | ({"low": low, "high": high} if len(runs) > 1 else {})


def list_readings(chapter: str | None = None) -> pd.DataFrame:
    """The readings of one chapter or of all, each with the claims that it bears on and why."""
    table = pd.read_csv(FOLDER / "list.csv", dtype={"seeds": "Int64"})
    return table if chapter is None else table[table["chapter"] == chapter]


def changes(reading: str) -> dict[str, Any]:
    """The parameters that a reading sets.

    >>> changes("hidden_layers=2 model_set=printed_models")
    {'hidden_layers': 2, 'model_set': 'printed_models'}
    """
    pairs = (word.split("=") for word in reading.split() if word != BASE)
    return {name: literal(value) for name, value in pairs}


def defaults(chapter: str) -> dict[str, Any]:
    """The values in the parameters cell of a chapter that comes with diapir."""
    cells = json.loads((NOTEBOOKS / f"{chapter}.ipynb").read_bytes())["cells"]
    source = next(c["source"] for c in cells if "parameters" in c["metadata"].get("tags", []))
    lines: Any = ast.parse("".join(source)).body
    return {line.targets[0].id: ast.literal_eval(line.value) for line in lines}


def quick_readings(chapter: str, parameters: dict[str, Any]) -> Readings:
    """Run the chapter's quick readings, each on top of `parameters`.

    A reading that changes nothing is the base itself. One that the method refuses has no `ours`.
    """
    found: Readings = {}
    listed = list_readings(chapter)
    quick = listed[listed["seeds"].isna()]
    claims = list(run_trial(chapter, parameters)) if len(quick) else []
    for row in quick.itertuples():
        given, answers = parameters | changes(row.reading), {}
        if given == parameters:
            continue
        with suppress(DiapirError):
            answers = _answers(row, given)
        for claim in claims:
            if claim.startswith(tuple(row.claims.split())):
                found.setdefault(claim, {})[row.reading] = answers.get(claim, {"ours": None})
    return found


def make_readings(chapter: str, folder: Path) -> Iterator[str]:
    """Run a chapter's slow readings, yielding each name as it ends, and store them in `folder`."""
    base, rows = bearing(chapter, defaults(chapter)), []
    table, record = _stored(folder)
    made = {"code": code_digest(), "versions": package_versions(), "parameters": base}
    _store(folder, table, record)  # finds an unwritable folder before the work, not after
    for row in list_readings(chapter).dropna(subset="seeds").itertuples():
        count = {"slow_seeds" if "slow_seeds" in base else "seeds": int(row.seeds)}
        for claim, answer in _answers(row, base | changes(row.reading) | count).items():
            rows.append({"chapter": chapter, "id": claim, "reading": row.reading} | answer)
        yield row.reading
    others = table[table["chapter"] != chapter].to_dict("records")
    table = pd.DataFrame([*others, *for_json(rows, digits=8)], columns=_COLUMNS)
    _store(folder, table.sort_values("chapter", kind="stable"), record | {chapter: made})


def stored_readings(chapter: str, parameters: dict[str, Any]) -> Readings:
    """The shipped answers of a chapter's slow readings, if they were made with `parameters`."""
    table, record = _stored(FOLDER)
    made, given = record.get(chapter, {}).get("parameters"), for_json(parameters, digits=10)
    found: Readings = {}
    if made and all(name in given and given[name] == value for name, value in made.items()):
        for row in table[table["chapter"] == chapter].to_dict("records"):
            answer = {name: literal(row[name]) for name in ("ours", "low", "high", "runs")}
            found.setdefault(row["id"], {})[row["reading"]] = answer | {"stored": True}
    return found


def made_with() -> dict[str, dict[str, Any]]:
    """For each chapter in the shipped table: the `code`, `versions` and `parameters` behind it."""
    return _stored(FOLDER)[1]


def code_digest() -> str:
    """Twelve digits of the SHA-256 of the code behind the slow readings, less its comments."""
    parts = [Path(__file__).parents[1] / name for name in _CODE.split()]
    files = [file for part in parts for file in sorted(part.glob("*.py")) or [part]]
    text = "".join(_bare(file) for file in files if file.stem not in ("plots", "diagrams"))
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _bare(file: Path) -> str:
    """A file's code without docstrings, comments or layout."""
    tree = ast.parse(file.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value = ast.Constant("")
    return ast.unparse(tree)


def _answers(row: Any, parameters: dict[str, Any]) -> dict[str, Answer]:
    prefixes = tuple(row.claims.split())
    values = run_trial(row.chapter, parameters, lambda claim: claim.startswith(prefixes))
    return {claim: summarise(claim, runs) for claim, runs in values.items()}


def _stored(folder: Path) -> tuple[pd.DataFrame, dict[str, Any]]:
    if not (folder / _RECORD).is_file():
        return pd.DataFrame(columns=_COLUMNS), {}
    try:
        record = json.loads((folder / _RECORD).read_bytes())
        if record["format_version"] <= _FORMAT_VERSION:
            table = pd.read_csv(folder / _TABLE, dtype=str, keep_default_na=False)
            return table[_COLUMNS], record["chapters"]
    except (OSError, ValueError, KeyError, TypeError):
        raise DiapirError(
            f"The readings in {folder} are damaged. Delete {_RECORD} and run `diapir readings`."
        ) from None
    raise DiapirError(f"The readings in {folder} were written by a newer diapir. Upgrade.")


def _store(folder: Path, table: pd.DataFrame, chapters: dict[str, Any]) -> None:
    record = {"format_version": _FORMAT_VERSION, "chapters": dict(sorted(chapters.items()))}
    contents = {
        _TABLE: table.to_csv(index=False, lineterminator="\n"),
        _RECORD: json.dumps(record, indent=1) + "\n",
    }
    write_together({folder / name: text.encode() for name, text in contents.items()})
