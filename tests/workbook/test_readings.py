import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

from diapir import DiapirError, published, style
from diapir.workbook import readings
from diapir.workbook.chapter import Chapter
from diapir.workbook.front_page import headline, write_front_page
from diapir.workbook.plots import readings_chart
from diapir.workbook.readings import changes, defaults, list_readings, stored_readings, summarise
from diapir.workbook.scorecard import judge, read_readings, read_scorecard
from diapir.workbook.trials import bearing, run_trial

LISTED = list_readings()
SLOW = sorted(set(LISTED.dropna(subset="seeds")["chapter"]))


def answer(ours, stand_in=False):
    return summarise("claim", ours) | {"stand_in": stand_in, "note": ""}


def write_results(folder, chapter, claims, **changed):
    record = {"format_version": 2, "chapter": chapter, "claims": claims, "readings": {}}
    (folder / chapter).mkdir()
    record["parameters"] = defaults(chapter) | changed
    (folder / chapter / "results.json").write_text(json.dumps(record))


def test_every_reading_sets_parameters_of_its_notebook_and_bears_on_real_claims():
    assert not LISTED.duplicated(["chapter", "reading"]).any()
    for row in LISTED.itertuples():
        base = bearing(row.chapter, defaults(row.chapter))
        assert all(base[name] != value for name, value in changes(row.reading).items()), row
        assert all(published("claims")["id"].str.startswith(p).any() for p in row.claims.split())


@pytest.mark.parametrize("chapter", SLOW)
def test_the_shipped_table_has_every_slow_reading_for_todays_defaults(chapter):
    found = stored_readings(chapter, defaults(chapter))
    assert {name for each in found.values() for name in each} == set(
        list_readings(chapter)["reading"]
    )


@pytest.mark.parametrize(
    ("base", "others", "expected"),
    [
        (0.01, [0.02], [2, 2, "yes"]),
        (0.5, [0.9, 0.3], [3, 0, "yes"]),
        (0.01, [0.02, 0.9], [3, 2, "no"]),
        (0.5, [0.02], [2, 1, "no"]),
        (0.5, [], [1, 0, ""]),
        (0.5, [None], [2, 0, ""]),
    ],
)
def test_a_verdict_is_firm_if_every_reading_that_answers_has_it(base, others, expected):
    claim = "humble.depth.table"
    given = {f"n={n}": answer(x) if x else {"ours": None} for n, x in enumerate(others)}
    card = judge({claim: answer(base)}, {claim: given}).set_index("id")
    assert list(card.loc[claim, ["readings", "readings_reproduced", "firm"]]) == expected


@pytest.mark.parametrize("changed", [{"seed": 1}, {"restarts": 2}, {"profile": "mine.csv"}])
def test_the_shipped_table_is_not_passed_off_as_a_run_with_other_parameters(tmp_path, changed):
    write_results(tmp_path, "04_humble", {"humble.depth.mse": answer(0.5)}, **changed)
    write_results(tmp_path, "05_hormoz", {"hormoz.depth.mse": answer(0.5)}, figure_format="pdf")
    write_front_page(read_scorecard(tmp_path), tmp_path)
    rows = pd.read_csv(tmp_path / "readings.csv").groupby("id")
    assert list(rows.get_group("humble.depth.mse")["reading"]) == ["base"]
    base, *others = rows.get_group("hormoz.depth.mse").itertuples()
    assert (base.reading, base.ours, base.source) == ("base", 0.5, "this run")
    assert {row.source for row in others} == {"shipped table"}
    page = (tmp_path / "README.md").read_text("utf-8")
    assert "readings of 04_humble are left out" in page
    assert readings.made_with()["05_hormoz"]["code"] in page


def test_a_chapter_runs_its_quick_readings_on_top_of_its_own_parameters(tmp_path):
    name, claim = "09_forced_network", "forced.buried.wrong_cells"
    given = defaults(name) | {"threshold": 0.3, "seeds": 2, "output_dir": str(tmp_path)}
    chapter = Chapter(name, given, **dict.fromkeys(bearing(name, given), lambda _, value: value))
    chapter.claim(claim, run_trial(name, given)[claim])
    shown = chapter.readings()["buried.wrong_cells"]
    chapter.finish()
    rows = read_readings(tmp_path).set_index("reading")
    assert "threshold=0.3" not in rows.index
    assert list(rows.loc[["base", "threshold=0.2"], "verdict"]) == ["not reproduced", "reproduced"]
    assert shown["threshold=0.2"] == "0 ✓"
    assert "0 not reproduced; 1 depend on the reading. Run" in headline(read_scorecard(tmp_path))


def test_slow_readings_are_stored_with_what_made_them_and_keep_other_chapters(
    tmp_path, monkeypatch
):
    shutil.copytree(readings.FOLDER, tmp_path, dirs_exist_ok=True)
    LISTED.query("chapter == '05_hormoz' and reading == 'restarts=3'").assign(seeds=2).to_csv(
        tmp_path / "list.csv"
    )
    before = stored_readings("04_humble", defaults("04_humble"))
    monkeypatch.setattr(readings, "FOLDER", tmp_path)
    assert list(readings.make_readings("05_hormoz", tmp_path)) == ["restarts=3"]
    found = stored_readings("05_hormoz", defaults("05_hormoz"))["hormoz.depth.mse"]
    direct = run_trial("05_hormoz", defaults("05_hormoz") | {"restarts": 3, "seeds": 2})
    assert found["restarts=3"]["ours"] == pytest.approx(direct["hormoz.depth.mse"].mean())
    assert readings.made_with()["05_hormoz"]["code"] == readings.code_digest()
    assert stored_readings("04_humble", defaults("04_humble")) == before
    for text, message in (('{"format_version": 99}', "newer diapir"), ("{", "damaged")):
        (tmp_path / "made_with.json").write_text(text)
        with pytest.raises(DiapirError, match=message):
            readings.made_with()


def test_results_stored_in_format_2_open_with_their_readings_and_can_be_drawn(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored/results_format_2", tmp_path / "10")
    rows = read_readings(tmp_path)
    assert (
        rows.set_index(["id", "reading"]).loc[("svc.best_pair", "outline=parabola"), "ours"]
        == "1+9"
    )
    chart = readings_chart(rows)
    assert len(chart.axes[0].get_yticklabels()) == 5  # the stand-in's claim is not drawn
    assert style.render(chart, "png")


def test_the_command_refuses_a_chapter_without_slow_readings(diapir_command):
    done = diapir_command("readings", "09")
    assert done.returncode == 2 and "chapter with slow readings" in done.stderr


@pytest.mark.built
@pytest.mark.parametrize("chapter", LISTED["chapter"].unique())
def test_a_trial_gives_what_its_notebook_gives(repository, chapter):
    results = json.loads((repository / "figures" / chapter / "results.json").read_bytes())
    with threadpool_limits(1):  # as in a chapter's kernel, so that sums round alike
        values = run_trial(chapter, results["parameters"])
    assert set(values) == {c for c, found in results["claims"].items() if not found["stand_in"]}
    for claim, runs in values.items():
        ours, shown = summarise(claim, runs)["ours"], results["claims"][claim]["ours"]
        assert ours == (shown if isinstance(shown, str) else pytest.approx(shown, 1e-3)), claim
