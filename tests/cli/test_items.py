"""`diapir figure` and `diapir table`, and the partial runs behind them."""

import re

import nbformat
import pandas as pd
import papermill
import pytest
from IPython.core.interactiveshell import InteractiveShell

from diapir import thesis
from diapir.shipped import NOTEBOOKS


def test_a_figure_has_the_width_asked_for_and_the_values_of_the_seed_asked_for(
    diapir_command, tmp_path
):
    options = "--format pdf --width 86 --font-size 8 -p seed 7 --output paper"
    done = diapir_command("figure", "4-8", *options.split())
    assert (done.returncode, done.stderr) == (0, "")
    made = sorted(path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*"))
    assert made == [f"paper/fig_4-08_depth_regression.{suffix}" for suffix in ("csv", "pdf")]
    points = re.search(rb"MediaBox \[ 0 0 ([\d.]+)", (tmp_path / made[1]).read_bytes())
    assert float(points[1]) / 72 * 25.4 == pytest.approx(86, abs=0.01)
    values = pd.read_csv(tmp_path / made[0])
    drawn = values[values["panel"].str.startswith("Test") & (values["series"] == "examples")]
    test = thesis.train_stage(thesis.HUMBLE, "depth", 7).rows("test")
    assert list(drawn["Target depth (km)"]) == list(test["depth_km"])
    assert list(drawn["Output depth (km)"]) == pytest.approx(list(test["depth_km"]), abs=0.7)


def test_a_table_is_printed_with_its_caption_and_nothing_is_left_behind(diapir_command, tmp_path):
    printed = diapir_command("table", "4-7", "--format", "latex").stdout
    assert r"\caption{The thesis's synthetic test spheres" in printed and r"\toprule" in printed
    assert "1 & 2.2 & 1.0 & $-$0.59 & 1.082 &" in printed and "the thesis 0.194 km" in printed
    assert list(tmp_path.iterdir()) == []


def test_with_no_number_every_figure_is_listed_with_its_caption(diapir_command):
    listed = " ".join(diapir_command("figure").stdout.split())
    assert "4-12 4-12_radius_regression Estimated against true radius" in listed
    assert "14/humble_section Humble in section" in listed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("figure 4-99", "nearest are 4-9"),
        ("figure 2-5 --width 20", "figure_width_mm must be from 60 to 190"),
        ("figure 2-5 --font Nonesuch", "Nonesuch"),
        ("figure 2-5 -p sead 1", "Did you mean 'seed'"),
        ("figure 03/preparation 04/preparation", "share a file name"),
        ("figure 08/whole_map", "makes no figure whole_map"),
        ("table 4-7 --format word", "Unknown format"),
    ],
)
def test_a_bad_request_gets_one_line(diapir_command, tmp_path, arguments, message):
    refused = diapir_command(*arguments.split())
    assert refused.returncode == 2 and message in refused.stderr
    assert len(refused.stderr.splitlines()) == 1 and list(tmp_path.iterdir()) == []


def test_plain_papermill_stops_after_the_figure_and_leaves_stored_results_alone(tmp_path):
    stored = tmp_path / "figures" / "01_forward_models" / "fig_3-03_sphere_map.png"
    stored.parent.mkdir(parents=True)
    stored.write_text("as shipped")
    given = {"only": "figure 3-3", "output_dir": "figures", "radius_m": 900}
    done = papermill.execute_notebook(
        NOTEBOOKS / "01_forward_models.ipynb", None, given, cwd=tmp_path, progress_bar=False
    )
    assert [path.read_text() for path in stored.parent.iterdir()] == ["as shipped"]
    assert len(pd.read_csv(tmp_path / "figures" / "fig_3-03_sphere_map.csv")) == 101 * 101
    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    assert ["image/png" in output.get("data", {}) for output in outputs].count(True) == 1
    assert "image/png" in outputs[-1].data


def test_a_reader_can_run_the_whole_chapter_again_after_a_partial_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = nbformat.read(NOTEBOOKS / "01_forward_models.ipynb", as_version=4).cells
    parameters, set_up, first, *_ = (cell.source for cell in cells if cell.cell_type == "code")
    shell = InteractiveShell.instance()
    try:
        for only, reached in (("'figure 3-1'", False), ("None", True)):
            for source in (parameters.replace("only = None", f"only = {only}"), set_up, first):
                assert shell.run_cell(source).success
            shell.run_cell("later = 1")
            assert ("later" in shell.user_ns) == reached
    finally:
        InteractiveShell.clear_instance()
    assert [path.name for path in tmp_path.rglob("*.*")] == ["fig_3-01_any_body.png"]
