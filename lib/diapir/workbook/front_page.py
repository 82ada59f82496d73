"""The top of the figures folder: scorecard.csv, readings.csv, and README.md to show them."""

import fnmatch
from pathlib import Path

import pandas as pd

from diapir.files import write_together
from diapir.workbook.items import Item
from diapir.workbook.readings import code_digest, list_readings, made_with
from diapir.workbook.results import read_results
from diapir.workbook.scorecard import COLUMNS, VERDICTS, read_readings

# For each prefix of a claim's id: the work, its chapter, and the figures that sum it up.
_WORKS = {
    "humble": ("Thesis: Humble", "04_humble", ("4-01_*", "4-18_*", "depths.*", "4-08_*")),
    "hormoz": ("Thesis: Hormoz", "05_hormoz", ("4-25_*", "4-34_*")),
    "forced": ("Forced network", "09_forced_network", ("rounds_outcrop.*",)),
    "svc": ("Feature selection", "10_feature_selection", ("classifier.*",)),
    "grnn": ("GRNN", "11_grnn", ("mors_map.*", "mors_windows.*", "improved.*")),
    "mt": ("Magnetotellurics", "12_magnetotellurics", ("example.*",)),
}
_RULES = """\
*Ours* is the median over seeds, with the 5th to 95th percentile after it. A claim is
**reproduced** if that median is at least as good as the published value at its printed precision
(or, for a plain number, within 20 % of it), and **within seed spread** if one of the percentiles
is. A result on field data is reproduced within 10 %, and **not testable** while a stand-in takes
the place of those data. Humble and Mors are judged on gravity derived from national geoid models,
which rests on measurements but is not the authors' own data.

The works leave settings out, and our copies of all five lack their figures, where some were given.
A **reading** is one reasonable way to fill such a gap. The verdict is that of the base reading, and
is **firm** if every reading that we ran has the same. One that is not firm says more about our
choices than about the authors' work, whichever way it falls. Even a firm *not reproduced* means
only that we did not find how the number was reached. [readings.csv](readings.csv) has every
reading's result, and marks those that were chosen with the answer in view."""

_LAST_LINE = """\
[thesis.csv](thesis.csv) leads from each number in the thesis to its file. Notebook 13 writes both.
"""


def claims_of(card: pd.DataFrame, prefix: str) -> pd.DataFrame:
    """One work's rows of the scorecard, arranged for reading."""
    rows = card[card["id"].str.startswith(f"{prefix}.")]
    unit = (
        " (" + rows["unit"].str.replace("m2", "m²").str.replace("3)2", "3)²") + ")"
    ).str.replace("cm3", "cm³")
    share = rows["readings_reproduced"].astype(str) + " of " + rows["readings"].astype(str)
    return pd.DataFrame(
        {
            "claim": rows["where"] + ": " + rows["quantity"] + unit.replace(" ()", ""),
            "published": rows["published"],
            "ours": rows["ours"],
            "5 to 95 %": (rows["low"] + " to " + rows["high"]).replace(" to ", ""),
            "verdict": rows["verdict"],
            "firm": rows["firm"],
            "readings that reproduce it": share.where(rows["firm"] != "", ""),
            "note": rows["note"],
        }
    ).set_index(rows["id"])


def count_verdicts(card: pd.DataFrame) -> pd.DataFrame:
    """How many claims of each work have each verdict."""
    counts = {
        work[0]: claims_of(card, key)["verdict"].value_counts() for key, work in _WORKS.items()
    }
    return (
        pd.DataFrame(counts).T.reindex(columns=VERDICTS).fillna(0).astype(int).rename_axis("work")
    )


def count_firm(card: pd.DataFrame) -> pd.DataFrame:
    """How many of the verdicts in `count_verdicts` are firm."""
    return count_verdicts(card[card["firm"] == "yes"])


def headline(card: pd.DataFrame) -> str:
    """The scorecard in a few sentences, which name any chapter that ran with other parameters."""
    others = [f"{name} ({text})" for name, text in card.attrs.get("other_parameters", {}).items()]
    warning = f" Run with other parameters than the shipped ones: {'; '.join(others)}."
    return _counts(card) + warning * bool(others)


