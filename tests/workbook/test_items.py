"""Finding a figure by its number or name, and tables for people."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diapir import DiapirError
from diapir.shipped import CHAPTER_FILES, NOTEBOOKS
from diapir.workbook.items import catalogue, find
from diapir.workbook.tables import export, for_people

ITEMS = catalogue(sorted(NOTEBOOKS.glob(CHAPTER_FILES)))


@pytest.mark.parametrize(
    "asked",
    [
        "4-8",
        "4-08",
        "4.8",
        "Figure 4-8",
        "fig_4-08_depth_regression.png",
        "humble/depth_regression",
    ],
)
def test_a_figure_is_found_however_it_is_spelt(asked):
    assert find("figure", asked, ITEMS).name == "4-08_depth_regression"


def test_every_item_is_found_by_the_key_that_is_listed():
    assert [item for item in ITEMS if find(item.kind, item.key, ITEMS) != item] == []
    assert find("figure", "3-14", ITEMS).name == "cascade"
    assert find("figure", "4-1", ITEMS) != find("figure", "4-10", ITEMS)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ("preparation", "Several.*03/preparation or 04/preparation"),
        ("humble_sektion", "nearest are 14/humble_section"),
        ("4-35", "nearest are .*4-3"),
    ],
)
def test_an_unclear_request_gets_the_nearest_matches(asked, message):
    with pytest.raises(DiapirError, match=message):
        find("figure", asked, ITEMS)


def test_a_table_gets_headings_with_units_and_digits_that_suit_each_column():
    columns = {"our_depth_km": [1.59213, 12.0], "r": [0.999963, 0.5], "mse": [6.152e-6, np.nan]}
    table = pd.DataFrame(columns | {"far": [True, False]}, pd.Index([1, 2], name="model"))
    assert for_people(table).to_dict("list") == {
        "Model": ["1", "2"],
        "Our depth (km)": ["1.59", "12.00"],
        "r": ["0.99996", "0.50000"],
        "Mse": ["6.15e−06", ""],
        "Far": ["yes", "no"],
    }


@given(st.lists(st.floats(-1e12, 1e12).filter(lambda x: not 0 < abs(x) < 1e-30), min_size=1))
def test_no_number_is_rounded_by_more_than_half_a_per_cent(values):
    shown = for_people(pd.DataFrame({"x": values}))["x"].str.replace("−", "-").astype(float)
    assert list(shown) == pytest.approx(values, rel=0.00501, abs=0)


AWKWARD = ["[50 % & more]", "*a_b #1 $5", r"\input{x} ~^", "a < b | c", "Březno, 5 Ω·m", "007"]


def test_text_stays_text_in_markdown_and_csv():
    table = pd.DataFrame({"note": [*AWKWARD, "=1+1"]})
    lines = export(table, "markdown", "Table 4-7", "A *caption*.").splitlines()
    assert lines[0] == r"**Table 4-7.** A \*caption\*."
    assert r"| a \< b \| c |" in lines and "| 007 |" in lines
    assert export(table, "csv", "", "").splitlines()[-2:] == ["007", "'=1+1"]


@pytest.mark.skipif(not all(map(shutil.which, ["pdflatex", "pdftotext"])), reason="no LaTeX")
def test_a_latex_table_compiles_and_prints_its_text_letter_for_letter(tmp_path):
    table = pd.DataFrame({"note": AWKWARD, "density_g_cm3": [-0.35, 1e-9, 2, 3, 4, np.nan]})
    table.attrs["note"] = "Mean error: 5 % of z₁."
    captions = (export(table[:1], "latex", i.label, i.caption) for i in ITEMS if i.kind == "table")
    tables = [export(table, "latex", "Table 4-7", "R & D, at −0.5 g/cm³."), *captions]
    body = "\\clearpage\n".join(tables)
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{body}\\end{{document}}", "utf-8")
    for command in (["pdflatex", "-halt-on-error", "t.tex"], ["pdftotext", "-layout", "t.pdf"]):
        subprocess.run(command, cwd=tmp_path, check=True, stdin=subprocess.DEVNULL)
    printed = (tmp_path / "t.txt").read_text("utf-8")
    for text in ("[50 % & more]", "#1 $5", r"\input{x}", "a<b|c", "007", "R & D", "−0.35"):
        assert text.replace(" ", "") in printed.replace(" ", "")
