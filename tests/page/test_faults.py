"""Each kind of fault, made on purpose."""

import pytest

from diapir import style
from diapir.page.faults import faults


@pytest.fixture
def axes():
    figure, axes = style.figure()
    figure.set_layout_engine("none")
    axes.plot([0, 1], [0, 1], label="rise")
    return axes


def test_a_legend_is_a_fault_only_where_it_hides_something(axes):
    axes.legend(loc="upper left")
    assert faults(axes.figure) == []
    axes.legend(loc="center")
    assert faults(axes.figure) == ["a legend covers data"]
    axes.legend(loc="upper center", bbox_to_anchor=(0.41, 0))
    assert faults(axes.figure) == ["a legend covers '0.4'"]


def test_text_over_text_is_found(axes):
    axes.set_xticks([0.5, 0.52], ["sphere", "dome"])
    assert faults(axes.figure) == ["'sphere' overlaps 'dome'"]


def test_slanted_text_is_judged_by_its_outline_and_not_its_upright_box(axes):
    for x, words in ((0.3, "least squares, sphere"), (0.38, "least squares, dome")):
        axes.text(x, 0.2, words, rotation=45)
    assert faults(axes.figure) == []
    axes.texts[1].set_x(0.31)
    assert len(faults(axes.figure)) == 1


def test_a_title_that_is_too_long_runs_off_the_page(axes):
    axes.set_title("long " * 30)
    assert [fault[-17:] for fault in faults(axes.figure)] == ["runs off the page"]


def test_words_must_stay_inside_the_box_of_a_schematic(axes):
    axes.set_axis_off()
    axes.bar(0.5, 0.2, 0.1, 0.4)
    axes.text(0.5, 0.5, "Levenberg-Marquardt", ha="center", va="center")
    assert faults(axes.figure) == ["'Levenberg-Marquardt' spills out of its box"]


def test_panels_must_not_overlap(axes):
    axes.figure.add_axes((0.5, 0.5, 0.2, 0.2), xticks=[], yticks=[])
    assert faults(axes.figure) == ["two panels overlap"]