def _counts(card: pd.DataFrame) -> str:
    counts, firm = count_verdicts(card).sum(), count_firm(card).sum()
    parts = [f"{count} {verdict}" for verdict, count in counts.items() if count]
    sentence = f"Of {len(card)} published claims: {', '.join(parts)}."
    if (card["firm"] == "").all():
        return sentence
    named = firm[(firm > 0) | firm.index.isin(["reproduced", "not reproduced"])]
    parts = [f"{count} {verdict}" for verdict, count in named.items()]
    moving = f"{(card['firm'] == 'no').sum()} depend on the reading"
    return f"{sentence} Firm under every reading: {', '.join(parts)}; {moving}."


def _sources(card: pd.DataFrame, rows: pd.DataFrame) -> str:
    """Which of the slow readings the page includes, and what made them."""
    notes, slow = [], set(list_readings().dropna(subset="seeds")["chapter"])
    shipped = rows["id"][rows["source"] == "shipped table"]
    used = {chapter for key, (_, chapter, _) in _WORKS.items() if shipped.str.match(key).any()}
    if used:
        codes = sorted({made_with()[chapter]["code"] for chapter in used})
        since = "the code of this run" if codes == [code_digest()] else "which has changed since"
        notes.append(
            f"The other readings of {', '.join(sorted(used))} are slow, and come from the table "
            f"that `make readings` wrote with the same parameters and code {', '.join(codes)}, "
            f"{since}. Many have fewer seeds."
        )
    answered = card["id"][card["verdict"] != "missing"]
    ran = {chapter for key, (_, chapter, _) in _WORKS.items() if answered.str.match(key).any()}
    if left_out := sorted(ran & slow - used):
        notes.append(
            f"The slow readings of {', '.join(left_out)} are left out, since they were made with "
            "other parameters than this run's."
        )
    return " ".join(notes)


def markdown_table(table: pd.DataFrame) -> str:
    """A table of text, index included, in Markdown."""
    table = table.reset_index().astype(str)
    rows = [table.columns, ["---"] * table.shape[1], *table.to_numpy()]
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in rows)


def write_front_page(card: pd.DataFrame, output_dir: Path) -> None:
    """Write the scorecard as CSV, and as a page with each chapter's main figures."""
    rows, counts, firm = read_readings(output_dir), count_verdicts(card), count_firm(card)
    summary = counts.astype(str) + (" (" + firm.astype(str) + " firm)").where(firm > 0, "")
    page = ["# Scorecard", f"**{headline(card)}**", _RULES, markdown_table(summary)]
    page += [*_pictures(output_dir, "13_scorecard", ("readings.*",)), _sources(card, rows)]
    for prefix, (title, chapter, patterns) in _WORKS.items():
        page += [f"## {title}", markdown_table(claims_of(card, prefix))]
        page += _pictures(output_dir, chapter, patterns)
    page += [
        "## What a profile can tell",
        *_pictures(output_dir, "06_limits", ("same_*", "spoilt*")),
    ]
    folders = sorted(path.parent.name for path in output_dir.glob("*/results.json"))
    links = [f"- [{name}]({name}/)" for name in folders if name != "13_scorecard"]
    page += ["## All figures and tables", "\n".join(links), _LAST_LINE]
    tables = {"scorecard.csv": card[COLUMNS], "readings.csv": rows}
    contents = {name: t.to_csv(index=False, lineterminator="\n") for name, t in tables.items()}
    contents["README.md"] = "\n\n".join(filter(None, page))
    write_together({output_dir / name: text.encode() for name, text in contents.items()})


def _pictures(output_dir: Path, chapter: str, patterns: tuple[str, ...]) -> list[str]:
    """The last run's figures of these names, each with its caption."""
    record, pictures = read_results(output_dir / chapter) or {}, []
    items = {item["file"]: item for item in record.get("items", [])}
    files = sorted(record.get("files", []))
    for file in (name for p in patterns for name in fnmatch.filter(files, f"fig_{p}")[:1]):
        name, link = Path(file).stem[4:], f"({chapter}/{file})"
        item = Item.make("figure", chapter, name, items.get(file, {}).get("caption", ""))
        picture = f"[{name}]{link}" if file.endswith(".pdf") else f"![{item.caption or name}]{link}"
        pictures += [picture, f"**{item.label}.** {item.caption}".strip()]
    return pictures
