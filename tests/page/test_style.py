"""What `style.use` takes, and the files that `style.render` then gives."""

import io
import re

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.image import imread

from diapir import DiapirError, style

pytestmark = pytest.mark.filterwarnings("error::diapir.DiapirWarning", "error:Glyph")


def curve(ylabel="Gravity (mGal)"):
    return style.curves([-1, 1], {"a": [0, 1], "b": [1, 0]}, "Distance (m)", ylabel)


def pixels(png):
    return imread(io.BytesIO(png))


@pytest.mark.parametrize(("journal", "inches"), [(False, (5.2, 3.6)), (True, (86 / 25.4, 2.5))])
def test_a_later_use_forgets_the_width_the_type_size_and_the_font(journal, inches):
    style.use(journal)
    before = style.render(curve("$x_1$"), "png")
    style.use(width=60, font_size=12, font="DejaVu Serif")
    style.use(journal)
    figure = curve("$x_1$")
    assert style.render(figure, "png") == before
    assert figure.get_size_inches() == pytest.approx(inches)


@pytest.mark.parametrize(
    ("choice", "millimetres", "points"),
    [({"width": 100}, 100, 9.5), ({"font_size": 7}, 132.08, 7), ({"font": "serif"}, 132.08, 9.5)],
)
def test_each_choice_alone_changes_only_itself(choice, millimetres, points):
    style.use(**choice)
    figure = curve()
    svg = style.render(figure, "svg").decode()
    assert float(re.search(r'width="([\d.]+)pt"', svg)[1]) == pytest.approx(millimetres * 72 / 25.4)
    assert figure.axes[0].xaxis.label.get_fontsize() == points


def test_a_png_of_a_given_width_has_print_resolution():
    style.use(width=86)
    assert pixels(style.render(curve(), "png")).shape[1] == 1016


def test_a_figure_keeps_the_width_that_it_was_made_for():
    style.use(width=86)
    figure = curve()
    style.use()
    style.render(figure, "svg")
    assert figure.get_figwidth() == pytest.approx(86 / 25.4)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"width": 59}, "width must be from 60 to 190 mm"),
        ({"width": "86"}, "width must be a number"),
        ({"font_size": 0}, "font_size must be from 6 to 12 pt"),
        ({"font_size": 8, "font": "Deja Vu Serif"}, "not installed.* are: DejaVu Serif,"),
    ],
)
def test_a_bad_choice_is_refused_and_changes_nothing(choice, message):
    style.use()
    with pytest.raises(DiapirError, match=message):
        style.use(**choice)
    assert mpl.rcParams["font.size"] == 9.5


@pytest.mark.parametrize("label", ["F₁ − ρ (Ω·m³)", r"F₁ (Ω·m³), $\rho_{75}^{-2}$"])
def test_signs_that_a_font_lacks_come_from_another_and_all_are_embedded(label, caplog):
    style.use(font="stixgeneral")  # shipped with matplotlib, and has no ₁
    pdf = style.render(curve(label), "pdf")
    assert set(re.findall(rb"/FontName /\S*(STIX|DejaVu)", pdf)) == {b"STIX", b"DejaVu"}
    assert pdf.count(b"/FontFile2") == pdf.count(b"/FontName")
    assert "glyph" not in caplog.text


@pytest.mark.parametrize("scale", [1, 1e-9])
def test_the_short_cuts_in_rendering_change_no_pixel(scale):
    def plot(**options):
        figure, (left, right) = style.figure(1, 2, wide=True, sharex=True, subplot_kw=options)
        left.plot([0, 1], [scale, 2 * scale], label="line")
        left.set(title="Title\nin two lines", xlabel="Distance (m)", ylabel="Gravity (mGal)")
        left.annotate("outside", (1, scale), (5, 0), textcoords="offset points")
        figure.colorbar(right.pcolormesh([0, 1], [1, 1000], [[1]]), label="Phase (degrees)")
        right.set_yscale("log")
        style.legend_below(figure, left)
        return figure

    plainly = io.BytesIO()
    plot(axes_class=Axes).savefig(plainly, format="png", dpi=110)
    quick = plot()
    assert np.array_equal(pixels(style.render(quick, "png")), pixels(plainly.getvalue()))
    assert quick.dpi == 100
    assert quick.get_constrained_layout()
