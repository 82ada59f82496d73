import ast
import copy
import json
import re

import nbformat
import numpy as np
import papermill
import pytest
from nbconvert.preprocessors import TagRemovePreprocessor

from diapir import Dome, Sphere, published
from diapir.gravity import synthetic_profile
from diapir.shipped import NOTEBOOKS
from diapir.workbook.destination import DRAWING
from diapir.workbook.items import EQUATION, catalogue, cells_of

CHAPTERS = {p.stem: nbformat.read(p, as_version=4) for p in sorted(NOTEBOOKS.glob("*.ipynb"))}
PARTS = ["exercise", "starter", "self-check", "solution"]
TEACHING = [name for name in CHAPTERS if name[:2] not in ("00", "13")]


def tagged(name, *tags):
    return [cell for cell in CHAPTERS[name].cells if {*tags} & {*cell.metadata.get("tags", [])}]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_is_stored_clean_and_opens_with_literal_parameters(name):
    notebook = CHAPTERS[name]
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert notebook.metadata.kernelspec.name == "python3"
    assert not any(cell.outputs or cell.execution_count for cell in code)
    assert code[0].metadata.tags == ["parameters"]
    values = {s.targets[0].id: ast.literal_eval(s.value) for s in ast.parse(code[0].source).body}
    assert {"seed", "output_dir", *DRAWING, "only"} <= set(values)
    assert re.search(rf'Chapter\(\s*"{name}"', code[1].source)
    last = [cell for cell in code if cell not in tagged(name, *PARTS)][-1]
    assert last.source.endswith("chapter.finish()")


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_figure_and_table_is_kept_once_by_name_and_with_a_caption(name):
    items = catalogue([NOTEBOOKS / f"{name}.ipynb"])
    code = "\n".join(cell.source for cell in CHAPTERS[name].cells if cell.cell_type == "code")
    assert len(re.findall(r"chapter\.(figure|table)\(", code)) == len(items)
    assert len({(item.kind, item.name) for item in items}) == len(items)
    assert [item.name for item in items if not item.caption.endswith(".")] == []


def test_the_chapters_hold_every_numbered_item_of_the_thesis_once():
    paths = [NOTEBOOKS / f"{name}.ipynb" for name in CHAPTERS]
    found = [(item.kind, number) for item in catalogue(paths) for number in item.numbers]
    prose = "\n".join(cell for path in paths for cell in cells_of(path, "markdown"))
    found += [("equation", number) for number in EQUATION.findall(prose)]
    listed = published("thesis_items")
    assert sorted(found) == sorted(zip(listed["kind"], listed["number"], strict=True))


def test_every_chapter_ends_with_a_link_to_the_next():
    names = list(CHAPTERS)
    for name, following in zip(names, [*names[1:], names[0]], strict=True):
        assert f"]({following}.ipynb)" in CHAPTERS[name].cells[-1].source


@pytest.mark.parametrize("name", TEACHING)
def test_a_teaching_chapter_has_exercises_whose_solutions_nbconvert_can_remove(name):
    order = [cell.metadata.tags[0] for cell in tagged(name, *PARTS)]
    assert order in (2 * PARTS, 3 * PARTS)
    remover = TagRemovePreprocessor(remove_cell_tags={"solution"})
    stripped, _ = remover.preprocess(copy.deepcopy(CHAPTERS[name]), {})
    assert not any("Solution" in cell.source for cell in stripped.cells)
    kinds = {cell.metadata.slideshow.slide_type for cell in tagged(name, "parameters", "solution")}
    assert kinds == {"skip"}
    assert all("slideshow" in cell.metadata for cell in CHAPTERS[name].cells)


@pytest.mark.parametrize(("name", "number"), [(name, n) for name in TEACHING for n in range(2)])
def test_a_self_check_waits_for_an_answer_refuses_a_wrong_one_and_takes_the_solution(
    name, number, capsys
):
    _, starter, check, solution = (cell.source for cell in tagged(name, *PARTS)[4 * number :][:4])
    code = [cell.source for cell in CHAPTERS[name].cells if cell.cell_type == "code"]
    imports = [
        s for s in ast.parse("\n".join(code)).body if isinstance(s, ast.Import | ast.ImportFrom)
    ]
    namespace = {}
    exec(compile(ast.Module(imports, []), name, "exec"), namespace)

    def said(*sources):
        exec("\n".join([*sources, check]), namespace)
        return capsys.readouterr().out.splitlines()[-1]

    assert said(starter) == "Not answered yet."
    assert said(starter.replace(" = None", " = 0.05")).startswith("Not yet.")
    assert said(starter, re.search(r"```python\n(.*?)```", solution, re.S)[1]) == "Right."


