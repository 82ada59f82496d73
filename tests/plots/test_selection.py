import pandas as pd

from diapir.plots.selection import depths_against_truth, feature_planes, ranking

TABLE = pd.DataFrame({"a": [3, 1], "b": [5, 6]}, index=["2+3", "1+2"])


def test_ranking_keeps_the_order_of_its_table():
    assert [t.get_text() for t in ranking(TABLE).axes[0].get_xticklabels()] == ["2+3", "1+2"]


def test_plane_puts_each_feature_on_its_named_axis():
    axes = feature_planes({"set": TABLE}, {"pair": ["b", "a"]}, {"a": "A (m)", "b": "B (m)"}).axes[
        0
    ]
    assert axes.lines[0].get_xydata().tolist() == [[5, 3], [6, 1]]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("b: B (m)", "a: A (m)")


def test_truth_runs_along_the_horizontal_axis():
    axes = depths_against_truth({"": ([1, 2], {"ours": [3, 4]})}, "km").axes[0]
    assert axes.lines[1].get_xydata().tolist() == [[1, 3], [2, 4]]
    assert axes.get_xlabel() == "True depth (km)"
