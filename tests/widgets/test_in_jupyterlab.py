import json
import os
import re
import subprocess
import sys
import time
from functools import partial

import nbformat
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from diapir import Sphere, widgets
from diapir.shipped import published_path
from diapir.workbook.copies import copy_workbook

SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}

STARTS = """cells => cells.map(cell => {
  const text = new Range();
  text.selectNodeContents(cell);
  return text.getBoundingClientRect().left;
})"""


@pytest.fixture
def lab(tmp_path, browser, repository):
    """Opens a notebook in a private JupyterLab on loopback, started as `make lab` starts it."""
    copy_workbook(tmp_path)
    private = tmp_path / ".jupyter"
    for name, values in SETTINGS.items():
        path = private / "lab" / "user-settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    folders = dict.fromkeys(["JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"], str(private))
    options = "--no-browser --allow-root --ip=127.0.0.1 --port=0 --expose-app-in-browser"
    options += " --LabApp.extension_manager=readonly --LabApp.news_url=None"
    usual = re.search(r"LAB := jupyter lab (.*\n.*)", (repository / "Makefile").read_text())[1]
    usual = [
        word.replace("=tools", f"={repository}/tools") for word in usual.split() if word != "\\"
    ]
    command = [sys.executable, "-m", "jupyterlab", *options.split(), *usual]
    with (tmp_path / "lab.log").open("w") as log:
        server = subprocess.Popen(command, cwd=tmp_path, env=os.environ | folders, stderr=log)
    try:
        while not list(private.glob("jpserver-*-open.html")):
            assert server.poll() is None, (tmp_path / "lab.log").read_text()
            time.sleep(0.2)
        running = json.loads(next(private.glob("jpserver-*.json")).read_text())
        page = browser.new_page(viewport={"width": 1200, "height": 1000})
        page.set_default_timeout(40_000)

        def open_notebook(name, *explorers):
            if explorers:
                sources = (f"from diapir import widgets\nwidgets.{each}()" for each in explorers)
                kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
                cells = list(map(nbformat.v4.new_code_cell, sources))
                nbformat.write(
                    nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / name
                )
            page.goto(f"{running['url']}lab/tree/{name}?token={running['token']}&reset")
            page.get_by_text(re.compile(r"Python 3.* \| Idle")).wait_for()
            if explorers:
                page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
            return page

        yield open_notebook
    finally:
        server.terminate()
        server.wait()


def shown(explorer):
    """The words and the picture, once the explorer has finished drawing."""
    explorer.get_by_text("Working…").wait_for(state="detached")
    picture = explorer.locator("img")
    return explorer.inner_text(), picture.get_attribute("src") if picture.is_visible() else None


def changes(explorer, action):
    """Act, and wait for the picture that answers."""
    before = explorer.locator("img").get_attribute("src")
    action()
    expect(explorer.locator("img")).not_to_have_attribute("src", before, timeout=60_000)
    shown(explorer)
    assert explorer.get_by_role("alert").count() == 0, explorer.inner_text()


def test_every_control_of_every_explorer_redraws_its_picture(lab):
    names = sorted(set(widgets.__all__) - {"your_data"})
    page, used = lab("explore.ipynb", *names), 0
    for number in range(len(names)):
        explorer = page.locator(".diapir-explorer").nth(number)
        explorer.locator("img").wait_for()
        for slider in explorer.locator(".noUi-target").all():
            place = {"x": 0.8 * slider.bounding_box()["width"], "y": 2}
            changes(explorer, partial(slider.click, position=place))
        for menu in explorer.locator("select").all():
            changes(explorer, partial(menu.select_option, index=menu.locator("option").count() - 1))
        for box in explorer.locator("input[type=checkbox]").all():
            changes(explorer, box.click)
        used += explorer.locator(".noUi-target, select, input[type=checkbox]").count()
        for table in explorer.locator("table").all():  # each heading starts over its values
            head, row = (table.locator("tr").nth(n).locator("th, td") for n in (0, 1))
            pairs = zip(head.evaluate_all(STARTS), row.evaluate_all(STARTS), strict=True)
            assert all(abs(above - below) < 1 for above, below in pairs if above and below)
    assert used == sum(len(getattr(widgets, name)().controls) for name in names)
    assert page.locator(".diapir-still:visible").count() == 0