@pytest.mark.parametrize("seed", range(1, 9))
def test_the_written_out_training_equals_the_librarys_for_any_seed(seed, tmp_path):
    code = [
        cell.source for cell in CHAPTERS["02_neural_networks"].cells if cell.cell_type == "code"
    ]
    last = next(i for i, source in enumerate(code) if "levenberg_marquardt(start)" in source)
    steps = [source for source in code[1 : last + 1] if "chapter.figure" not in source]
    namespace = {}
    exec("\n".join([code[0], f"seed, output_dir = {seed}, {str(tmp_path)!r}", *steps]), namespace)
    assert namespace["apart"] < 1e-5 and namespace["best_epoch"] > 0


def test_your_site_needs_only_a_profile_and_judges_no_claim(diapir_command, tmp_path):
    x = np.linspace(0, 70, 36)
    cavity = synthetic_profile(Sphere(10, 3, -2000), x, centre=33, noise=0.01, base=4, tilt=0.3)
    rows = np.c_[x, 1000 * cavity.g]
    np.savetxt(tmp_path / "cave.csv", rows, "%.4f", ",", header="x_m,g_uGal", comments="")
    done = diapir_command("run", "your_site", "-p", "profile", "cave.csv", "-p", "seeds", 2)
    assert done.returncode == 0, done.stderr
    results = json.loads((tmp_path / "figures" / "15_your_site" / "results.json").read_bytes())
    estimate = results["numbers"]["estimate"]
    assert (estimate["shape"], estimate["depth_m"]) == ("sphere", pytest.approx(10, rel=0.05))
    assert estimate["density_kg_m3"] < 0 and estimate["comes_from"]["radius_m"] == "the ranges"
    assert results["claims"] == {} and "network_depth.keras" in results["files"]


def test_plain_papermill_runs_a_case_study_on_a_readers_profile(tmp_path):
    x = np.linspace(0, 15, 31)
    rows = np.c_[x, Dome(2500, 1500, -300).gravity(1000 * (x - 7)) + 0.1 * x]
    np.savetxt(
        tmp_path / "mine.csv", rows, "%.6f", ",", header="distance_km,gravity_mGal", comments=""
    )
    given = {"output_dir": "mine", "profile": "mine.csv", "seeds": 2, "restarts": "2"}
    papermill.execute_notebook(
        NOTEBOOKS / "05_hormoz.ipynb", None, given, cwd=tmp_path, progress_bar=False
    )
    results = json.loads((tmp_path / "mine" / "05_hormoz" / "results.json").read_bytes())
    top = results["claims"]["hormoz.field.top"]
    assert top["ours"] == pytest.approx(2.5, rel=0.1)
    assert not top["stand_in"]


def test_a_readers_profile_takes_the_place_of_the_derived_one_at_humble(tmp_path):
    x = np.linspace(0, 18, 37)
    rows = np.c_[x, Sphere(3000, 1500, -400).gravity(1000 * (x - 8.5)) + 0.1 * x]
    np.savetxt(
        tmp_path / "mine.csv", rows, "%.6f", ",", header="distance_km,gravity_mGal", comments=""
    )
    given = {"profile": "mine.csv", "seeds": 1, "noisy_seeds": 1, "restarts": 3}
    papermill.execute_notebook(
        NOTEBOOKS / "04_humble.ipynb", None, given, cwd=tmp_path, progress_bar=False
    )
    results = json.loads((tmp_path / "figures" / "04_humble" / "results.json").read_bytes())
    depth = results["claims"]["humble.field.depth"]
    assert depth["ours"] == pytest.approx(3, rel=0.1)
    assert not depth["stand_in"] and "GEOID99" not in depth["note"]
    assert results["numbers"]["depths_km"]["least squares, sphere"] == pytest.approx(3, rel=0.01)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_imports_diapir_in_five_lines_at_most(name):
    code = "\n".join(cell.source for cell in CHAPTERS[name].cells if cell.cell_type == "code")
    lines = re.findall(r"^(?:from|import) diapir.*", code, re.MULTILINE)
    assert len(lines) <= 5
    assert not any(line.endswith("(") for line in lines)
