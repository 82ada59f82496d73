"""Every published claim beside the result here, with a verdict by fixed rules."""

from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd

from diapir.shipped import published
from diapir.workbook.destination import DRAWING, changed, spelt
from diapir.workbook.readings import BASE, Answer, Readings, list_readings, stored_readings
from diapir.workbook.results import FILE_NAME, read_results

FIRMNESS = ["readings", "readings_reproduced", "firm"]
COLUMNS = ["id", "published", "ours", "low", "high", "verdict", "note", *FIRMNESS]
READING_COLUMNS = ["id", "reading", "ours", "verdict", "low", "high", "runs", "in_view", "source"]
VERDICTS = ["reproduced", "within seed spread", "not reproduced", "not testable", "missing"]
_TOLERANCE = {"equal": 0.2, "field": 0.1}


def verdict(kind: str, claimed: str, answer: Answer | None) -> str:
    """Judge one answer to a claim of kind "higher", "lower", "equal" or "field".

    An error or a score is compared at the precision to which it is printed.

    >>> verdict("lower", "0.028", {"ours": 0.05, "low": 0.02, "high": 0.09})
    'within seed spread'
    >>> verdict("lower", "0.011", {"ours": 0.01124, "low": None, "high": None})
    'reproduced'
    """
    if answer is None:
        return "missing"
    ours = answer["ours"]
    if ours is None or (kind == "field" and answer.get("stand_in")):
        return "not testable"
    if isinstance(ours, str):
        return "reproduced" if ours == claimed else "not reproduced"
    value = float(claimed)
    if kind in _TOLERANCE:
        close = abs(ours - value) <= _TOLERANCE[kind] * abs(value) * (1 + 1e-9)
        return "reproduced" if close else "not reproduced"
    rounding = 10.0 ** int(Decimal(claimed).as_tuple().exponent) / 2

    def meets(result: float) -> bool:
        return result > value - rounding if kind == "higher" else result < value + rounding

    if meets(ours):
        return "reproduced"
    if answer["low"] is not None and (meets(answer["low"]) or meets(answer["high"])):
        return "within seed spread"
    return "not reproduced"


def judge_readings(answers: dict[str, Answer], readings: Readings) -> pd.DataFrame:
    """A row for each answered claim under each reading, the base first.

    A claim that cannot be tested has no other readings. `in_view` marks a choice that was made
    with the answer in view, and `source` says whether a row is this run's or the shipped table's.
    """
    listed, rows = list_readings(), []
    in_view = listed[listed["in_view"] == "yes"].groupby("reading")["claims"].agg(" ".join)
    for claim in published("claims").itertuples():
        if (base := answers.get(claim.id)) is None:
            continue
        others = {} if base["stand_in"] else readings.get(claim.id, {})
        for name, answer in ({BASE: base} | others | {BASE: base}).items():
            row = {"id": claim.id, "reading": name, "runs": answer.get("runs", 0)}
            row |= {column: _short(answer.get(column)) for column in ("ours", "low", "high")}
            row["verdict"] = verdict(claim.kind, claim.value, answer)
            seen = claim.id.startswith(tuple(in_view.get(name, "").split()))
            row["in_view"] = "yes" if seen else "no"
            rows.append(row | {"source": "shipped table" if answer.get("stored") else "this run"})
    return pd.DataFrame(rows, columns=READING_COLUMNS)


def judge(answers: dict[str, Answer], readings: Readings | None = None) -> pd.DataFrame:
    """A row for every claim: the scorecard's columns, then where and what the claim is."""
    card = published("claims").rename(columns={"value": "published"}).fillna({"unit": ""})
    found = [answers.get(claim_id) for claim_id in card["id"]]
    for column in ("ours", "low", "high"):
        card[column] = [_short(answer[column]) if answer else "" for answer in found]
    card["verdict"] = list(map(verdict, card["kind"], card["published"], found))
    card["note"] = [_note(answer) for answer in found]
    rows = judge_readings(answers, readings or {})
    verdicts = [list(rows["verdict"][rows["id"] == claim_id]) for claim_id in card["id"]]
    card["readings"] = list(map(len, verdicts))
    card["readings_reproduced"] = [each.count("reproduced") for each in verdicts]
    card["firm"] = list(map(_firm, verdicts))
    return card[[*COLUMNS, "where", "quantity", "unit"]]


def read_scorecard(output_dir: Path) -> pd.DataFrame:
    """Judge whatever the chapters have written under `output_dir`.

    A chapter that ran with other parameters than the shipped ones is named in its claims' notes,
    and in the table's `attrs["other_parameters"]`.
    """
    card, others = judge(*_gathered(output_dir)), {}
    for record in _records(output_dir):
        unusual = changed(record.get("chapter", ""), record.get("parameters", {}))
        if text := spelt({name: value for name, value in unusual.items() if name not in DRAWING}):
            others[record["chapter"]], own = text, card["id"].isin(record.get("claims", {}))
            card.loc[own, "note"] = (f"Run with {text}. " + card["note"]).str.strip()
    card.attrs["other_parameters"] = others
    return card


def read_readings(output_dir: Path) -> pd.DataFrame:
    """The same, with a row for each claim under each reading."""
    return judge_readings(*_gathered(output_dir))


def _records(output_dir: Path) -> list[dict[str, Any]]:
    return [read_results(path.parent) or {} for path in sorted(output_dir.glob(f"*/{FILE_NAME}"))]


def _gathered(output_dir: Path) -> tuple[dict[str, Answer], Readings]:
    answers: dict[str, Answer] = {}
    readings: Readings = {}
    for record in _records(output_dir):
        stored = stored_readings(record.get("chapter", ""), record.get("parameters", {}))
        for claim, answer in record.get("claims", {}).items():
            answers[claim] = answer
            readings[claim] = record["readings"].get(claim, {}) | stored.get(claim, {})
    return answers, readings


def _firm(verdicts: list[str]) -> str:
    """Whether every reading that gives an answer has the same verdict, if two or more do."""
    tested = [each for each in verdicts if each != "not testable"]
    return "" if len(tested) < 2 else "yes" if len(set(tested)) == 1 else "no"


def _short(value: float | str | None) -> str:
    """Four digits, and more just under 1, where a correlation's digits begin after its nines."""
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:.{6 if 0.99 < value < 1 else 4}g}"


def _note(answer: Answer | None) -> str:
    if answer is None:
        return "Its chapter has not been run."
    notes = ["Stand-in: confirms nothing about the site."] if answer["stand_in"] else []
    if answer["runs"] > 1:
        agreeing = f"{answer['agreeing']} of " if "agreeing" in answer else ""
        notes.append(f"{agreeing}{answer['runs']} seeds.")
    return " ".join([*notes, answer["note"]]).strip()