def test_a_saved_notebook_reopens_with_a_still_picture_and_no_error(lab):
    page = lab("saved.ipynb", "bodies")
    page.locator(".diapir-explorer img").wait_for()
    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    page.evaluate("jupyterapp.serviceManager.sessions.refreshRunning()")
    page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    page = lab("saved.ipynb")
    page.get_by_text("model not found").wait_for(state="attached")
    assert page.get_by_alt_text("The explorer as it starts").is_visible()
    assert not page.get_by_text("model not found").is_visible()


def test_a_link_from_a_chapter_opens_the_manual(lab):
    page = lab("notebooks/13_scorecard.ipynb")
    page.get_by_role("link", name="our list").click()
    page.get_by_role("heading", name="Readings and verdicts").wait_for()


def test_every_field_of_the_upload_explorer_acts_and_the_result_can_be_kept(lab, tmp_path):
    page = lab("explore.ipynb", "your_data")
    upload = page.locator(".diapir-explorer")

    def send(path):
        with page.expect_file_chooser() as chooser:
            upload.get_by_role("button", name="Upload").click()
        chooser.value.set_files(path)

    def give(label, text, answer):
        control = upload.get_by_label(label, exact=True)
        if control.evaluate("element => element.tagName") == "SELECT":
            control.select_option(label=text)
        else:
            control.fill(text)
            control.press("Enter")
        upload.get_by_text(re.compile(answer)).locator("visible=true").first.wait_for()
        assert "--" not in shown(upload)[0]

    x = np.linspace(0, 20_000, 41)
    rows = {"d": x, "g_mGal": Sphere(1500, 700, -400).gravity(x - 9000).round(5)}
    two = pd.concat(pd.DataFrame({"line": name} | rows) for name in ("A", "B"))
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name in ("north", "south"):
            two.rename(columns={"d": "x_m"}).to_excel(book, sheet_name=name, index=False)
    send(tmp_path / "book.xlsx")
    upload.get_by_text("the field “Sheet”").wait_for()
    give("Sheet", "south", "the field “Line”")
    give("Line", "B", "41 points")
    give("Near", "x", "Give the field “Near” a number")
    give("Near", "9000", "41 points")
    give("Within (m)", "5000", "21 points")
    changes(upload, partial(upload.get_by_label("Shape").select_option, label="sphere"))
    give("Density (kg/m³)", "-400", "700")
    with page.expect_download() as download:
        upload.get_by_role("link", name="the numbers").click()
    numbers = json.loads(download.value.path().read_bytes())
    assert (numbers["depth_m"], numbers["radius_m"]) == pytest.approx((1500, 700), rel=0.01)
    for name, start in (("the report", b"<!DOCTYPE html>"), ("the figure", b"\x89PNG")):
        with page.expect_download() as download:
            upload.get_by_role("link", name=name).click()
        assert download.value.path().read_bytes().startswith(start)
    give("Method", "classical", "[Ll]east squares")
    for label in ("x column", "y column", "g column", "Height column", "Error column"):
        give(label, f"no {label}", f"no {label}")
        give(label, "", "21 points")
    for label in ("Within (m)", "Near", "Density (kg/m³)"):
        give(label, "", "points")
    for label, choice in (("x unit", "ft"), ("g unit", "uGal")):
        changes(upload, partial(upload.get_by_label(label).select_option, label=choice))
    for label in ("Sheet", "Line"):
        give(label, "", "field")
    marks = (f"{a:.0f};{1.5 + 1 / (1 + (a / 3e3 - 3) ** 2):.3f}".replace(".", ",") for a in x)
    (tmp_path / "marks.csv").write_text("\n".join(["x_m;g_mGal", *marks]))
    send(tmp_path / "marks.csv")
    upload.get_by_text("marks.csv").first.wait_for()
    give("Decimal mark", ".", "marks.csv")
    with_points = shown(upload)[0]
    changes(upload, partial(upload.get_by_label("Decimal mark").select_option, label=","))
    assert shown(upload)[0] != with_points
    upload.get_by_label("Decimal mark").select_option(label="not given")
    send(published_path("brezno_tunnel"))
    upload.get_by_text(re.compile("P2_mGal.*the field “g column”")).wait_for()
    give("g column", "P1", "21 points")

    # Larger than one message to the server may be, with its data in the last piece.
    padding = ("# " + "-" * 997 + "\n") * 12_000
    rows = published_path("brezno_tunnel").read_text("utf-8")
    (tmp_path / "large.csv").write_text(padding + rows, "utf-8")
    send(tmp_path / "large.csv")
    upload.get_by_text("large.csv").first.wait_for()
    assert upload.get_by_role("alert").count() == 0
