"""Homework, student copies, slides, and the light install."""

import json
import os
import re
import tomllib

import numpy as np
import pandas as pd
import pytest
from packaging.requirements import Requirement

import diapir
from diapir.depth import mysteries
from diapir.workbook.items import cells_of


def test_each_student_gets_another_profile_that_the_key_explains(diapir_command, tmp_path):
    arguments = "mysteries", 12, "--shape", "dome", "--noise", 0.02, "--seed", 1, "--output", "set"
    assert diapir_command(*arguments).returncode == 0
    key = pd.read_csv(tmp_path / "set" / "key.csv")
    assert sorted(path.name for path in tmp_path.glob("set/profiles/*")) == list(key["file"])
    assert key["depth_m"].nunique() == 12 and set(key["shape"]) == {"dome"}
    assert key["depth_m"].between(key["depth_low_m"], key["depth_high_m"]).sum() >= 9
    for row in key.itertuples():
        path = tmp_path / "set" / "profiles" / row.file
        assert re.fullmatch(r"distance_m,gravity_mGal\n([-\d.e]+,[-\d.e]+\n){41}", path.read_text())
        line = diapir.read_profile(path)
        exact = diapir.Dome(row.depth_m, row.radius_m, row.density_kg_m3).gravity(
            line.x - row.centre_m
        )
        left = line.g - exact - np.polynomial.Polynomial.fit(line.x, line.g - exact, 1)(line.x)
        assert 0.012 < left.std() / abs(exact).max() < 0.028
    assert "already holds" in diapir_command(*arguments).stderr


def test_a_seed_repeats_its_homework_and_the_explorer_never_shows_it():
    def depths(homework):
        return [mysteries.mystery(n, None, 0.02, 1, homework=homework).body for n in range(1, 31)]

    assert depths(True) == depths(True) and not set(depths(True)) & set(depths(False))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("0", "count must"), ("3 --noise 2", "fraction of the peak"), ("3 --shape dom", "'dome'")],
)
def test_impossible_homework_is_refused(diapir_command, tmp_path, arguments, message):
    refused = diapir_command("mysteries", *arguments.split(), "--output", "set")
    assert refused.returncode == 2 and message in refused.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_student_copy_has_no_solution_and_its_links_lead_somewhere(
    diapir_command, tmp_path, repository
):
    assert diapir_command("init", ".", "--student").returncode == 0
    for path in sorted(tmp_path.glob("notebooks/*.ipynb")):
        cells = json.loads(path.read_bytes())["cells"]
        whole = json.loads((repository / "notebooks" / path.name).read_bytes())["cells"]
        assert cells == [cell for cell in whole if "<details>" not in "".join(cell["source"])]
        for link in re.findall(
            r"\]\(((?!http)[^)#]+)[^)]*\)", " ".join(cells_of(path, "markdown"))
        ):
            assert (path.parent / link).is_file(), (path.name, link)
    assert diapir_command("run", "01").returncode == 0


def test_a_deck_pages_offline_with_large_figures_and_no_set_up(diapir_command, tmp_path, browser):
    assert diapir_command("slides", "01").returncode == 0
    deck = tmp_path / "slides" / "01_forward_models.slides.html"
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [deck]
    for hidden in ("figure_format", "Solution", "caption=", "self_check", "FORMULA", "$$"):
        assert hidden not in deck.read_text("utf-8")
    page, outside = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.route(re.compile("^(?!file:|data:)"), lambda r: (outside.append(r.request.url), r.abort()))
    page.goto(deck.as_uri())
    count, figures = page.locator("section").count(), 0
    for number in range(1, count + 1):
        assert page.locator("nav span").inner_text() == f"{number} / {count}"
        box = page.locator("section:visible > div").bounding_box()
        assert box["y"] >= 0 and box["y"] + box["height"] <= 720, number
        for picture in page.locator("section:visible figure img").all():
            assert picture.bounding_box()["height"] > 340, number
            figures += 1
        page.keyboard.press("ArrowRight")
    page.get_by_label("Previous slide").click()
    assert page.url.endswith(f"#{count - 1}")
    assert figures == 11 and outside == [] and page.locator("math").count() > 10


def test_the_light_requirements_are_the_usual_ones_less_tensorflow(repository):
    usual = tomllib.loads((repository / "pyproject.toml").read_text())["project"]["dependencies"]
    light = (repository / "requirements-light.txt").read_text().splitlines()[1:]
    assert {Requirement(line).name for line in usual} - {"keras", "tensorflow"} == set(light)


def test_without_tensorflow_a_cell_that_needs_it_says_what_it_skips(diapir_command, tmp_path):
    hiding = "import sys\nsys.modules.update(keras=None, tensorflow=None)\n"
    (tmp_path / "sitecustomize.py").write_text(hiding)
    paths = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    done = diapir_command("run", "02", env=os.environ | {"PYTHONPATH": paths})
    assert done.returncode == 0, done.stderr
    executed = (tmp_path / "build/executed/02_neural_networks.ipynb").read_text("utf-8")
    assert "Skipped, as TensorFlow is not installed: gradient descent and Adam." in executed
