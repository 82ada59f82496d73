"""A run with other parameters harms no stored result, or else says so."""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from diapir import style, workbook
from diapir.shipped import NOTEBOOKS, REFERENCE
from diapir.style import curves
from diapir.workbook import Chapter, check


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def run_by_hand(tmp_path, monkeypatch):
    """A small chapter under the name of chapter 3, whose shipped `noise` is 0.01."""
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")

    def run(**changes):
        given = {"seed": 0, "output_dir": None, "figure_format": "png", "noise": 0.01} | changes
        chapter = Chapter("03_features", given, noise=check.number(0, 0.2))
        figure = curves([0, 1], {"g": [0, given["noise"]]}, "x (m)", "g (mGal)")
        shown = chapter.figure(
            "3-10_features",
            figure,
            caption="""A "line", <b>
            and more.""",
        )
        chapter.finish()
        return shown

    yield run
    style.use()


@pytest.mark.parametrize("change", [{"noise": 0.05}, {"figure_format": "pdf"}])
def test_a_run_by_hand_with_other_parameters_goes_to_a_folder_that_git_ignores(
    run_by_hand, tmp_path, capsys, change
):
    run_by_hand()
    before = snapshot(tmp_path / "figures")
    run_by_hand(**change)
    assert snapshot(tmp_path / "figures") == before != {}
    said = capsys.readouterr().out
    assert "trials/03_features" in said and "{} = {}".format(*next(iter(change.items()))) in said
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    assert b"trials" not in subprocess.check_output(["git", "status", "-s"], cwd=tmp_path)
    assert (tmp_path / "trials/03_features/results.json").is_file()


def test_another_format_adds_files_and_deletes_none(run_by_hand, tmp_path):
    for form in ("png", "pdf", "svg", "png"):
        run_by_hand(output_dir="out", figure_format=form)
    names = {path.suffix for path in Path("out/03_features").glob("fig_*")}
    assert names == {".png", ".pdf", ".svg"}


def test_a_caption_is_shown_is_the_alt_text_and_reaches_the_index(run_by_hand, tmp_path):
    html = run_by_hand()._repr_mimebundle_()[0]["text/html"]
    caption = "A &quot;line&quot;, &lt;b&gt; and more."
    assert f'alt="{caption}"' in html and f"<b>Figure 3-10.</b> {caption}" in html
    index = workbook.write_thesis_index(tmp_path / "figures").set_index(["kind", "number"])
    assert list(index.loc["figure", "3-10"]) == [
        'A "line", <b> and more.',
        "03_features",
        "03_features/fig_3-10_features.png",
    ]
    assert set(index["chapter"]) == {"03_features"} and ("equation", "3-11") in index.index


def test_a_run_that_replaces_other_results_says_how_to_get_them_back(toy_workbook, diapir_command):
    assert "replaced" not in diapir_command("run", "-p", "level", "3", "--output", "my out").stderr
    before = snapshot(toy_workbook / "my out")
    said = diapir_command("run", "--output", "my out").stderr
    assert "made with level = 3.0" in said and snapshot(toy_workbook / "my out") != before
    diapir_command(*shlex.split(said.partition("To get them back: diapir ")[2]))
    assert snapshot(toy_workbook / "my out") == before


def test_plain_papermill_keeps_its_destination_and_says_what_it_replaces(toy_workbook):
    edited = (toy_workbook / "notebooks/01_toy.ipynb").read_text().replace("01_toy", "03_features")
    (toy_workbook / "mine.ipynb").write_text(edited.replace("seed = 0", "seed = 4"))
    shutil.copytree(REFERENCE / "03_features", toy_workbook / "figures/03_features")
    command = [Path(sys.executable).with_name("papermill"), "mine.ipynb", "done.ipynb"]
    done = subprocess.run(command, cwd=toy_workbook, capture_output=True, text=True)
    assert "To get them back: diapir run 03_features -p seed 0" in done.stderr
    assert not (toy_workbook / "trials").exists()


def test_the_scorecard_names_a_chapter_that_ran_with_other_parameters(tmp_path):
    shutil.copytree(REFERENCE, tmp_path, dirs_exist_ok=True)
    assert "other parameters" not in workbook.headline(workbook.read_scorecard(tmp_path))
    path = tmp_path / "09_forced_network" / "results.json"
    record = json.loads(path.read_bytes())
    record["parameters"] |= {"threshold": 0.6, "figure_format": "pdf"}
    path.write_text(json.dumps(record))
    card = workbook.read_scorecard(tmp_path)
    assert "09_forced_network (threshold = 0.6)" in workbook.headline(card)
    assert card["note"].str.contains("threshold = 0.6").equals(card["id"].str.startswith("forced"))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("03_features", "noise = 0.01", "noise = 5"),
        ("01_forward_models", "radius_m = 500.0", "radius_m = 2000"),
        ("09_forced_network", "contrast_kg_m3 = -1350", "contrast_kg_m3 = 1350"),
    ],
)
def test_a_bad_parameter_gets_one_line_before_any_work(tmp_path, name, old, new):
    text = (NOTEBOOKS / f"{name}.ipynb").read_text("utf-8")
    notebook = nbformat.reads(text.replace(old, new), as_version=4)
    with pytest.raises(CellExecutionError):
        NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    (only,) = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    (line,) = only.traceback
    assert line.startswith(f"DiapirError: Parameter {old.split()[0]} must") and "\n" not in line


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
@pytest.mark.parametrize("room", [300, 30_000])
def test_a_disk_with_no_room_gets_one_line(diapir_command, room):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = diapir_command("run", "01", preexec_fn=limit)
    assert done.returncode == 2
    assert len(done.stderr.splitlines()) == 1 and "File too large" in done.stderr, done.stderr
