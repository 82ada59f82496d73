import json
import re
from pathlib import Path

import pandas as pd
import pytest

from diapir import DiapirError, style
from diapir.style import curves
from diapir.workbook import check, readings
from diapir.workbook.chapter import Chapter
from diapir.workbook.results import read_results


@pytest.fixture
def start(tmp_path):
    def start(checks=None, **given):
        namespace = {"seed": 0, "output_dir": str(tmp_path), "figure_format": "png"} | given
        return Chapter("toy", namespace, **(checks or {}))

    yield start
    style.use()


def line():
    return curves([0, 1], {"g": [0, 1]}, "Distance (m)", "Gravity (mGal)")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("checker", "given", "expected"),
    [
        (check.number(), "1e-3", 0.001),
        (check.integer(), "2e1", 20),
        (check.flag, "false", False),
        (check.list_of(check.integer()), "[1, 2]", [1, 2]),
        (check.list_of(check.integer()), "3", [3]),
        (check.optional(check.path), "None", None),
        (check.text, 2024, "2024"),
    ],
)
def test_text_from_papermill_becomes_the_value_it_spells(checker, given, expected):
    value = checker("p", given)
    assert (value, type(value)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("checker", "given", "message"),
    [
        (check.number(), "deep", "p must be a number, not 'deep'"),
        (check.number(), "nan", "p must be a number"),
        (check.number(0, 1), 2, "from 0 to 1"),
        (check.integer(), 2.5, "whole number"),
        (check.integer(), True, "must be a number"),
        (check.flag, "maybe", "true or false"),
        (check.path, "absent.csv", "no file at"),
        (check.choice("png", "pdf"), "pgn", "Did you mean 'png'"),
        (check.list_of(check.integer()), "[]", "at least one"),
        (check.nonzero, 0, "not be zero"),
    ],
)
def test_a_mistyped_parameter_is_refused_by_name(checker, given, message):
    with pytest.raises(DiapirError, match=message):
        checker("p", given)


def test_a_misspelt_name_that_papermill_lets_through_is_refused(start):
    with pytest.raises(DiapirError, match=r"'sede'\. Did you mean 'seed'"):
        start(In=["", "# Parameters\nsede = 3\n"])


@pytest.mark.parametrize("figure_format", ["png", "pdf", "svg"])
def test_two_runs_write_the_same_bytes_with_no_path_in_them(start, tmp_path, figure_format):
    def run():
        chapter = start({"profile": check.path}, profile=__file__, figure_format=figure_format)
        chapter.figure("line", line())
        chapter.table("t", pd.DataFrame({"depth_m": [1.5]}))
        chapter.finish()
        return contents(tmp_path / "toy")

    first = run()
    assert set(first) == {f"fig_line.{figure_format}", "table_t.csv", "results.json"}
    assert first == run()
    assert json.loads(first["results.json"])["parameters"]["profile"] == "test_chapter.py"


def test_journal_figures_are_one_column_wide(start, tmp_path):
    chapter = start(figure_format="journal")
    chapter.figure("line", line())
    chapter.finish()
    points = re.search(rb"MediaBox \[ 0 0 ([\d.]+)", (tmp_path / "toy/fig_line.pdf").read_bytes())
    assert float(points[1]) / 72 * 25.4 == pytest.approx(86, abs=0.1)


def test_a_run_replaces_its_own_files_only_and_only_when_it_finishes(start, tmp_path):
    first = start()
    first.figure("old", line())
    first.finish()
    (tmp_path / "toy" / "notes.txt").write_text("mine")
    before, second = contents(tmp_path / "toy"), start()
    second.figure("new", line())
    assert contents(tmp_path / "toy") == before
    second.finish()
    assert set(contents(tmp_path / "toy")) == {"fig_new.png", "notes.txt", "results.json"}


@pytest.mark.parametrize("held", ["fig_dropped.png", "table_t.csv", "results.json"])
def test_a_locked_file_leaves_the_last_results_whole(start, tmp_path, lock, held):
    first, second = start(), start()
    first.figure("dropped", line())
    for depth, chapter in enumerate((first, second)):
        for name in "st":
            chapter.table(name, pd.DataFrame({"depth_m": [depth]}))
    first.finish()
    before = contents(tmp_path / "toy")
    lock(held)
    with pytest.raises(DiapirError, match=f"{held}.*Close any program"):
        second.finish()
    assert contents(tmp_path / "toy") == before


def test_a_claim_is_summed_up_over_its_seeds(start):
    chapter = start()
    chapter.claim("humble.depth.table", [i / 100 for i in range(21)])
    chapter.claim("humble.field.shape", ["dome", "sphere", "sphere"], stand_in=True)
    assert chapter.verdicts().to_numpy().tolist() == [
        ["0.028", "0.1", "0.01", "0.19", "within seed spread"],
        ["sphere", "sphere", "", "", "not testable"],
    ]


def test_an_output_folder_that_is_a_file_is_refused_before_any_work(start):
    with pytest.raises(DiapirError, match="is a file"):
        start(output_dir=f"{__file__}/figures")


def test_results_stored_in_format_1_open():
    results = read_results(Path(__file__).parents[1] / "stored" / "results_format_1")
    assert results["chapter"] == "04_humble"
    assert results["claims"]["humble.shape.table"]["ours"] == 10


def test_results_stored_in_formats_2_and_3_open_with_or_without_their_captions():
    stored = Path(__file__).parents[1] / "stored"
    assert read_results(stored / "results_format_2")["items"] == []
    first = read_results(stored / "results_format_3")["items"][0]
    assert (first["numbers"], first["file"]) == (["3-10"], "fig_3-10_features.png")


def test_readings_stored_in_format_1_open(monkeypatch):
    monkeypatch.setattr(readings, "FOLDER", Path(__file__).parents[1] / "stored/readings_format_1")
    parameters = readings.made_with()["04_humble"]["parameters"]
    assert (
        readings.stored_readings("04_humble", parameters)["humble.shape.table"]["base"]["ours"]
        == 10
    )


@pytest.mark.parametrize(
    ("text", "message"), [('{"format_ver', "damaged"), ('{"format_version": 99}', "newer diapir")]
)
def test_results_that_cannot_be_read_are_named(tmp_path, text, message):
    (tmp_path / "results.json").write_text(text)
    with pytest.raises(DiapirError, match=message):
        read_results(tmp_path)
